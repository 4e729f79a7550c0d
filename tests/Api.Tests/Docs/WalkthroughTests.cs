using System.Diagnostics;
using System.Text.RegularExpressions;

namespace AeWeak.Api.Tests.Docs;

public sealed class WalkthroughTests(Service service) : IClassFixture<Service>
{
    // The page's chain holds QuantLib's Heston prices, and its finite differences give 5.86 for the American.
    [ShellFact]
    public async Task Its_commands_print_what_the_page_shows()
    {
        var page = (await File.ReadAllTextAsync(Repository.PathOf("docs/walkthrough.md"))).ReplaceLineEndings("\n");
        var directory = Directory.CreateTempSubdirectory();
        var script = Blocks("sh").Replace("http://127.0.0.1:5080/", service.Client.BaseAddress!.ToString(), StringComparison.Ordinal);

        using var shell = Process.Start(new ProcessStartInfo("bash", ["-eo", "pipefail", "-c", script])
        {
            WorkingDirectory = directory.FullName,
            RedirectStandardOutput = true,
            Environment = { ["no_proxy"] = "*" },
        })!;
        var printed = await shell.StandardOutput.ReadToEndAsync();
        await shell.WaitForExitAsync();
        directory.Delete(recursive: true);

        Assert.EndsWith("5.86\n", printed, StringComparison.Ordinal);
        Assert.Equal(Blocks("text"), printed);

        string Blocks(string language) => string.Concat(Regex.Matches(page, $"```{language}\n(.*?)```", RegexOptions.Singleline).Select(block => block.Groups[1].Value));
    }

    private sealed class ShellFactAttribute : FactAttribute
    {
        public ShellFactAttribute() => Skip = ((string[])["bash", "curl", "jq"]).All(IsOnPath) ? null : "Needs bash, curl and jq.";

        private static bool IsOnPath(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, program)));
    }
}
