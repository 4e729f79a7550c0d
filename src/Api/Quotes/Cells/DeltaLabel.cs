using System.Globalization;
using System.Text.RegularExpressions;

namespace AeWeak.Api.Quotes.Cells;

internal enum DeltaPoint
{
    AtTheMoney,
    Put,
    Call,
    RiskReversal,
    Butterfly,
}

/// <summary>A point of a currency smile as markets name it: ATM, 25D RR, BF10, 10 Delta Put, 25C.</summary>
/// <param name="Point">What is quoted.</param>
/// <param name="Percent">The delta's size; 0 at the money.</param>
internal readonly partial record struct DeltaLabel(DeltaPoint Point, int Percent)
{
    private const string Kind = "(?<kind>rr|riskreversals?|riskrev|bf|fly|bfly|butterfly|butterflies|str|strangle|ms|calls?|puts?|c|p)";
    private const string Size = "(d|delta|δ)?(?<size>[1-4]?[0-9])(d|delta|δ)?";

    public static DeltaLabel? Parse(string cell)
    {
        if (cell.Length > 40 || cell.Contains('.') || Written().Match(CellText.Key(cell)) is not { Success: true } match)
            return null;
        if (!match.Groups["size"].Success)
            return new(DeltaPoint.AtTheMoney, 0);
        var point = match.Groups["kind"].Value[0] switch { 'r' => DeltaPoint.RiskReversal, 'c' => DeltaPoint.Call, 'p' => DeltaPoint.Put, _ => DeltaPoint.Butterfly };
        return int.Parse(match.Groups["size"].Value, CultureInfo.InvariantCulture) is > 0 and var percent ? new(point, percent) : null;
    }

    public override string ToString() => Point switch
    {
        DeltaPoint.AtTheMoney => "ATM",
        DeltaPoint.RiskReversal => $"{Percent}D RR",
        DeltaPoint.Butterfly => $"{Percent}D BF",
        _ => $"{Percent}D {Point}",
    };

    [GeneratedRegex($"^(atmf?|atthemoney|dns|{Size}{Kind}|{Kind}{Size})(vol|volatility|iv)?(mid)?(pct)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex Written();
}
