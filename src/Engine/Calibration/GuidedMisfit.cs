using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Calibration;

/// <summary>
/// SABR's true misfit with the Jacobian of Hagan's formula, which costs nothing. Where the two smiles are near, their difference moves
/// slowly and smoothly with the parameters, so the search ends within a small share of the least sum of squares.
/// </summary>
internal sealed class GuidedMisfit(ParameterSpace space, QuotePricer pricer, Coordinates coordinates, double accuracy) : ILeastSquares
{
    /// <summary>Of the usual volatility: the weighted root mean square of the difference, up to which the smiles are near.</summary>
    private const double MostGap = 0.03;

    private readonly Misfit _truth = new(space, pricer, coordinates, accuracy);
    private readonly Misfit _guide = new(space, pricer, coordinates, Misfit.OfFormula, new Hagan());

    public bool StartsNearMinimum => true;

    public bool IsSpent => _truth.IsSpent || HasStrayed;

    /// <summary>Whether the formula was too far off at some point to guide the search, which then ends.</summary>
    public bool HasStrayed { get; private set; }

    public static bool Suits(ParameterSpace space, QuotePricer pricer) => space.Sample.BuiltIn == BuiltInModels.Sabr && pricer.Method is null;

    public static bool AreNear(QuotePricer pricer, ModelQuote[] truth, ModelQuote[] byHagan) =>
        truth.Select((quote, i) => Math.Pow(pricer.Factor(i) * (quote.Volatility - byHagan[i].Volatility), 2)).Sum() <= MostGap * MostGap;

    public (Vector<double> Residuals, double Noise)? At(double[] point) => _truth.At(point);

    public Matrix<double> Jacobian(double[] point, Vector<double> residuals)
    {
        if (_guide.At(point) is var (byHagan, _) && (byHagan - residuals).L2Norm() <= MostGap)
            return _guide.Jacobian(point, byHagan);
        HasStrayed = true;
        return Matrix<double>.Build.Dense(residuals.Count, point.Length);
    }
}
