using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Weights;

public sealed class WeightsTests(Service service) : IClassFixture<Service>
{
    // With no drift and the noise f(S) = 4 √S, the weight is 1 + ½ f′(S) √s He₃(z), and the variance is f(S)² s.
    [Fact]
    public async Task The_first_order_weight_of_the_papers_cev_is_a_third_Hermite_polynomial()
    {
        var step = (await service.Post("/v1/weights", Bodies.Weights())).Ok();

        Assert.Equal("S", (string?)step["coordinates"]![0]);
        Assert.Equal(100, (double)step["start"]![0]!, 1e-12);
        Assert.Equal(100, (double)step["mean"]![0]!, 1e-12);
        Assert.Equal(400, (double)step["covariance"]![0]![0]!, 1e-10);
        Assert.Equal(20, (double)step["choleskyFactor"]![0]![0]!, 1e-12);
        Assert.Equal([0, 1], step["orders"]!.AsArray().Select(order => (int)order!["order"]!));
        var term = Assert.Single(step["orders"]![1]!["terms"]!.AsArray(), term => Math.Abs((double)term!["coefficient"]!) > 1e-14)!;
        Assert.Equal("[3]", term["degrees"]!.ToJsonString());
        Assert.Equal(0.05, (double)term["coefficient"]!, 1e-14);
    }

    // The proxy's mean follows the drift 0.1 S exactly for k = 0, by one Euler step for k = 1, and not at all for k = 2.
    [Theory]
    [InlineData(0, 110.517091807565)]
    [InlineData(1, 110)]
    [InlineData(2, 100)]
    public async Task The_drift_scaling_decides_the_proxys_mean(int driftScaling, double mean)
    {
        var request = Bodies.Weights(fields: $"\"order\":0,\"stepLength\":1,\"driftScaling\":{driftScaling}").With("'spot':100", "'spot':100,'rate':0.1");

        Assert.Equal(mean, (double)(await service.Post("/v1/weights", request)).Ok()["mean"]![0]!, 1e-6);
    }

    [Theory]
    [InlineData("'order':1", "'order':7", "order", "6")]
    [InlineData("'stepLength':0.25", "'stepLength':0", "stepLength", "Must be")]
    [InlineData("'order':1", "'order':1,'steplength':1", "steplength", "Did you mean 'stepLength'?")]
    [InlineData("'rho':-0.5", "'rho':-2", "model.rho", "from -1 to 1")]
    public async Task A_fault_is_named(string from, string to, string path, string words) =>
        (await service.Post("/v1/weights", Bodies.Weights(Sabr).With(from, to))).HasOnlyError(path, words);
}
