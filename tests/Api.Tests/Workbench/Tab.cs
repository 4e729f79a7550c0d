using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace AeWeak.Api.Tests.Workbench;

/// <summary>The workbench as a user meets it. Closing it fails the test if a script threw, broke the page's policy or called another host.</summary>
internal sealed class Tab : IAsyncDisposable
{
    /// <summary>Only ends a test that would otherwise hang.</summary>
    public const int PatienceMs = 180_000;

    private readonly ConcurrentQueue<string> _faults = new();

    public Tab(IPage page, Uri service)
    {
        Page = page;
        page.SetDefaultTimeout(PatienceMs);
        Assertions.SetDefaultExpectTimeout(PatienceMs);
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Console += (_, message) => Note(message.Text.Contains("Content Security Policy", StringComparison.Ordinal), message.Text);
        page.Request += (_, request) => Note(!request.Url.Replace("blob:", "", StringComparison.Ordinal).StartsWith(service.AbsoluteUri, StringComparison.Ordinal), request.Url);
    }

    public IPage Page { get; }

    public ILocator View => Page.Locator("main > section:visible");

    public ILocator Field(string label) => View.GetByLabel(label, new() { Exact = true }).And(Page.Locator("input, select"));

    public Task Press(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).PressAsync("Enter");

    public Task GoTo(string view) => Page.GetByRole(AriaRole.Link, new() { Name = view }).PressAsync("Enter");

    /// <summary>A cell of the table's row that starts with this text; columns count from 0.</summary>
    public ILocator Cell(string table, string row, int column) =>
        View.GetByRole(AriaRole.Region, new() { Name = table, Exact = true }).Locator($"tr:has(> td:first-child:text-is('{row}')) > td").Nth(column);

    public async Task GiveKey(string key)
    {
        await Page.GetByLabel("API key").FillAsync(key);
        await Page.Keyboard.PressAsync("Enter");
    }

    /// <summary>The value at x of each line that a chart draws, by the line's name.</summary>
    public async Task<Dictionary<string, JsonNode>> Drawn(string chart, double x)
    {
        var lines = await View.GetByRole(AriaRole.Figure, new() { Name = chart, Exact = true }).Locator("canvas")
            .EvaluateAsync<string>("canvas => JSON.stringify(Chart.getChart(canvas).data.datasets.map(({ label, data }) => ({ label, data })))");
        return JsonNode.Parse(lines)!.AsArray().ToDictionary(line => (string)line!["label"]!, line => line!["data"]!.AsArray().Single(point => (double)point!["x"]! == x)!);
    }

    /// <summary>Runs one of the view's curl commands in a POSIX shell, and gives its answer.</summary>
    public async Task<JsonNode> RunCurl(string title, string folder = "")
    {
        await Press("Copy as curl");
        var command = await Page.GetByRole(AriaRole.Dialog).GetByLabel(title, new() { Exact = true }).InputValueAsync();
        await Page.Keyboard.PressAsync("Escape");
        Assert.DoesNotContain(Browser.Key, command, StringComparison.Ordinal);

        var (_, output, _) = await Programs.Run(new("sh", ["-c", command]) { WorkingDirectory = folder, Environment = { ["AEWEAK_API_KEY"] = Browser.Key } });
        return JsonNode.Parse(output)!;
    }

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(_faults);
    }

    private void Note(bool isFault, string text)
    {
        if (isFault)
            _faults.Enqueue(text);
    }
}
