namespace AeWeak.Engine.Fourier.Factors;

/// <summary>The coordinate y in which a factor's nodes are laid: the factor z itself, or log(z − origin).</summary>
/// <param name="Origin">Null for the factor itself.</param>
internal readonly record struct FactorCoordinate(double? Origin)
{
    /// <summary>z″ / z′.</summary>
    public double Bend => Origin is null ? 0 : 1;

    public double Of(double state) => Origin is { } origin ? Math.Log(state - origin) : state;

    public double StateAt(double y) => Origin is { } origin ? origin + Math.Exp(y) : y;

    /// <summary>z′, at a level of the factor.</summary>
    public double Slope(double state) => state - Origin ?? 1;
}
