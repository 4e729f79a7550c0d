using AeWeak.Engine.Expressions;
using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier;

/// <summary>How each risk factor moves the part of X at expiry that no factor drives, which is Gaussian, and what it leaves to the factors.</summary>
/// <param name="Mean">That part's mean, by each risk factor.</param>
/// <param name="Variance">Its variance, by each.</param>
/// <param name="Curvature">The mean's second derivative by the spot.</param>
/// <param name="Groups">For each group of factors.</param>
/// <param name="Undefined">The risk factors by which the price has no derivative, or that move a jump in time.</param>
internal sealed record DirectRisk(double[] Mean, double[] Variance, double Curvature, GroupRisk[] Groups, RiskFactor[] Undefined)
{
    /// <summary>
    /// A derivative that reads X sees the carry's integral on the way, which a curve bends off the flat one. Its mean over time is
    /// allowed for. What is left changes that Greek by less than this spread times a vega, which is within its tolerance.
    /// </summary>
    private const double MostCarrySpread = 1e-3;

    private const int CarrySamples = 64;

    /// <summary>A Greek does not exist if its coefficients have no value within so many deviations. Further out the grid decides.</summary>
    private const double UndefinedWithin = 5;

    /// <summary>Null if the transform cannot give every Greek.</summary>
    public static DirectRisk? Of(SeparatedModel model, PricingRequest request)
    {
        if (Tangents.Of(model, request) is not { } tangents || SlotsOfTangents(model, request, tangents) is not { } slots)
            return null;
        var (separation, factors, expiry) = (model.Separation, request.RiskFactors, model.Expiry);
        var (spot, far) = (model.Process.Slots[0], UndefinedWithin * request.Scales.Deviation(expiry));
        if (tangents.Logarithmic.Exists(tangent => IsPositive(tangent.Argument, spot - far) && IsPositive(tangent.Argument, spot + far)))
            return null;

        double[] mean = new double[factors.Count], variance = new double[factors.Count];
        foreach (var (by, ofDrift, ofVariance) in tangents.OfConstant)
            (mean[by.Index], variance[by.Index]) = (expiry * model.Value(ofDrift), expiry * model.Value(ofVariance));

        // With the forwards fixed, the carry to the expiry itself changes as time passes.
        var roll = request.Process.Curves is { } curves ? curves.RollDown(expiry) - curves.Carry(expiry) : 0;
        mean[RiskFactor.Time.Index] = -model.Value(separation.Constant.Drift);
        variance[RiskFactor.Time.Index] = -model.Value(separation.Constant.Variance);
        for (var state = 0; state < model.Process.Dimension; state++)
        {
            var weight = model.Value(separation.Weights[state]);
            mean[factors.OfState(state).Index] += model.Process.IsLogarithm(state) ? weight / model.InStates.Slots[state] : weight;
            mean[RiskFactor.Time.Index] -= (request.Process.Shape.CurveTerms?.CarriedStates >> state & 1) == 1 ? weight * roll : 0;
        }

        var curvature = model.Process.IsLogarithm(0) ? -mean[RiskFactor.Spot.Index] / model.InStates.Slots[0] : 0;
        var own = Array.ConvertAll(tangents.OfGroups, ofGroup => new GroupRisk(factors, ofGroup, slots));
        var inJumps = factors.All.Where(factor => factor.ParameterIndex >= 0 && model.InStates.Shape.Dynamics.SlotsInJumps.Contains(factor.Slot));
        return new DirectRisk(mean, variance, curvature, own, [.. tangents.Logarithmic.Select(tangent => tangent.By), .. inJumps]);

        bool IsPositive(Expr formula, double level) => Forwards.At(formula, model.Process, 0, level) > 0;
    }

    private static double[]? SlotsOfTangents(SeparatedModel model, PricingRequest request, Tangents tangents)
    {
        var process = request.Process;
        if (!tangents.ReadCoordinate || (process.Shape.CurveTerms?.CarriedStates & 1) != 1)
            return model.Process.Slots;
        var (sum, sumOfSquares, flat) = (0.0, 0.0, process.Carry(model.Expiry));
        for (var i = 0; i < CarrySamples; i++)
        {
            var time = model.Expiry * (i + 0.5) / CarrySamples;
            var gap = time * (process.Carry(time) - flat);
            (sum, sumOfSquares) = (sum + (gap / CarrySamples), sumOfSquares + (gap * gap / CarrySamples));
        }

        var slots = (double[])model.Process.Slots.Clone();
        slots[0] += sum;
        return sumOfSquares - (sum * sum) <= MostCarrySpread * MostCarrySpread ? slots : null;
    }
}
