using AeWeak.Engine.Tests.PathSweeps.References;

namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>How the engine did on one option.</summary>
internal sealed record Verdict(string Description, Product Product)
{
    public bool Warned { get; init; }

    /// <summary>Its even share of its request's time.</summary>
    public double Milliseconds { get; init; }

    /// <summary>Null if there is no reference.</summary>
    public bool? EstimateHolds { get; set; }

    public List<Measure> SilentMisses { get; } = [];

    /// <summary>What the reference was too uncertain to judge.</summary>
    public List<Measure> Unsure { get; } = [];

    public List<string> Remarks { get; } = [];

    /// <summary>A row for each kind of product, and one for all.</summary>
    public static IEnumerable<string> Table(Verdict[] verdicts)
    {
        var measures = string.Concat(Reference.Measures.Select(measure => $"{measure,12}"));
        yield return "Under each measure: silent misses (and cases where the reference cannot tell).";
        yield return $"{"",-18}{"prices",7}{"checked",8}{"hold",9}{"warn",8}{"ms each",9}{measures}";
        foreach (var kind in verdicts.GroupBy(verdict => verdict.Product).OrderBy(kind => kind.Key))
            yield return Row(kind.Key.ToString(), [.. kind]);
        yield return Row("All", verdicts);
    }

    public override string ToString() => $"{string.Join(", ", Remarks)} | {Description}";

    private static string Row(string name, Verdict[] verdicts)
    {
        var known = verdicts.Count(verdict => verdict.EstimateHolds is not null);
        var held = (double)verdicts.Count(verdict => verdict.EstimateHolds == true) / known;
        var (warned, time) = (verdicts.Average(verdict => verdict.Warned ? 1 : 0), verdicts.Average(verdict => verdict.Milliseconds));
        var counts = Reference.Measures.Select(measure =>
            $"{verdicts.Count(verdict => verdict.SilentMisses.Contains(measure))} ({verdicts.Count(verdict => verdict.Unsure.Contains(measure))})".PadLeft(12));
        return $"{name,-18}{verdicts.Length,7}{known,8}{100 * held,8:F2}%{100 * warned,7:F2}%{time,9:F2}{string.Concat(counts)}";
    }
}
