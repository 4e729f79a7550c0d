using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace AeWeak.Api.Tests.Workbench;

/// <summary>At the money with no rates, a year's Black-Scholes call is 100 (2 N(σ / 2) − 1), and its delta is N(σ / 2).</summary>
[Collection(nameof(Browser))]
public sealed class ExploreTests(Browser browser)
{
    [BrowserFact]
    public async Task A_slider_redraws_prices_and_charts_and_an_error_stands_at_its_field()
    {
        await using var tab = await browser.OpenWithoutKey("explore");
        await tab.GiveKey("wrong");
        await Expect(tab.Page.GetByText("The service refused this key.")).ToBeVisibleAsync();
        await tab.GiveKey(Browser.Key);

        await tab.Field("Model").SelectOptionAsync("blackScholes");
        await Expect(tab.Cell("Prices", "100", 1)).ToHaveTextAsync("7.9655675");
        await tab.Field("sigma slider").PressAsync("End");
        await Expect(tab.Field("sigma")).ToHaveValueAsync("0.5");
        await Expect(tab.Cell("Prices", "100", 1)).ToHaveTextAsync("19.741265");
        await Expect(tab.Cell("Prices", "100", 4)).ToHaveTextAsync("0.59871");

        var smile = await tab.Drawn("Smile", 100);
        Assert.Equal(["True", "Order 1"], smile.Keys);
        Assert.All(["y", "low", "high"], end => Assert.Equal(50, (double)smile["True"][end]!, 1e-6));
        Assert.Contains((await tab.RunCurl("Prices and Greeks"))["results"]!.AsArray(), result => Math.Abs((double)result!["price"]! - 19.741265) < 1e-6);

        await tab.Field("sigma").FillAsync("-1");
        await tab.Field("Rate").FillAsync("0.01");
        await Expect(tab.Field("sigma")).ToHaveAccessibleDescriptionAsync(new Regex("but is -1"));
        await tab.Field("sigma").FillAsync("0.2");
        await Expect(tab.View.Locator("[aria-invalid]")).ToHaveCountAsync(0);
    }

    [BrowserFact]
    public async Task A_typed_name_becomes_a_parameter_and_a_stale_request_is_aborted()
    {
        await using var tab = await browser.Open("explore");
        await tab.Field("Model").SelectOptionAsync("custom");
        await tab.Press("Remove the last state");
        await tab.Press("Remove the last Brownian motion");
        await tab.Field("dW1").FillAsync("1e-2 * percent * S");
        await Expect(tab.Field("dW1")).ToHaveAccessibleDescriptionAsync(new Regex("Unknown name 'percent'"));

        // This request is never answered, so only an abort can end it.
        static bool IsHeld(IRequest request) => request.PostData?.Contains("\"percent\":77", StringComparison.Ordinal) == true;
        var aborted = new TaskCompletionSource();
        tab.Page.RequestFailed += (_, request) => _ = IsHeld(request) && aborted.TrySetResult();
        await tab.Page.RouteAsync("**/v1/*", route => IsHeld(route.Request) ? Task.CompletedTask : route.ContinueAsync());
        await tab.Page.RunAndWaitForRequestAsync(() => tab.Field("percent").FillAsync("77"), IsHeld);
        await tab.Field("percent").FillAsync("20");

        await aborted.Task.WaitAsync(TimeSpan.FromMilliseconds(Tab.PatienceMs));
        await Expect(tab.Cell("Prices", "100", 1)).ToHaveTextAsync(new Regex(@"^7\.965"));
    }
}
