using System.Numerics;

namespace AeWeak.Engine.Simulation.Levels;

/// <summary>The first chunks of the paths of one mesh, line and bump. Their number is a power of two.</summary>
internal readonly record struct Sample(int Steps, int Nodes, int Bump, long Chunks);

/// <summary>Runs the samples of one strip that <c>auto</c> asks for, each path once, and keeps their tallies at each doubling.</summary>
internal sealed class TallyStore(PricingRequest request, Strip[] strips, int index, BatchSource source, double budget)
{
    /// <summary>A job's progress is a guess, which reaches about half at this many multiply-adds.</summary>
    private const double TypicalWork = 2e10;

    private readonly Dictionary<Sample, Tally> _tallies = [];
    private double _spent;

    public Strip Strip => strips[index];

    public Tally this[Sample sample] => _tallies[sample];

    public double ChunkCost(Sample sample) => Strip.ChunkOperations(BatchOf(sample));

    /// <summary>Of the paths not yet run.</summary>
    public double Cost(IEnumerable<Sample> samples) => Missing(samples).Sum(sample => BatchOf(sample).Chunks * ChunkCost(sample));

    /// <summary>In work and in memory.</summary>
    public bool Affords(IEnumerable<Sample> samples)
    {
        var missing = Missing(samples);
        var bytes = (double)(_tallies.Count + missing.Length) * Tally.Length(Strip.Contracts.Length) * sizeof(double);
        return _spent + Cost(missing) <= budget && bytes <= EngineLimits.Bytes
            && missing.All(sample => sample.Chunks * Batch.ChunkPaths <= EngineLimits.Paths);
    }

    public void Run(IEnumerable<Sample> samples)
    {
        var missing = Missing(samples);
        if (missing.Length == 0)
            return;
        var cost = Cost(missing);
        request.Meter.Spend(cost);
        _spent += cost;
        var share = (index + 1 - (0.9 / (1 + (_spent / TypicalWork)))) / strips.Length;
        foreach (var (sample, tally) in missing.Zip(source.Run(request, strips, Array.ConvertAll(missing, BatchOf), share)))
            _tallies[sample] = sample.Chunks == 1 ? tally : _tallies[sample with { Chunks = sample.Chunks / 2 }] + tally;
    }

    /// <summary>A quantity's value on the paths of a sample, under the quantity's own bumps.</summary>
    public Replicates Read(Quantity quantity, int steps, int nodes, long chunks)
    {
        var values = new double[Tally.Replicates];
        foreach (var (bump, weight) in quantity.Terms)
        {
            var tally = _tallies[new Sample(steps, nodes, bump, chunks)];
            for (var replicate = 0; replicate < values.Length; replicate++)
                values[replicate] += weight * tally.Mean(quantity.Column, replicate);
        }

        return new(values);
    }

    /// <summary>The later half of a sample's chunks.</summary>
    private Batch BatchOf(Sample sample) =>
        new(index, SchemeKind.MomentMatched, sample.Steps, EngineLimits.Paths, sample.Chunks / 2, sample.Chunks) { Nodes = sample.Nodes, Bump = sample.Bump };

    /// <summary>Each comes after its own first half.</summary>
    private Sample[] Missing(IEnumerable<Sample> samples) =>
    [
        .. samples.SelectMany(sample => Enumerable.Range(0, BitOperations.Log2((ulong)sample.Chunks) + 1).Select(k => sample with { Chunks = 1L << k }))
            .Where(sample => !_tallies.ContainsKey(sample)).Distinct(),
    ];
}
