using System.Globalization;
using System.Text.RegularExpressions;

namespace AeWeak.Api.Quotes.Cells;

/// <summary>Lengths of time as markets write them: 1W, 3M, 1Y6M, 30 days.</summary>
internal static partial class Term
{
    public static double? Years(string cell)
    {
        if (cell.Length > 24 || Written().Match(cell) is not { Success: true } match)
            return null;
        return match.Groups["count"].Captures.Zip(match.Groups["unit"].Captures).Sum(part => Years(
            double.Parse(part.First.Value.Replace(',', '.'), CultureInfo.InvariantCulture),
            char.ToUpperInvariant(part.Second.Value[0]) switch { 'D' => Unit.Days, 'W' => Unit.Weeks, 'M' => Unit.Months, _ => Unit.Years }));
    }

    public static double Years(double count, Unit unit) => unit switch { Unit.Days => count / 365, Unit.Weeks => count * 7 / 365, Unit.Months => count / 12, _ => count };

    /// <summary>One spelling for each length of a swap, so that 12m, 1y and 1 are one tenor.</summary>
    public static string Tenor(string cell) =>
        (Years(cell) ?? Amount.Parse(cell, DecimalMark.Point)?.Value) * 12 is { } months && double.IsInteger(months)
            ? months % 12 == 0 ? $"{months / 12}Y" : $"{months}M"
            : cell.ToUpperInvariant();

    [GeneratedRegex(@"^((?<count>[0-9]{1,5}([.,][0-9]{1,9})?)[-\s]?(?<unit>d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)\s?){1,2}$", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Written();
}
