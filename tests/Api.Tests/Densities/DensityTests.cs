using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Densities;

public sealed class DensityTests(Service service) : IClassFixture<Service>
{
    private const string Route = "/v1/densities";

    // A normal law with a mean of 100 and a deviation of 20, at one deviation above and at its mean.
    [Fact]
    public async Task Given_levels_come_back_in_order_with_the_law_there()
    {
        var answer = (await service.Post(Route, Density("""{"type":"bachelier","sigma":20}""", """ "expiry":1,"levels":[120,100],"tolerance":1e-7 """))).Ok();

        Assert.Equal([120, 100], Column(answer, "level"));
        Assert.Equal([0.8413447460685429, 0.5], Column(answer, "distribution"), (expected, actual) => Math.Abs(expected - actual) < 1e-7);
        Assert.Equal([0.012098536225957168, 0.019947114020071634], Column(answer, "density"), (expected, actual) => Math.Abs(expected - actual) < 1e-7);
        Assert.All(Column(answer, "distributionErrorEstimate"), estimate => Assert.InRange(estimate, 0, 1e-7));
        Assert.Equal(0, (double?)answer["absorbedMass"]);
    }

    // A square-root diffusion is absorbed by T with the probability exp(−2 S / (σ² T)).
    [Fact]
    public async Task Chosen_levels_rise_and_span_the_law_above_the_absorbed_mass()
    {
        var answer = (await service.Post(Route, Density(Cev, "\"expiry\":10"))).Ok();

        var levels = Column(answer, "level");
        Assert.Equal(101, levels.Length);
        Assert.Equal(levels.Order(), levels);
        Assert.Equal(Math.Exp(-1.25), (double)answer["absorbedMass"]!, 1e-5);
        Assert.InRange(Column(answer, "distribution")[^1], 0.99, 1);
    }

    [Theory]
    [InlineData("\"expiry\":-1", "expiry")]
    [InlineData("\"levels\":[100]", "expiry")]
    [InlineData("\"expiry\":1,\"levels\":[]", "levels")]
    [InlineData("\"expiry\":1,\"levels\":[100,1e300]", "levels[1]")]
    [InlineData("\"expiry\":1,\"levels\":[100,null]", "levels[1]")]
    [InlineData("\"expiry\":1,\"tolerance\":0", "tolerance")]
    public async Task A_fault_is_named(string fields, string path) => Assert.Equal([path], (await service.Post(Route, Density(Cev, fields))).Errors().Keys);

    private static double[] Column(JsonNode answer, string field) => [.. answer["points"]!.AsArray().Select(point => (double)point![field]!)];
}
