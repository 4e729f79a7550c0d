using System.Text.RegularExpressions;

namespace AeWeak.Api.Tests.Workbench;

public sealed partial class AssetTests(Service service) : IClassFixture<Service>
{
    [Fact]
    public async Task Every_file_that_the_page_names_is_served_and_no_script_of_ours_writes_markup()
    {
        var page = service.Client.BaseAddress!;
        var (waiting, seen) = (new Queue<Uri>([page]), new HashSet<Uri>());
        while (waiting.TryDequeue(out var file))
        {
            Assert.Equal(page.Authority, file.Authority);
            var text = await service.Client.GetStringAsync(file);
            if (!file.AbsolutePath.StartsWith("/workbench/", StringComparison.Ordinal) && file != page)
                continue;
            Assert.DoesNotMatch("innerHTML|outerHTML|insertAdjacentHTML", text);
            foreach (var named in References().Matches(text).Select(match => new Uri(file, match.Groups[1].Value)).Where(seen.Add))
                waiting.Enqueue(named);
        }

        Assert.Contains(new Uri(page, "workbench/vendor/chart.umd.min.js"), seen);
        Assert.Contains(new Uri(page, "workbench/studies/job-panel.js"), seen);
    }

    [GeneratedRegex("""(?:src="|href="|^import .* from ')([^#$"'][^"']*)""", RegexOptions.Multiline)]
    private static partial Regex References();
}
