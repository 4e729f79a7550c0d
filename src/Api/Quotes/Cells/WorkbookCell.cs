using System.Globalization;
using System.Text.RegularExpressions;

namespace AeWeak.Api.Quotes.Cells;

/// <summary>Writes a workbook's cell as text that can be read in one way only, with all its digits and the unit that its format shows.</summary>
internal static partial class WorkbookCell
{
    public static string Text(object value, string? format) => value switch
    {
        DateTime { Year: < ServiceLimits.FirstYear } time => Invariant(time, "HH:mm:ss"),
        DateTime day => Invariant(day, day.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss"),
        double or int => Number(Convert.ToDouble(value, CultureInfo.InvariantCulture), format ?? ""),
        _ => Words(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };

    private static string Invariant(IFormattable value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    /// <summary>A long note is cut short, since it must not stop the table beside it from being read.</summary>
    private static string Words(string text) => text[..Math.Min(text.Length, ServiceLimits.FileCellLength)].ReplaceLineEndings(" ").Trim();

    private static string Number(double value, string format)
    {
        if (format is "" or "General")
            return Digits(value);
        if (format.Contains('%') && Literal().Replace(format, "").Contains('%'))
            return $"{Digits(100 * value)}%";
        return Digits(value) + WrittenUnit().Match(format).Groups["unit"].Value;
    }

    /// <summary>A fourth decimal keeps 4.125 from passing for thousands.</summary>
    private static string Digits(double value) => Invariant(value, "G15") is var digits && digits is [.., '.', _, _, _] ? $"{digits}0" : digits;

    [GeneratedRegex("""
        "[^"]*"|[\\_*].
        """)]
    private static partial Regex Literal();

    // As in 0.0"%", 0\Y or 0 "bp", which show a unit and do not scale the number.
    [GeneratedRegex("""
        [0#](\\? )?(" ?(?<unit>%|bps?|[dwmy])"|\\(?<unit>[%dwmy]))(;|$)
        """, RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex WrittenUnit();
}
