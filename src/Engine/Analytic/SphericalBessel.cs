namespace AeWeak.Engine.Analytic;

/// <summary>Spherical Bessel functions of every order from zero at once, which costs about as much as one.</summary>
internal static class SphericalBessel
{
    /// <summary>j_n(x).</summary>
    public static void FirstKind(double x, Span<double> values)
    {
        var (sine, cosine) = Math.SinCos(x);
        var zeroth = x == 0 ? 1 : sine / x;
        var first = (zeroth - cosine) / x;
        if (Math.Abs(x) > values.Length)
        {
            RecurUpward(x, zeroth, first, values);
            return;
        }

        // The upward recurrence is unstable past n = |x|, so recur downward (Miller's algorithm) on j_n (2n + 1)!! / x^n, which cannot overflow.
        double above = 0, current = 1;
        for (var n = values.Length + 2 + (int)Math.Abs(x); n > 0; n--)
        {
            (above, current) = (current, current - (x * x / (((2 * n) + 1) * ((2 * n) + 3)) * above));
            if (n <= values.Length)
                values[n - 1] = current;
        }

        var scale = Math.Abs(zeroth) > 0.5 || Math.Abs(zeroth) > Math.Abs(first) ? zeroth / values[0] : 3 * first / (x * values[1]);
        for (var n = 0; n < values.Length; n++)
        {
            values[n] *= scale;
            scale *= x / ((2 * n) + 3);
        }
    }

    /// <summary>y_n(x).</summary>
    public static void SecondKind(double x, Span<double> values)
    {
        var (sine, cosine) = Math.SinCos(x);
        RecurUpward(x, -cosine / x, ((-cosine / x) - sine) / x, values);
    }

    private static void RecurUpward(double x, double zeroth, double first, Span<double> values)
    {
        (values[0], values[1]) = (zeroth, first);
        for (var n = 2; n < values.Length; n++)
            values[n] = (((2 * n) - 1) / x * values[n - 1]) - values[n - 2];
    }
}
