using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace AeWeak.Api.Tests.Workbench;

[Collection(nameof(Browser))]
public sealed class CalibrateTests(Browser browser)
{
    /// <summary>Markup to a browser, and quotes and expansions to a shell.</summary>
    private const string Awkward = "<i>it's $HOME `x`";

    [BrowserFact]
    public async Task A_file_is_fitted_and_its_text_stays_text_in_the_page_and_in_a_shell()
    {
        var folder = Directory.CreateTempSubdirectory("aeweak-workbench");
        try
        {
            var file = Path.Combine(folder.FullName, $"{Awkward}.csv");
            await File.WriteAllTextAsync(file, $"symbol,expiry,strike,implied_vol\n{Awkward},1Y,90,0.2\nb,1Y,100,0.2\nc,1Y,110,0.2\nd,1Y,120,0.2\ne,1Y,<i>x,0.2\n");
            await using var tab = await browser.Open("calibrate");
            await tab.Field("Quotes file").SetInputFilesAsync(file);
            await Expect(tab.View.GetByText($"{Awkward}.csv")).ToBeVisibleAsync();
            await tab.View.GetByText("Skipped rows").PressAsync("Enter");
            await Expect(tab.Cell("Skipped rows", "6", 1)).ToContainTextAsync("<i>x");
            await Expect(tab.Page.Locator("i")).ToHaveCountAsync(0);

            await Expect(tab.Field("spot")).ToBeVisibleAsync();
            await tab.Field("Model").SelectOptionAsync("blackScholes");
            await tab.Press("Calibrate");
            await Expect(tab.Field("spot")).ToHaveAccessibleDescriptionAsync(new Regex("Is required"));
            await tab.Field("spot").FillAsync("100");
            await tab.Press("Calibrate");
            await Expect(tab.Cell("Fitted parameters", "1Y", 1)).ToHaveTextAsync("0.2");

            Assert.Equal(100, (double)(await tab.RunCurl("Read the quotes", folder.FullName))["market"]!["spot"]!);
            Assert.Equal(Awkward, (string?)(await tab.RunCurl("Calibrate"))["fits"]![0]!["residuals"]![0]!["symbol"]);

            await tab.Press("Explore the fit of 1Y");
            await Expect(tab.Cell("Prices", "100", 1)).ToHaveTextAsync(new Regex(@"^7\.9655"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [BrowserFact]
    public async Task The_sample_is_fitted_within_its_bids_and_asks_in_a_narrow_window()
    {
        await using var tab = await browser.Open("calibrate", width: 360);
        await tab.Press("Use a made-up sample");
        await Expect(tab.View.GetByRole(AriaRole.Heading, new() { Name = "46 quotes" })).ToBeVisibleAsync();
        await tab.Field("Expiries").SelectOptionAsync("1Y");
        await tab.Press("Calibrate");
        await Expect(tab.Cell("Fitted parameters", "1Y", 2)).ToHaveTextAsync("1");

        var lines = await tab.Drawn("1Y", 100);
        Assert.InRange((double)lines["SABR"]["y"]!, (double)lines["Market, bid to ask"]["low"]!, (double)lines["Market, bid to ask"]["high"]!);
        Assert.Equal(46, (await tab.RunCurl("Read the quotes"))["quotes"]!.AsArray().Count);

        foreach (var view in (string[])["Calibrate", "Explore", "Studies"])
        {
            await tab.GoTo(view);
            await Expect(tab.View).ToHaveAttributeAsync("aria-label", view);
            Assert.Equal(0, await tab.Page.Locator("html, .view, .inputs, .results").EvaluateAllAsync<int>("all => Math.max(...all.map(one => one.scrollWidth - one.clientWidth))"));
        }
    }
}
