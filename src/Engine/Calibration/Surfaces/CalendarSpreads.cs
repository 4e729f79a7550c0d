namespace AeWeak.Engine.Calibration.Surfaces;

/// <summary>
/// Finds quotes that are worth more than later expiries' at the same share of the forward. A fit of one slice after another would follow
/// them, and leave the later quotes out of reach.
/// </summary>
internal static class CalendarSpreads
{
    /// <summary>A quote is compared with so many later expiries, and is stale if it beats so many of them.</summary>
    private const int LaterExpiries = 4, LeastConflicts = 2;

    /// <summary>Of the later price. Cash dividends blur the bound by about this much.</summary>
    private const double Margin = 0.03;

    /// <summary>If more of an expiry's quotes conflict, it is not they that are stale, and the fit's warning tells of it.</summary>
    private const double MostShare = 0.3;

    /// <summary>Each with a later expiry that it conflicts with, given the bands of each expiry in order.</summary>
    public static IEnumerable<(SmileBand Stale, double Later)> Among(SmileBand[][] smiles)
    {
        var asks = Array.ConvertAll(smiles, bands => new Asks(bands));
        return smiles.SelectMany((bands, expiry) =>
        {
            (SmileBand, double)[] stale =
            [
                .. from band in bands
                   let bid = TimeValue(band, band.Middle - band.HalfWidth) / (1 + Margin)
                   let beaten = asks.Skip(expiry + 1).Take(LaterExpiries).Where(later => later.At(Moneyness(band)) < bid).ToArray()
                   where beaten.Length >= LeastConflicts
                   select (band, beaten[0].Expiry),
            ];
            return stale.Length > MostShare * bands.Length ? [] : stale;
        });
    }

    private static double Moneyness(SmileBand band) => band.Strike / band.Target.Forward;

    /// <summary>Undiscounted, over the forward.</summary>
    private static double TimeValue(SmileBand band, double volatility) =>
        volatility > 0 ? Analytic.BlackFormula.TimeValue(1, Moneyness(band), volatility * Math.Sqrt(band.Target.Option.Expiry)) : 0;

    /// <summary>The most that one expiry's quotes let a time value be. Prices are convex, so a chord lies above them.</summary>
    private sealed class Asks(SmileBand[] bands)
    {
        private readonly double[] _moneyness = [0, .. bands.Select(Moneyness)];
        private readonly double[] _puts = [0, .. bands.Select(band => TimeValue(band, band.Middle + band.HalfWidth) + Math.Max(Moneyness(band) - 1, 0))];

        public double Expiry => bands[0].Target.Option.Expiry;

        public double At(double moneyness)
        {
            var next = _moneyness.AsSpan().BinarySearch(moneyness) is var found && found < 0 ? ~found : found;
            if (next == _puts.Length)
                return _puts[^1] + moneyness - _moneyness[^1] - Math.Max(moneyness - 1, 0);
            var share = found >= 0 ? 1 : (moneyness - _moneyness[next - 1]) / (_moneyness[next] - _moneyness[next - 1]);
            return double.Lerp(_puts[next - 1], _puts[next], share) - Math.Max(moneyness - 1, 0);
        }
    }
}
