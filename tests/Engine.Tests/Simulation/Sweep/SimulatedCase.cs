namespace AeWeak.Engine.Tests.Simulation.Sweep;

/// <summary>The inputs by which a reference price is differentiated. The first state starts at the spot, and the model has a parameter s0.</summary>
internal sealed record Inputs(double Spot, double Elapsed, double Rate, double S0);

/// <summary>A request on three or more states, with its price from an independent source.</summary>
/// <param name="Name">Its family and its product.</param>
/// <param name="Model">As typed.</param>
/// <param name="Option">Its only one.</param>
/// <param name="Today">The request's own inputs.</param>
/// <param name="Price">Discounted, for any inputs near those.</param>
internal sealed record SimulatedCase(string Name, SdeDefinition Model, Option Option, Inputs Today, Func<Inputs, double> Price)
{
    /// <summary>The finest tolerance to ask for, as a share of the scale.</summary>
    public double FinestShare { get; init; } = 1e-5;

    /// <summary>Of the reference.</summary>
    public double Uncertainty { get; init; } = 1e-8;

    /// <summary>How far the spot may move in a difference of reference prices; 0 if they are too rough for one.</summary>
    public double SpotBump { get; init; }

    /// <summary>At least the mean size of the underlying's derivative by the spot.</summary>
    public double SpotSlope { get; init; } = 1;
}
