using System.Diagnostics;
using System.Text.RegularExpressions;
using AeWeak.Engine.Tests.PathSweeps.References;

namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>Prices seeded requests, and judges each answer against its reference.</summary>
internal static class Sweep
{
    /// <summary>A reference whose uncertainty is above this share of the promise cannot tell a miss, unless it is a gross one.</summary>
    private const double Unsure = 0.5;

    /// <summary>What rounding alone may leave of an exact price, as a share of the spot.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Runs whole requests until it has as many prices as AEWEAK_SWEEP says. A run of one price also writes its request's body.</summary>
    public static Verdict[] Run(Func<int, SweepRequest> requests, int quickSize, Action<string> write)
    {
        var (size, seed) = (Setting("AEWEAK_SWEEP") ?? quickSize, Setting("AEWEAK_SWEEP_SEED") ?? 0);
        var kind = Environment.GetEnvironmentVariable("AEWEAK_SWEEP_KIND") ?? "";
        if (!Enum.GetValues<Product>().Any(product => product != Product.European && IsChosen(product)))
            throw new ArgumentException($"AEWEAK_SWEEP_KIND names no kind of product: {kind}.");
        List<Verdict> verdicts = [];
        for (; verdicts.Count < size; seed++)
        {
            var request = requests(seed);
            int[] chosen = [.. Enumerable.Range(0, request.Options.Length).Where(option => IsChosen(request.Options[option].Product))];
            if (chosen.Length == 0)
                continue;
            if (size == 1)
                write(request.ToJson());
            foreach (var verdict in Judge(request, chosen))
            {
                verdicts.Add(verdict);
                if (verdict.Remarks.Count > 0)
                    write(verdict.ToString());
            }
        }

        return [.. verdicts];

        bool IsChosen(Product product) => product.ToString().Contains(kind, StringComparison.OrdinalIgnoreCase);
    }

    public static Verdict[] Judge(SweepRequest request) => Judge(request, [.. Enumerable.Range(0, request.Options.Length)]);

    public static Verdict Judge(SweepRequest request, int option, Valuation found)
    {
        var terms = request.Options[option];
        var warnings = found.Warnings.Where(warning => warning.Code != "barrierPassed").ToArray();
        var verdict = new Verdict(request.Describe(option), terms.Product) { Warned = warnings.Length > 0 };
        verdict.Remarks.AddRange(warnings.Select(warning => warning.Code == "greekUncertain"
            ? $"warns greekUncertain ({string.Join(' ', Reference.Measures.Skip(1).Where(measure => Excuses(warning, measure)))})"
            : $"warns {warning.Code} (estimate {found.ErrorEstimate:G2})"));
        if (request.Reference(terms) is not { } reference)
            return verdict;

        var one = new BlackScholesCase(request.Sigma, request.Market, terms);
        foreach (var measure in Reference.Measures.Take(request.WantsGreeks ? Reference.Measures.Length : 1))
        {
            var (expected, uncertainty) = reference[measure];
            var (actual, promise) = (Read(found, measure) ?? double.NaN, one.Promise(measure, expected, request.Tolerance));
            var error = Math.Abs(actual - expected);
            if (!(uncertainty <= Unsure * promise))
                verdict.Unsure.Add(measure);
            if (!(error <= promise + uncertainty) && !warnings.Any(warning => Excuses(warning, measure)))
            {
                verdict.SilentMisses.Add(measure);
                verdict.Remarks.Add($"MISS {measure} {actual:G8} for {expected:G8} ± {uncertainty:G2} ({error / promise:F1} times the promise)");
            }

            if (measure != Measure.Price)
                continue;
            verdict.EstimateHolds = error <= found.ErrorEstimate + uncertainty + (Rounding * request.Market.Spot);
            if (verdict.EstimateHolds == false)
                verdict.Remarks.Add($"ESTIMATE {found.ErrorEstimate:G2} for an error of {error:G2} ± {uncertainty:G2}");
        }

        return verdict;
    }

    private static Verdict[] Judge(SweepRequest request, int[] chosen)
    {
        var (model, market) = (ReferenceCase.ModelOf(request.Model), request.Market.ToMarket());
        Option[] options = [.. request.Options.Select(terms => terms.ToOption())];
        var start = Stopwatch.GetTimestamp();
        try
        {
            var found = Pricer.Price(model, market, options, new Auto(request.Tolerance), request.WantsGreeks ? Outputs.Greeks : Outputs.None);
            var milliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds / options.Length;
            return [.. chosen.Select(option => Judge(request, option, found[option]) with { Milliseconds = milliseconds })];
        }
        catch (Exception failure)
        {
            // One failure must not hide the rest of a long run, so it counts as a miss.
            var remark = $"THROWS {failure.GetType().Name}: {failure.Message} {failure.StackTrace?.Split('\n')[0].Trim()}";
            return [.. chosen.Select(option => new Verdict(request.Describe(option), request.Options[option].Product) { SilentMisses = { Measure.Price }, Remarks = { remark } })];
        }
    }

    private static bool Excuses(PricingWarning warning, Measure measure) => measure == Measure.Price
        ? warning.Code == "toleranceNotMet"
        : warning.Code == "greekUncertain" && Regex.IsMatch(warning.Message, $@"\b{measure}\b", RegexOptions.IgnoreCase);

    private static double? Read(Valuation found, Measure measure) => measure switch
    {
        Measure.Price => found.Price,
        Measure.Delta => found.Greeks?.Delta,
        Measure.Gamma => found.Greeks?.Gamma,
        Measure.Theta => found.Greeks?.Theta,
        Measure.Rho => found.Greeks?.Rho,
        _ => found.Greeks?.Vega,
    };

    private static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : null;
}
