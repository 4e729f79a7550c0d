using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.Valuations;

internal static class Grouping
{
    /// <summary>Prices the contracts that share a key together, and returns the results in the contracts' own order.</summary>
    public static TResult[] PriceInGroups<TContract, TKey, TResult>(
        this TContract[] contracts, Func<TContract, TKey> key, Func<TContract[], TResult[]> price)
    {
        var first = key(contracts[0]);
        if (Array.TrueForAll(contracts, contract => EqualityComparer<TKey>.Default.Equals(key(contract), first)))
            return price(contracts);

        var results = new TResult[contracts.Length];
        foreach (var group in Enumerable.Range(0, contracts.Length).GroupBy(i => key(contracts[i])))
        {
            foreach (var (i, result) in group.Zip(price([.. group.Select(i => contracts[i])])))
                results[i] = result;
        }

        return results;
    }

    public static Vanilla[] AsVanillas(this Contract[] contracts) => Array.ConvertAll(contracts, contract => (Vanilla)contract);
}
