using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Calibration;

/// <summary>A parameter that a fit may move, between bounds that hold at every step.</summary>
/// <param name="Name">As in the model's Greeks.</param>
/// <param name="Least">May be minus infinity.</param>
/// <param name="Greatest">May be infinity.</param>
/// <param name="Start">Null if the fit must find one.</param>
internal sealed record Unknown(string Name, double Least, double Greatest, double? Start)
{
    /// <summary>Valid for most parameters, and special for none.</summary>
    public const double Ordinary = 0.3;

    /// <summary>Bounds that are further apart say nothing of a parameter's size.</summary>
    public const double WidestRange = 100;

    /// <summary>A large change of an exponent or a correlation; null for a parameter that moves by factors.</summary>
    public double? Unit { get; init; }

    /// <summary>A value with which to build the model before any fit.</summary>
    public double SampleValue => Start ?? Clamp(Ordinary);

    public double Clamp(double value) => Math.Clamp(value, Least, Greatest);
}

/// <summary>A model for each value of its unknowns.</summary>
internal sealed class ParameterSpace
{
    /// <summary>A large change of an exponent, and of a correlation.</summary>
    private const double ExponentUnit = 0.25, CorrelationUnit = 0.4;

    /// <summary>A parameter that is bounded on both sides of zero crosses its range in this many units.</summary>
    private const double UnitsInRange = 5;

    private readonly Func<double[], Sde> _build;
    private readonly Market _market;

    /// <param name="build">May throw <see cref="InvalidInputException"/>.</param>
    /// <param name="unknowns">In the order of its argument.</param>
    /// <param name="market">Where the models must be valid.</param>
    public ParameterSpace(Func<double[], Sde> build, Unknown[] unknowns, Market market)
    {
        (_build, _market) = (build, market);
        double[] values = [.. unknowns.Select(unknown => unknown.SampleValue)];
        Sample = build(values);
        Unknowns = [.. unknowns.Select((unknown, k) => Classified(unknown, value => [.. values[..k], value, .. values[(k + 1)..]]))];
    }

    public Unknown[] Unknowns { get; }

    /// <summary>One member, which has the fixed parameters' values.</summary>
    public Sde Sample { get; }

    public int Dimension => Sample.Shape.Dynamics.Dimension;

    /// <summary>Whether it has more states than a grid takes.</summary>
    public bool IsSimulated => Dimension > 2;

    public Sde At(double[] values) => _build(values);

    /// <summary>Null if the model has no such parameter.</summary>
    public double? SampleValueOf(string name) => Array.IndexOf(Sample.Shape.ParameterNames, name) is >= 0 and var k ? Sample.Parameters[k] : null;

    /// <summary>With one unknown held at its least value, and the others' starts forgotten, as they suit another value.</summary>
    public ParameterSpace AtLeastOf(Unknown held)
    {
        var unknowns = Unknowns.Select(unknown => unknown with { Start = null, Greatest = unknown == held ? held.Least : unknown.Greatest });
        return new(_build, [.. unknowns], _market);
    }

    /// <summary>Null if these values give no model in this market.</summary>
    public Process? Today(double[] values)
    {
        try
        {
            var process = Process.Of(At(values), _market);
            var loadings = process.Shape.Noise.Loadings.SelectMany(row => row);
            return loadings.All(loading => double.IsFinite(loading.Evaluate(process.Slots))) ? process : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>A parameter under a root of one less its square is a correlation, whatever its name.</summary>
    private Unknown Classified(Unknown unknown, Func<double, double[]> with)
    {
        if (Sample.Shape.Dynamics.IsExponent[Dynamics.FirstOwnIndex + Array.IndexOf(Sample.Shape.ParameterNames, unknown.Name)])
            return unknown with { Unit = ExponentUnit };
        if (IsValid(-0.99) && IsValid(0.99) && !IsValid(-1.01) && !IsValid(1.01) && unknown is { Least: <= 1, Greatest: >= -1 })
            return unknown with { Least = Math.Max(unknown.Least, -1), Greatest = Math.Min(unknown.Greatest, 1), Unit = CorrelationUnit };
        var range = unknown.Greatest - unknown.Least;
        return unknown is { Least: < 0, Greatest: > 0 } && range < Math.Min(Unknown.WidestRange, -Unknown.WidestRange * unknown.Least)
            ? unknown with { Unit = Math.Min(range / UnitsInRange, 1) }
            : unknown;

        bool IsValid(double value) => Today(with(value)) is not null;
    }
}
