using System.Text.Json;
using AeWeak.Contracts;
using AeWeak.Engine;
using PublicApiGenerator;

namespace AeWeak.Api.Tests.Surface;

/// <summary>What users' programs are written against must not change unnoticed.</summary>
public sealed class SurfaceTests(Service service) : IClassFixture<Service>
{
    [Theory]
    [InlineData(typeof(Pricer))]
    [InlineData(typeof(PriceRequest))]
    public void A_librarys_public_types_are_as_recorded(Type member) =>
        AssertRecorded($"{member.Assembly.GetName().Name}.txt", member.Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false, TreatRecordsAsClasses = false }));

    [Fact]
    public async Task The_openapi_document_is_as_recorded()
    {
        var document = (await service.Get("/swagger/v1/swagger.json")).Ok();
        document["info"]!["version"] = "v1";

        AssertRecorded("openapi.json", document.ToJsonString(new JsonSerializerOptions { WriteIndented = true, Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping }));
    }

    private static void AssertRecorded(string name, string actual)
    {
        var path = Repository.PathOf($"docs/surface/{name}");
        actual = $"{actual.Replace("\\r\\n", "\\n", StringComparison.Ordinal).ReplaceLineEndings("\n").TrimEnd()}\n";
        if (Environment.GetEnvironmentVariable("AEWEAK_RECORD") == "1")
            File.WriteAllText(path, actual);

        var (recorded, now) = (File.ReadAllLines(path), actual.Split('\n')[..^1]);
        var same = recorded.AsSpan().CommonPrefixLength(now);
        Assert.True(
            same == Math.Max(recorded.Length, now.Length),
            $"Line {same + 1} of {name} was '{recorded.ElementAtOrDefault(same)}' and is now '{now.ElementAtOrDefault(same)}'. If this breaks no user's program, record it as docs/installing.md says.");
    }
}
