using AeWeak.Engine.Simulation.RandomNumbers;

namespace AeWeak.Engine.Simulation;

/// <summary>Turns the shocks of a block of paths into payoffs.</summary>
internal interface IBlockPayoffs : IDisposable
{
    /// <param name="shocks">Begun for this block.</param>
    /// <param name="weights">Of the paths, by vector.</param>
    /// <param name="counts">All bits are set for each path that counts.</param>
    /// <param name="sums">The columns of a <see cref="Tally"/>, and then their squares.</param>
    /// <param name="cancellation">Looked at on each step.</param>
    void Add(Shocks shocks, Span<Lanes> weights, ReadOnlySpan<Lanes> counts, Span<Lanes> sums, CancellationToken cancellation);
}
