using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AeWeak.Engine.Simulation.Lines;

/// <summary>A polynomial of a <see cref="Polynomials"/> store, scaled and shifted. With a scale of zero it is a constant.</summary>
internal readonly record struct Arc(double Shift, double Scale, int Polynomial)
{
    public bool IsConstant => Scale == 0;

    public static Arc Constant(double value) => new(value, 0, 0);

    public Arc Times(double factor) => factor == 0 ? default : new(Shift * factor, Scale * factor, Polynomial);
}

/// <summary>A stack of polynomials in a standard normal variable, all of one degree, with their roots and partial means.</summary>
internal sealed class Polynomials(HermiteNodes nodes)
{
    /// <summary>Roots are bracketed by so many equally spaced samples, out to where a normal tail holds 1e-12.</summary>
    private const int Samples = 32;

    private const double Farthest = 7, Spacing = 2 * Farthest / (Samples - 1);

    /// <summary>Newton's method squares the error, so after a step this small a root has about ten digits.</summary>
    private const double LastStep = 1e-5;

    private const int MostIterations = 40;

    /// <summary>A turn is sought with the samples' curvature in place of its own, so each step gains only about half a digit.</summary>
    private const int TurnIterations = 12;

    private static readonly double[] SamplePoints = [.. Enumerable.Range(0, Samples).Select(i => (i * Spacing) - Farthest)];

    private readonly int _terms = nodes.Points.Length;

    /// <summary>For each: its coefficients, its samples, and the bits of the samples at which it turns, or −1 until it is sampled.</summary>
    private double[] _store = new double[1024];

    public static int MostRoots => 2 * Samples;

    /// <summary>Setting it back frees all that were made since.</summary>
    public int Top { get; set; }

