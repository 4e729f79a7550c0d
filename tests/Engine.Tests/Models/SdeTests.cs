namespace AeWeak.Engine.Tests.Models;

public class SdeTests
{
    private static readonly Market Market = Market.OfSpot(100, 0.03, 0.01);
    private static readonly SdeDefinition Valid = Typed.Two(("0", "v * S"), ("0", "0.3 * v"), 0.2, -0.5);

    private static readonly Dictionary<string, Func<object>> Faults = new()
    {
        ["beta"] = () => Sde.Cev(1, 1.5),
        ["rho"] = () => Sde.Heston(0.04, 1, 0.04, 0.3, double.NaN),
        ["state"] = () => Sde.Parse(new SdeDefinition([])),
        ["state[0].drift"] = () => Typed.One("mu * S", "S"),
        ["state[1].initial"] = () => Sde.Parse(Valid with { State = [Valid.State[0], Valid.State[1] with { Initial = null }] }),
        ["state[1].name"] = () => Sde.Parse(Valid with { State = [Valid.State[0], Valid.State[1] with { Name = "S" }] }),
        ["state[1].diffusion"] = () => Sde.Parse(Valid with { State = [Valid.State[0], Valid.State[1] with { Diffusion = ["v"] }] }),
        ["parameters.r"] = () => Typed.One("0", "S", null, ("r", 1)),
        ["correlation[1][0]"] = () => Sde.Parse(Valid with { Correlation = [[1, 0.5], [0.4, 1]] }),
        ["correlation"] = () => Sde.Parse(new SdeDefinition([new("S", "0", ["1", "1", "1"])]) { Correlation = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]] }),
        ["underlying"] = () => Sde.Parse(Valid with { Underlying = "3" }),
        ["model.state[0].initial"] = () => Pricer.Weights(Sde.Parse(Valid with { State = [Valid.State[0] with { Initial = 90 }, Valid.State[1]] }), Market, 1, 1),
        ["market.forward"] = () => Pricer.Weights(Sde.Cev(1, 0.5, 0.01), Market.OfForward(-0.02), 1, 1),
        ["model"] = () => Pricer.Weights(Typed.One("log(S - 200)", "1"), Market, 1, 1),
        ["order"] = () => Pricer.Weights(Sde.Parse(Valid), Market, 7, 1),
    };

    public static TheoryData<string> FaultPaths => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(FaultPaths))]
    public void A_fault_is_reported_at_its_path(string path) =>
        Assert.Equal(path, Assert.Single(Assert.Throws<InvalidInputException>(Faults[path]).Errors).Path);

    [Theory]
    [InlineData("(r - q) * S", "0.2 * S", "log(S)")]
    [InlineData("r * S - q * S", "0.2 * (S + shift)^one", "log(S)")]
    [InlineData("0", "sqrt(0.04 * S^2 + t * S * S)", "log(S)")]
    [InlineData("0", "0.2 * (S + 1)", "S")]
    [InlineData("(4 - log(S)) * S", "0.2 * S", "S")]
    [InlineData("0", "0.2 * max(S, 1e6)", "S")]
    public void A_logarithm_is_taken_exactly_when_it_removes_the_state(string drift, string diffusion, string expected) =>
        Assert.Equal([expected], Pricer.Weights(Typed.One(drift, diffusion, null, ("one", 1), ("shift", 0)), Market, 0, 1).Coordinates);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_typed_model_gives_its_built_in_twins_prices(int steps)
    {
        (Sde BuiltIn, Sde Twin)[] pairs =
        [
            (Sde.BlackScholes(0.2), Typed.One("r*S - q*S", "0.2*S")),
            (Sde.Bachelier(20), Typed.One("(r - q) * S", "20")),
            (Sde.Cev(2, 0.5), Typed.One("(r - q) * S", "2 * sqrt(S)", 0)),
            (Sde.Sabr(0.3, 1, 0.1, -0.5), Sde.Parse(Typed.Two(("(r - q) * S", "v * S"), ("0", "0.1 * v"), 0.3, -0.5))),
            (Sde.Heston(0.09, 0.5, 0.09, 0.1, -0.5), Sde.Parse(Typed.Two(("(r - q) * S", "sqrt(v) * S"), ("0.5 * (0.09 - v)", "0.1 * v^0.5"), 0.09, -0.5, 0))),
        ];
        Option[] options = [new European(Right.Put, 80, 0.5), new European(Right.Call, 110, 0.5), new Digital(Right.Call, 100, 0.5)];
        foreach (var (builtIn, twin) in pairs)
            Assert.Equal(builtIn.Prices(Market, new Expansion(2, steps), options), twin.Prices(Market, new Expansion(2, steps), options), (a, b) => Math.Abs(a - b) < 1e-9);
    }
}
