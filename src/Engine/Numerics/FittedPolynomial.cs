using System.Runtime.CompilerServices;

namespace AeWeak.Engine.Numerics;

/// <summary>A smooth function on a range, as its Chebyshev series. It gives SIMD lanes what MathNet has only for scalars.</summary>
internal readonly struct FittedPolynomial
{
    private readonly double[] _powers;
    private readonly double _scale, _shift;

    /// <summary>The number of terms must be even.</summary>
    public FittedPolynomial(Func<double, double> function, double low, double high, int terms)
    {
        (_powers, _scale, _shift) = (new double[terms], 2 / (high - low), -(high + low) / (high - low));
        var points = 2 * terms;
        var nodes = Enumerable.Range(0, points).Select(i => double.Lerp(low, high, (1 + double.CosPi((i + 0.5) / points)) / 2));
        double[] values = [.. nodes.Select(function)];
        double[] previous = new double[terms + 1], chebyshev = new double[terms + 1];
        chebyshev[0] = 1;
        for (var k = 0; k < terms; k++)
        {
            // A discrete cosine transform gives the coefficient of T_k, and T_(k+1) = 2x T_k − T_(k−1) its powers.
            var products = values.Select((value, i) => value * double.CosPi(k * ((2 * i) + 1) % (4 * points) / (2.0 * points)));
            var coefficient = products.Average() * (k == 0 ? 1 : 2);
            for (var power = 0; power <= k; power++)
                _powers[power] += chebyshev[power] * coefficient;
            for (var power = k + 1; power >= 0; power--)
                previous[power] = (power > 0 ? (k == 0 ? 1 : 2) * chebyshev[power - 1] : 0) - previous[power];
            (previous, chebyshev) = (chebyshev, previous);
        }
    }

    /// <summary>Even and odd powers run side by side, which halves the wait for each multiply-add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes At(Lanes x)
    {
        var t = LaneMath.Fma(x, LaneMath.All(_scale), LaneMath.All(_shift));
        var (square, powers) = (t * t, _powers);
        Lanes even = Lanes.Zero, odd = Lanes.Zero;
        for (var k = powers.Length - 1; k > 0; k -= 2)
        {
            odd = LaneMath.Fma(odd, square, LaneMath.All(powers[k]));
            even = LaneMath.Fma(even, square, LaneMath.All(powers[k - 1]));
        }

        return LaneMath.Fma(odd, t, even);
    }
}
