namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>The times of one step, cut at the nodes of a curve that lie inside it. The midpoint rule on each piece gives a short rate's exact mean.</summary>
internal readonly ref struct StepSpan
{
    private readonly double _from, _to;
    private readonly ReadOnlySpan<double> _knots;

    /// <summary>A single time.</summary>
    public StepSpan(double time) => _from = _to = time;

    /// <summary>Between two times in either order, given all the knots in rising order.</summary>
    public StepSpan(double from, double to, ReadOnlySpan<double> knots)
    {
        (_from, _to) = (Math.Min(from, to), Math.Max(from, to));

        // A step that ends on a knot may miss it by rounding.
        var margin = 1e-9 * (_to - _from);
        var first = knots.BinarySearch(_from + margin) is var low && low < 0 ? ~low : low + 1;
        var end = knots.BinarySearch(_to - margin) is var high && high < 0 ? ~high : high;
        _knots = knots[first..Math.Max(first, end)];
    }

    public double Middle => (_from + _to) / 2;

    public int Pieces => _knots.Length + 1;

    /// <summary>A piece's middle, and its share of the step.</summary>
    public (double Time, double Share) this[int piece]
    {
        get
        {
            var (from, to) = (piece == 0 ? _from : _knots[piece - 1], piece == _knots.Length ? _to : _knots[piece]);
            return ((from + to) / 2, _knots.IsEmpty ? 1 : (to - from) / (_to - _from));
        }
    }
}
