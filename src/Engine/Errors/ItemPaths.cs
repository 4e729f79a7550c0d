using System.Globalization;
using System.Text.RegularExpressions;

namespace AeWeak.Engine.Errors;

/// <summary>A method counts only the options, nodes and dividends that it is given, and a user counts all those of the request.</summary>
internal static partial class ItemPaths
{
    public static int? IndexIn(string path) => Index().Match(path) is { Success: true } match ? IndexIn(match) : null;

    public static string At(string path, int place) => Index().Replace(path, Text(place));

    public static string Renumbered(string text, int[] places) => Index().Replace(text, match => Text(places[IndexIn(match)]));

    private static int IndexIn(Match match) => int.Parse(match.ValueSpan, CultureInfo.InvariantCulture);

    private static string Text(int place) => place.ToString(CultureInfo.InvariantCulture);

    [GeneratedRegex(@"(?<=(options|Curve|dividends)\[)[0-9]+(?=\])")]
    private static partial Regex Index();
}
