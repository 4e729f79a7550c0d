namespace AeWeak.Engine.Simulation.Levels;

/// <summary>An estimate from each independent scramble of the Sobol points. They add and scale one by one, which keeps their correlation.</summary>
internal readonly struct Replicates(double[] values)
{
    private readonly double[] _values = values;

    public double Mean => _values.Average();

    public double StandardError
    {
        get
        {
            var (mean, squares) = (Mean, 0.0);
            foreach (var value in _values)
                squares += (value - mean) * (value - mean);
            return Math.Sqrt(squares / (_values.Length * (_values.Length - 1)));
        }
    }

    public static Replicates operator +(Replicates left, Replicates right) => left.Plus(1, right);

    public static Replicates operator -(Replicates left, Replicates right) => left.Plus(-1, right);

    public Replicates Plus(double factor, Replicates other)
    {
        var sum = new double[_values.Length];
        for (var i = 0; i < sum.Length; i++)
            sum[i] = _values[i] + (factor * other._values[i]);
        return new(sum);
    }
}
