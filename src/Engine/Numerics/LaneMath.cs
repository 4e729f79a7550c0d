using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace AeWeak.Engine.Numerics;

/// <summary>Functions of eight numbers at once. Without AVX-512, .NET runs each as two or four narrower vectors.</summary>
internal static class LaneMath
{
    public const int Width = 8;

    private const int MillsDegree = 24;
    private const double MillsScale = 5;

    private static readonly double[] MillsCoefficients = FitMillsRatio();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes All(double value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Fma(Lanes x, Lanes y, Lanes addend) => Vector512.MultiplyAddEstimate(x, y, addend);

    /// <summary>Eight values from an offset. The last value repeats past the end, so spare lanes stay finite.</summary>
    public static Lanes Load(ReadOnlySpan<double> values, int offset)
    {
        if (offset + Width <= values.Length)
            return Vector512.Create(values[offset..]);
        Span<double> padded = stackalloc double[Width];
        padded.Fill(values[^1]);
        values[offset..].CopyTo(padded);
        return Vector512.Create<double>(padded);
    }

    /// <summary>Stores the lanes that fit.</summary>
    public static void Store(Lanes lanes, Span<double> values, int offset)
    {
        if (offset + Width <= values.Length)
        {
            lanes.CopyTo(values[offset..]);
            return;
        }

        for (var lane = 0; offset + lane < values.Length; lane++)
            values[offset + lane] = lanes[lane];
    }

    public static Lanes Each(Lanes x, Func<double, double> function)
    {
        Span<double> values = stackalloc double[Width];
        for (var lane = 0; lane < Width; lane++)
            values[lane] = function(x[lane]);
        return Vector512.Create<double>(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes NormalDensity(Lanes x) => Vector512.Exp(x * x * -0.5) * Constants.InvSqrt2Pi;

    /// <summary>P(Z > x) times any factor, given the normal density at x times that factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes NormalTail(Lanes x, Lanes density, Lanes factor)
    {
        var inverse = Lanes.One / (Vector512.Abs(x) + All(MillsScale));
        var t = Fma(inverse, All(-2 * MillsScale), Lanes.One);
        var square = t * t;
        var coefficients = MillsCoefficients;
        Lanes even = Lanes.Zero, odd = Lanes.Zero;
        for (var k = MillsDegree - 2; k >= 0; k -= 2)
        {
            even = Fma(even, square, All(coefficients[k]));
            odd = Fma(odd, square, All(coefficients[k + 1]));
        }

        var nearTail = density * inverse * Fma(odd, t, even);
        return Vector512.ConditionalSelect(Vector512.LessThan(x, Lanes.Zero), factor - nearTail, nearTail);
    }

    /// <summary>
    /// With c the scale, (x + c) times Mills's ratio is smooth in t = (x − c) / (x + c) on all of x ≥ 0
    /// (Shepherd and Laframboise, 1981). This interpolates it at Chebyshev's points and returns the powers of t.
    /// </summary>
    private static double[] FitMillsRatio()
    {
        const int points = 2 * MillsDegree;
        var powers = new double[MillsDegree];
        double[] previous = new double[MillsDegree + 1], chebyshev = new double[MillsDegree + 1];
        chebyshev[0] = 1;
        for (var k = 0; k < MillsDegree; k++)
        {
            double coefficient = 0;
            for (var i = 0; i < points; i++)
            {
                var t = double.CosPi((i + 0.5) / points);
                var x = MillsScale * (1 + t) / (1 - t);
                coefficient += (x + MillsScale) * MillsRatio(x) * double.CosPi(k * (2 * i + 1) % (4 * points) / (2.0 * points));
            }

            for (var power = 0; power <= k; power++)
                powers[power] += chebyshev[power] * coefficient * (k == 0 ? 1.0 : 2.0) / points;
            for (var power = k + 1; power >= 0; power--)
                previous[power] = (power > 0 ? (k == 0 ? 1 : 2) * chebyshev[power - 1] : 0) - previous[power];
            (previous, chebyshev) = (chebyshev, previous);
        }

        return powers;
    }

    private static double MillsRatio(double x)
    {
        if (x < 2)
            return Constants.SqrtPiOver2 * Math.Exp(x * x / 2) * SpecialFunctions.Erfc(x / Constants.Sqrt2);
        var fraction = x;
        for (var k = 200; k > 0; k--)
            fraction = x + (k / fraction);
        return 1 / fraction;
    }
}
