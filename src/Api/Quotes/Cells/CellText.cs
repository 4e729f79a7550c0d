using System.Collections.Frozen;
using System.Text.RegularExpressions;
using AeWeak.Contracts;
using AeWeak.Engine.Errors;

namespace AeWeak.Api.Quotes.Cells;

internal static partial class CellText
{
    private static readonly FrozenSet<string> Missing =
        FrozenSet.Create(StringComparer.OrdinalIgnoreCase, "", "-", "--", "---", "–", "—", ".", "n/a", "na", "#n/a", "<na>", "nan", "nat", "null", "none", "<empty>");

    public static bool IsMissing(string cell) => Missing.Contains(cell);

    public static bool HasDigit(string cell) => cell.AsSpan().ContainsAnyInRange('0', '9');

    /// <summary>Only the letters and digits, in lower case, so that spelling does not matter.</summary>
    public static string Key(string cell) => string.Concat(cell.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static string Quoted(string cell) => $"'{Spelling.Clip(cell)}'";

    /// <summary>The first few of many, for a message.</summary>
    public static string Listed(IEnumerable<string> cells, int most = 12) =>
        string.Join(", ", cells.Take(most + 1).Select((cell, i) => i < most ? Quoted(cell) : "…"));

    public static OptionRight? Right(string cell) => cell.Length > 20 ? null : Key(cell) switch
    {
        "c" or "call" or "calls" or "ce" or "calloption" or "calloptions" or "payer" => OptionRight.Call,
        "p" or "put" or "puts" or "pe" or "putoption" or "putoptions" or "receiver" => OptionRight.Put,
        _ => null,
    };

    /// <summary>The one right that a phrase names, such as "Equity call" or "OPT_PUT".</summary>
    public static OptionRight? RightWithin(string cell) =>
        Right(cell) ?? (RightWord().Matches(cell).Select(word => Right(word.Value)).Distinct().ToList() is [var only] ? only : null);

    [GeneratedRegex("(?<![a-z])(calls?|puts?|payer|receiver)(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex RightWord();
}
