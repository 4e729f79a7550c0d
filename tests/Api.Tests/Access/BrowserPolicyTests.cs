namespace AeWeak.Api.Tests.Access;

public sealed class BrowserPolicyTests(Service service) : IClassFixture<Service>
{
    private const string Desk = "https://desk.test";
    private const string AllowOrigin = "Access-Control-Allow-Origin";

    [Fact]
    public async Task A_listed_origin_passes_its_preflight_without_a_key_and_can_read_a_refusal()
    {
        using var shared = new Service(("Cors:Origins:0", $"{Desk}/"), ("Auth:ApiKeys:0", "secret"));

        var preflight = await Preflight(shared, Desk);
        var refusal = await shared.Send(new HttpRequestMessage(HttpMethod.Get, "/v1/models") { Headers = { { "Origin", Desk } } });

        Assert.Equal((204, Desk), (preflight.Status, Header(preflight, AllowOrigin)));
        Assert.Contains("x-api-key", Header(preflight, "Access-Control-Allow-Headers"), StringComparison.Ordinal);
        Assert.Equal((401, Desk), (refusal.Status, Header(refusal, AllowOrigin)));
        Assert.Contains("Retry-After", Header(refusal, "Access-Control-Expose-Headers"), StringComparison.Ordinal);
        Assert.Null(Header(await Preflight(shared, "https://other.test"), AllowOrigin));
    }

    [Fact]
    public async Task By_default_no_other_origin_is_allowed() => Assert.Null(Header(await Preflight(service, Desk), AllowOrigin));

    [Theory]
    [InlineData("/")]
    [InlineData("/swagger/index.html")]
    [InlineData("/v1/unknown")]
    public async Task A_page_may_run_only_the_services_own_script_files(string path)
    {
        var answer = await service.Get(path);

        Assert.StartsWith("default-src 'self';", Header(answer, "Content-Security-Policy"), StringComparison.Ordinal);
        Assert.DoesNotContain("script-src", Header(answer, "Content-Security-Policy"), StringComparison.Ordinal);
        Assert.Equal("nosniff", Header(answer, "X-Content-Type-Options"));
        Assert.DoesNotMatch("<script(?![^>]* src=)", answer.Text);
    }

    private static Task<Answer> Preflight(Caller service, string origin) => service.Send(new HttpRequestMessage(HttpMethod.Options, "/v1/prices")
    {
        Headers = { { "Origin", origin }, { "Access-Control-Request-Method", "POST" }, { "Access-Control-Request-Headers", "content-type,x-api-key" } },
    });

    private static string? Header(Answer answer, string name) => answer.Response.Headers.TryGetValues(name, out var values) ? string.Join(',', values) : null;
}
