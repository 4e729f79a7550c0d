using AeWeak.Api.Mapping;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Books;

/// <summary>Adds up a book's positions. Arithmetic on nullable numbers makes a sum with a null part null.</summary>
internal static class BookTotals
{
    /// <param name="book">Gives the positions.</param>
    /// <param name="division">The sums that are known already, and the options that are left.</param>
    /// <param name="perUnit">The engine's result for each of those.</param>
    /// <param name="timeShift">The years that a scenario has let pass.</param>
    public static Totals Of(Book book, BookDivision division, IReadOnlyList<Valuation> perUnit, double timeShift = 0)
    {
        var annuity = book.Request.Market.Annuity;
        var parts = Annuities.Applied(perUnit, annuity);
        var sizes = Array.ConvertAll(division.Left, book.SizeOf);
        var warnings = parts.SelectMany((part, i) => part.Warnings.Select(warning => (Index: division.Left[i], warning))).Concat(division.Shared.SelectMany(shared => shared.Warnings));
        var greeksAsked = book.Inputs.Outputs.HasFlag(Outputs.Greeks);
        return new()
        {
            Value = Sum(part => part.Price)!.Value + ((annuity ?? 1) * division.Shared.Sum(shared => shared.Value)),
            ErrorEstimate = Sum(part => part.ErrorEstimate, bySize: true) + ((annuity ?? 1) * division.Shared.Sum(shared => shared.Error)),
            GreeksAsked = greeksAsked,
            Greeks = !greeksAsked || parts.Any(part => part.Greeks is null) ? null : new()
            {
                Delta = Sum(part => part.Greeks!.Delta),
                Gamma = Sum(part => part.Greeks!.Gamma),
                MinimumVarianceDelta = Sum(part => part.Greeks!.MinimumVarianceDelta),
                Theta = Sum(part => part.Greeks!.Theta),
                Rho = Sum(part => part.Greeks!.Rho),
                Vega = Sum(part => part.Greeks!.Vega),
                Parameters = parts.SelectMany(part => part.Greeks!.Parameters.Keys).Distinct().ToDictionary(name => name, name => Sum(part => part.Greeks!.Parameters.GetValueOrDefault(name))),
            },
            Warnings = [.. Warnings(book, warnings.OrderBy(item => item.Index), timeShift)],
        };

        double? Sum(Func<Valuation, double?> term, bool bySize = false)
        {
            double? sum = 0;
            for (var i = 0; i < sizes.Length; i++)
                sum += (bySize ? Math.Abs(sizes[i]) : sizes[i]) * term(parts[i]);
            return sum;
        }
    }

    private static IEnumerable<Warning> Warnings(Book book, IEnumerable<(int Index, PricingWarning Warning)> ofOptions, double timeShift)
    {
        int[] missing = book.Places.Length == book.Problems.Count ? [] : [.. Enumerable.Range(0, book.Problems.Count).Where(place => book.Problems[place] is not null)];
        if (missing.Length > 0)
            yield return About(missing, "optionsMissing", "Left out of these totals, for the problem in its result.");

        int[] expired = timeShift == 0 ? [] : [.. book.Places.Where((_, i) => book.Inputs.Options[i].Expiry < timeShift)];
        if (expired.Length > 0)
            yield return About(expired, "optionsExpired", "Expires within timeShift, and counts at its payoff in this scenario's market.");

        foreach (var alike in ofOptions.GroupBy(item => item.Warning.Code))
            yield return About([.. alike.Select(item => book.Places[item.Index]).Distinct()], alike.Key, alike.First().Warning.Message);

        Warning About(int[] places, string code, string message) =>
            new() { Code = code, Message = $"{places.Length} of {book.Problems.Count} options, first options[{places[0]}]: {message}" };
    }
}
