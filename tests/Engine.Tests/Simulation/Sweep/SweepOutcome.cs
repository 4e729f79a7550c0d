using AeWeak.Engine.Pricing;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Tests.Simulation.Sweep;

/// <summary>How one random request fared. Misses are beyond the reference's own uncertainty.</summary>
/// <param name="Seed">Draws it again.</param>
/// <param name="Name">Its family and its product.</param>
/// <param name="Result">What the engine answered.</param>
/// <param name="Tolerance">That was asked for.</param>
/// <param name="Miss">Of the price.</param>
/// <param name="GreekMisses">As shares of their tolerance, for those that no warning names.</param>
/// <param name="Work">In multiply-adds.</param>
internal sealed record SweepOutcome(int Seed, string Name, Valuation Result, double Tolerance, double Miss, Dictionary<string, double> GreekMisses, double Work)
{
    public bool IsCovered => Miss <= Result.ErrorEstimate;

    public bool IsSilentMiss => (Miss > Tolerance && !Warns("toleranceNotMet")) || GreekMisses.Values.Any(share => !(share <= 1));

    /// <summary>Every other request asks for Greeks. A looseness of 10 asks for ten times the tolerance.</summary>
    public static SweepOutcome Of(int seed, SimulatedCase drawn, double looseness)
    {
        var (request, tolerance) = RequestOf(seed, drawn, looseness);
        var wantsGreeks = request.WantsGreeks;
        var result = new Router(request, new Auto(tolerance)).Price([drawn.Option], wantsGreeks ? Outputs.Greeks : Outputs.None)[0];
        var price = drawn.Price(drawn.Today);
        var greeks = wantsGreeks ? GreekMissesOf(drawn, request, result, tolerance, price) : [];
        return new(seed, drawn.Name, result, tolerance, Math.Abs(result.Price - price) - drawn.Uncertainty, greeks, request.Meter.Spent);
    }

    public static (PricingRequest Request, double Tolerance) RequestOf(int seed, SimulatedCase drawn, double looseness) =>
    (
        new PricingRequest(Sde.Parse(drawn.Model), Market.OfSpot(drawn.Today.Spot, drawn.Today.Rate), seed % 2 == 0 && drawn.SpotBump > 0, default),
        Math.Min(looseness * drawn.FinestShare * (seed % 3 == 0 ? 1 : 4), 1e-3) * (drawn.Option is Digital ? 1 : 100));

    /// <summary>The size of the sweep that was asked for; null for a quick one.</summary>
    public static int? Size => Setting("AEWEAK_SWEEP");

    public static IEnumerable<int> Seeds(int quickSize) => Enumerable.Range(Setting("AEWEAK_SWEEP_SEED") ?? 0, Size ?? quickSize);

    public static void Report(List<SweepOutcome> outcomes, Action<string> write)
    {
        outcomes.FindAll(outcome => !outcome.IsCovered || outcome.IsSilentMiss || outcome.Result.Warnings.Count > 0).ForEach(outcome => write(outcome.ToString()));
        write($"{outcomes.Count} requests, {outcomes.Count(outcome => outcome.IsCovered)} within their estimates, {outcomes.Count(outcome => outcome.Warns("toleranceNotMet"))} short of their tolerance.");
        write($"{outcomes.Count(outcome => outcome.Result.Greeks is not null)} with Greeks, of which {outcomes.Count(outcome => outcome.Warns("greekUncertain"))} warn.");
    }

    public bool Warns(string code) => Result.Warnings.Any(warning => warning.Code == code);

    public override string ToString() =>
        $"seed {Seed}, {Name}: {Result.Price:G6} misses by {Miss / Tolerance:F2} and estimates {Result.ErrorEstimate / Tolerance:F2} of {Tolerance:G2}, "
        + $"with {Result.Method.Steps} steps, {Result.Method.Paths} paths, {Work:0.0e0} operations. "
        + $"{string.Join(", ", GreekMisses.Where(greek => !(greek.Value < 0.5)).Select(greek => $"{greek.Key} {greek.Value:F2}"))} {string.Join(' ', Result.Warnings.Select(warning => warning.Code))}";

    private static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : null;

    private static Dictionary<string, double> GreekMissesOf(SimulatedCase drawn, PricingRequest request, Valuation result, double tolerance, double price)
    {
        var (x, h, greeks) = (drawn.Today, drawn.SpotBump, result.Greeks!);
        var relative = drawn.Option is BarrierOption ? 0.02 : 0.01;
        var allowed = new GreekTolerance(request, new(request.Scales, tolerance), drawn.Option.Lower(request.Process.Shape), relative, 1e-3, drawn.SpotSlope);
        var (up, down, day) = (drawn.Price(x with { Spot = x.Spot + h }), drawn.Price(x with { Spot = x.Spot - h }), 1e-5 * drawn.Option.Expiry);
        var gamma = (up - (2 * price) + down) / (h * h);
        var misses = new Dictionary<string, double>
        {
            ["delta"] = Share(greeks.Delta, RiskFactor.Spot, (up - down) / (2 * h)),
            ["gamma"] = Math.Abs((greeks.Gamma ?? double.NaN) - gamma) / allowed.ForGamma(gamma),
            ["theta"] = Share(greeks.Theta, RiskFactor.Time, (drawn.Price(x with { Elapsed = day }) - price) / day),
            ["rho"] = Share(greeks.Rho, RiskFactor.Rate, (drawn.Price(x with { Rate = x.Rate + 1e-6 }) - price) / 1e-6),
            ["s0"] = Share(greeks.Parameters["s0"], RiskFactor.Parameter(0), (drawn.Price(x with { S0 = x.S0 * (1 + 1e-5) }) - price) / (1e-5 * x.S0)),
        };
        var warning = result.Warnings.FirstOrDefault(warning => warning.Code == "greekUncertain")?.Message ?? "";
        return misses.Where(greek => !warning.Contains($" {greek.Key} by", StringComparison.Ordinal)).ToDictionary();

        double Share(double? found, RiskFactor factor, double exact) => Math.Abs((found ?? double.NaN) - exact) / allowed.For(factor, exact);
    }
}
