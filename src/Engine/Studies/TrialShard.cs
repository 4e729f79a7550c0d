namespace AeWeak.Engine.Studies;

/// <summary>
/// The layout of a <see cref="Trial"/>'s shards: a kind, the seconds taken, and a body. A shard holds numbers alone, so
/// a list is its length and its items, a text is a list of UTF-16 units, and a missing number is NaN.
/// </summary>
internal static class TrialShard
{
    private const int HeaderLength = 2;

    private enum Kind
    {
        Numbers,
        Prices,
        InvalidInput,
        WorkLimit,
        NumericalFailure,
    }

    public static double[] OfNumbers(double[] numbers, double seconds) => [(int)Kind.Numbers, seconds, .. numbers];

    public static double[] OfOutcome(Measurement outcome) => outcome.Failure switch
    {
        null =>
        [
            (int)Kind.Prices,
            outcome.Seconds,
            .. List(outcome.Estimates, one => [one.Price, one.ErrorEstimate ?? double.NaN, one.StandardError ?? double.NaN]),
            .. List(outcome.Warnings, warning => [.. Text(warning.Code), .. Text(warning.Message)]),
        ],
        InvalidInputException invalid =>
        [
            (int)Kind.InvalidInput,
            0,
            .. List(invalid.Errors, error => [.. Text(error.Path), .. Text(error.Message)]),
            .. Text(invalid.Code),
        ],
        var failure => [(int)(failure is WorkLimitException ? Kind.WorkLimit : Kind.NumericalFailure), 0, .. Text(failure.Message)],
    };

    public static double Seconds(double[] shard) => shard[1];

    public static double[] Numbers(double[] shard) => shard[HeaderLength..];

    /// <summary>Null for a shard that is only a part of its method's work.</summary>
    public static Measurement? Outcome(double[] shard)
    {
        var next = HeaderLength;
        return (Kind)shard[0] switch
        {
            Kind.Numbers => null,
            Kind.Prices => new(ReadList(ReadPrice), ReadList(ReadWarning), Seconds(shard)),
            Kind.InvalidInput => Measurement.Failed(new InvalidInputException(ReadList(ReadError), ReadText())),
            Kind.WorkLimit => Measurement.Failed(new WorkLimitException(ReadText())),
            _ => Measurement.Failed(new NumericalFailureException(ReadText())),
        };

        MeasuredPrice ReadPrice() => new(shard[next++], ReadOptional(), ReadOptional());

        PricingWarning ReadWarning() => new(ReadText(), ReadText());

        InputError ReadError() => new(ReadText(), ReadText());

        double? ReadOptional() => shard[next++] is var number && double.IsNaN(number) ? null : number;

        string ReadText() => new(ReadList(() => (char)shard[next++]));

        T[] ReadList<T>(Func<T> read) => [.. Enumerable.Range(0, (int)shard[next++]).Select(_ => read())];
    }

    private static double[] List<T>(IReadOnlyList<T> items, Func<T, double[]> write) => [items.Count, .. items.SelectMany(write)];

    private static double[] Text(string text) => [text.Length, .. text.Select(unit => (double)unit)];
}