    /// <summary>From coefficients that lie so far apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Arc Load(ReadOnlySpan<double> coefficients, int stride)
    {
        var made = Push();
        for (var k = 0; k < _terms; k++)
            _store[made + k] = coefficients[k * stride];
        return new(0, 1, made);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Arc Add(Arc x, Arc y)
    {
        if (x.IsConstant || y.IsConstant || x.Polynomial == y.Polynomial)
            return new(x.Shift + y.Shift, x.Scale + y.Scale, x.IsConstant ? y.Polynomial : x.Polynomial);
        var made = Push();
        var store = _store;
        for (var k = 0; k < _terms; k++)
            store[made + k] = (x.Scale * store[x.Polynomial + k]) + (y.Scale * store[y.Polynomial + k]);
        return new(x.Shift + y.Shift, 1, made);
    }

    /// <summary>A product of two polynomials is interpolated again, which keeps the degree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Arc Multiply(Arc x, Arc y)
    {
        if (x.IsConstant || y.IsConstant)
            return x.IsConstant ? y.Times(x.Shift) : x.Times(y.Shift);
        var made = Push();
        var product = _store.AsSpan(made, _terms);
        product.Clear();
        for (var j = 0; j < _terms; j++)
        {
            var (value, lagrange) = (At(x, nodes.Points[j]).Value * At(y, nodes.Points[j]).Value, nodes.Lagrange[j]);
            for (var k = 0; k < product.Length; k++)
                product[k] += value * lagrange[k];
        }

        return new(0, 1, made);
    }

    /// <summary>The m and r(z) with which the integral of the arc against the normal density, up to z, is m Φ(z) − r(z) φ(z).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Mean, double Remainder) Integral(Arc arc, double z)
    {
        if (arc.IsConstant)
            return (arc.Shift, 0);

        // The polynomial is m + z r − r′, which gives r's coefficients from the top.
        var powers = _store.AsSpan(arc.Polynomial, _terms);
        double rest = 0, current = 0, above = 0;
        for (var k = powers.Length - 1; k > 0; k--)
        {
            (current, above) = (powers[k] + ((k + 1) * above), current);
            rest = (rest * z) + current;
        }

        return (arc.Shift + (arc.Scale * (powers[0] + above)), arc.Scale * rest);
    }

    /// <summary>Writes the roots between two points in rising order, and returns their count and the sign before the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Count, bool StartsPositive) Roots(Arc arc, double from, double to, Span<double> roots)
    {
        if (arc.IsConstant)
            return (0, arc.Shift > 0);
        var turns = Sample(arc.Polynomial);
        var samples = _store.AsSpan(arc.Polynomial + _terms, Samples);
        var positive = PositiveAmong(samples, arc);
        var crossings = (positive ^ (positive >> 1)) & (uint.MaxValue >> 1);

        // A turn between samples of one sign may hide two roots.
        var (count, startsPositive) = (0, (positive & 1) != 0);
        for (var left = crossings | (turns & ~(crossings << 1)); left != 0; left &= left - 1)
        {
            var cell = BitOperations.TrailingZeroCount(left);
            var (z, isCrossing) = (SamplePoints[cell], (crossings >> cell & 1) != 0);
            if (z - Spacing >= to)
                break;
            if (z + Spacing <= from)
            {
                startsPositive ^= isCrossing;
                continue;
            }

            var (here, after) = (arc.Shift + (arc.Scale * samples[cell]), arc.Shift + (arc.Scale * samples[cell + 1]));
            if (isCrossing)
            {
                Keep(Root(arc, z, z + Spacing, here, after), roots);
                continue;
            }

            var before = arc.Shift + (arc.Scale * samples[cell - 1]);
            var bend = before - (2 * here) + after;
            if (!(Math.Abs(here) < Math.Abs(bend)))
                continue;
            var turn = z + (Spacing * (before - after) / (2 * bend));
            for (var i = 0; i < TurnIterations; i++)
                turn = Math.Clamp(turn - (At(arc, turn).Slope * Spacing * Spacing / bend), z - Spacing, z + Spacing);
            var extreme = At(arc, turn).Value;
            if (extreme > 0 == here > 0)
                continue;
            Keep(Root(arc, z - Spacing, turn, before, extreme), roots);
            Keep(Root(arc, turn, z + Spacing, extreme, after), roots);
        }

        return (count, startsPositive);

        void Keep(double root, Span<double> roots)
        {
            if (root <= from)
                startsPositive = !startsPositive;
            else if (root < to)
                roots[count++] = root;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint PositiveAmong(ReadOnlySpan<double> samples, Arc arc)
    {
        var vectors = MemoryMarshal.Cast<double, Vector256<double>>(samples);
        var (shift, scale, bits) = (Vector256.Create(arc.Shift), Vector256.Create(arc.Scale), 0u);
        for (var i = 0; i < vectors.Length; i++)
            bits |= Vector256.GreaterThan(shift + (scale * vectors[i]), Vector256<double>.Zero).ExtractMostSignificantBits() << (4 * i);
        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Push()
    {
        var made = Top;
        Top += _terms + Samples + 1;
        if (Top > _store.Length)
            Array.Resize(ref _store, 2 * Top);
        _store[Top - 1] = -1;
        return made;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, double Slope) At(Arc arc, double z)
    {
        var powers = _store.AsSpan(arc.Polynomial, _terms);
        double value = 0, slope = 0;
        for (var k = powers.Length - 1; k >= 0; k--)
            (value, slope) = (double.MultiplyAddEstimate(value, z, powers[k]), double.MultiplyAddEstimate(slope, z, value));
        return (arc.Shift + (arc.Scale * value), arc.Scale * slope);
    }

    /// <summary>Once for each polynomial, however many strikes meet it. It returns the bits of the samples at which it turns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private uint Sample(int polynomial)
    {
        ref var turns = ref _store[polynomial + _terms + Samples];
        if (turns >= 0)
            return (uint)turns;
        var (store, samples) = (_store, polynomial + _terms);
        var values = MemoryMarshal.Cast<double, Vector256<double>>(store.AsSpan(samples, Samples));
        var points = MemoryMarshal.Cast<double, Vector256<double>>(SamplePoints.AsSpan());
        for (var i = 0; i < values.Length; i += 4)
        {
            Vector256<double> a = default, b = default, c = default, d = default;
            var (za, zb, zc, zd) = (points[i], points[i + 1], points[i + 2], points[i + 3]);
            for (var k = samples - 1; k >= polynomial; k--)
            {
                var power = Vector256.Create(store[k]);
                (a, b) = (Vector256.MultiplyAddEstimate(a, za, power), Vector256.MultiplyAddEstimate(b, zb, power));
                (c, d) = (Vector256.MultiplyAddEstimate(c, zc, power), Vector256.MultiplyAddEstimate(d, zd, power));
            }

            (values[i], values[i + 1], values[i + 2], values[i + 3]) = (a, b, c, d);
        }

        uint rising = 0;
        for (var i = 0; i < values.Length; i++)
            rising |= Vector256.GreaterThan(Vector256.Create(store, samples + (4 * i) + 1), values[i]).ExtractMostSignificantBits() << (4 * i);
        var bits = (rising ^ (rising << 1)) & (uint.MaxValue >> 1) & ~1u;
        turns = bits;
        return bits;
    }

    /// <summary>Newton's method from the chord, with bisection where it would leave the bracket.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Root(Arc arc, double low, double high, double atLow, double atHigh)
    {
        var z = low + ((high - low) * atLow / (atLow - atHigh));
        for (var i = 0; i < MostIterations; i++)
        {
            var (value, slope) = At(arc, z);
            var next = z - (value / slope);
            if (Math.Abs(next - z) < LastStep && next >= low && next <= high)
                return next;
            (low, high) = value > 0 == atLow > 0 ? (z, high) : (low, z);
            z = next > low && next < high ? next : (low + high) / 2;
        }

        return z;
    }
}
