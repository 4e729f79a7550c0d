using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace AeWeak.Api.Tests.Workbench;

[Collection(nameof(Browser))]
public sealed class StudiesTests(Browser browser)
{
    [BrowserFact]
    public async Task A_benchmark_is_cancelled_and_another_gives_figures_and_csv()
    {
        await using var tab = await browser.Open("explore");
        await tab.Field("Model").SelectOptionAsync("cev");
        await Expect(tab.View.GetByText("by closedForm")).ToBeVisibleAsync();
        await tab.GoTo("Studies");
        var status = tab.View.GetByRole(AriaRole.Status);

        await tab.Field("Steps").FillAsync("1, 0");
        await tab.Press("Start benchmark");
        await Expect(tab.Field("Steps")).ToHaveAccessibleDescriptionAsync(new Regex("but is 0"));

        await tab.Field("Steps").FillAsync("1, 2");
        await tab.Field("Paths").FillAsync("1e10");
        await tab.Press("Start benchmark");
        await Expect(status).ToContainTextAsync("running");
        await tab.Press("Cancel");
        await Expect(status).ToHaveTextAsync("cancelled");

        await tab.Field("Paths").FillAsync("1000");
        await tab.Press("Start benchmark");
        await Expect(status).ToHaveTextAsync("succeeded");

        // The key and the list of studies both outlast the page.
        await tab.Page.ReloadAsync();
        await tab.View.GetByRole(AriaRole.Button, new() { Name = "succeeded" }).PressAsync("Enter");
        await Expect(tab.View.GetByAltText("error by steps")).ToHaveJSPropertyAsync("naturalWidth", 760);
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Press("Download CSV"));
        Assert.Contains("expansion, order 2, steps 2", await File.ReadAllTextAsync(await download.PathAsync()), StringComparison.Ordinal);
    }
}
