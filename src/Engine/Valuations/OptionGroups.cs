namespace AeWeak.Engine.Valuations;

internal static class OptionGroups
{
    /// <summary>Prices the options that share a key together, and returns the results in the options' own order.</summary>
    public static Valuation[] PriceInGroups<TOption, TKey>(this IReadOnlyList<TOption> options, Func<TOption, TKey> key, Func<TOption[], Valuation[]> price)
        where TOption : Option
    {
        var first = key(options[0]);
        if (options.All(option => EqualityComparer<TKey>.Default.Equals(key(option), first)))
            return price([.. options]);

        var valuations = new Valuation[options.Count];
        foreach (var group in Enumerable.Range(0, options.Count).GroupBy(i => key(options[i])))
        {
            foreach (var (i, valuation) in group.Zip(price([.. group.Select(i => options[i])])))
                valuations[i] = valuation;
        }

        return valuations;
    }
}
