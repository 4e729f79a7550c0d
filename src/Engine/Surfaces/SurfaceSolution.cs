using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Surfaces;

/// <summary>The underlying's law under a surface on its own market, today and at each expiry, from which any other time is a few steps away.</summary>
internal sealed class SurfaceSolution : ISized
{
    private readonly SurfaceData _surface;
    private readonly int _level;
    private readonly Distribution[] _laws;

    private SurfaceSolution(SurfaceData surface, int level, WorkMeter meter)
    {
        var (equation, table) = (new DupireEquation(surface.Market, level), surface.Table);
        (_surface, _level, _laws) = (surface, level, new Distribution[table.Times.Length + 1]);
        _laws[0] = equation.Today(surface.FirstDeviation);
        for (var i = 0; i < table.Times.Length; i++)
            _laws[i + 1] = equation.Advance(_laws[i], table.Rows[i], i == 0 ? 0 : table.Times[i - 1], table.Times[i], table.Times[i], meter);
    }

    public long Bytes => _surface.Bytes + (8L * _laws[0].Masses.Length * (_laws.Length + (3 * _laws.DistinctBy(law => law.Nodes).Count())));

    public int Nodes => _laws[0].Masses.Length;

    public static SurfaceSolution Of(SurfaceData surface, int level, WorkMeter meter) =>
        ShapeCache.Get(new Key(surface, level), key => new SurfaceSolution(key.Surface, key.Level, meter));

    /// <summary>Every time is reached by the same steps but its last, so prices rise with the expiry.</summary>
    public SmileReading At(double time, WorkMeter meter)
    {
        var (table, equation) = (_surface.Table, new DupireEquation(_surface.Market, _level));
        var done = table.Times.Count(expiry => expiry <= time);
        var (law, from) = (_laws[done], done == 0 ? 0 : table.Times[done - 1]);
        while (from < time)
        {
            var to = done < table.Times.Length ? table.Times[done] : 2 * from;
            (law, from) = (equation.Advance(law, table.Rows[Math.Min(done, table.Rows.Length - 1)], from, to, Math.Min(to, time), meter), to);
        }

        return new SmileReading(law, _surface.Market.Growth(time));
    }

    private sealed record Key(SurfaceData Surface, int Level);
}
