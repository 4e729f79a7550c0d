using System.Globalization;
using System.Text.RegularExpressions;
using AeWeak.Api.Problems;

namespace AeWeak.Api.Books;

/// <summary>The engine counts only the options that it is given, and a user counts all those of the request.</summary>
internal static partial class OptionPaths
{
    public static int? IndexIn(string path) => Item().Match(path) is { Success: true } match ? IndexIn(match) : null;

    public static string At(string path, int place) => Item().Replace(path, FieldPath.Item("options", place));

    public static string Renumbered(string text, int[] places) => Item().Replace(text, match => FieldPath.Item("options", places[IndexIn(match)]));

    private static int IndexIn(Match match) => int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"options\[([0-9]+)\]")]
    private static partial Regex Item();
}
