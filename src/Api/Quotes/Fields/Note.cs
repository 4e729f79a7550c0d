using System.Text.RegularExpressions;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>What the notes above a row say of it, as "Calls" or "March 17, 2023" do over a block of a chain.</summary>
internal sealed record Section(OptionRight? Right, Note? Expiry)
{
    public Section After(Note note) => new(note.NamesRights ? note.Right : Right, note is { Date: not null, IsQuoteTime: false, IsFileTime: false } ? note : Expiry);
}

/// <summary>A title, a footer or another row that is no data.</summary>
internal sealed partial class Note
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    public Note(Row row, string text)
    {
        Row = row;
        Text = text.Length > ServiceLimits.FileCellLength ? text[..ServiceLimits.FileCellLength] : text;
        Date = WrittenDate.Within(Text);
        IsExpiry = ExpiryWords().IsMatch(Text);
        IsFileTime = !IsExpiry && FileWords().IsMatch(Text);
        IsQuoteTime = !IsExpiry && !IsFileTime && QuoteWords().IsMatch(Text);
        var rights = RightWords().Matches(Text).Select(word => CellText.Right(word.Value)).Distinct().ToList();
        NamesRights = rights.Count > 0;
        Right = rights is [var only] ? only : null;
    }

    public Row Row { get; }

    public string Text { get; }

    public WrittenDate? Date { get; }

    public bool IsExpiry { get; }

    /// <summary>Its date is that of the quotes.</summary>
    public bool IsQuoteTime { get; }

    /// <summary>Its date is when the file was made, which may be later.</summary>
    public bool IsFileTime { get; }

    public bool NamesRights { get; }

    public OptionRight? Right { get; }

    /// <summary>A row's notes: one, or two where it gives both the day of the quotes and their expiry.</summary>
    public static Note[] In(Row row)
    {
        var text = row.Text;
        return Label().Matches(text).Take(8).FirstOrDefault(label => WrittenDate.Within(text[..label.Index]) is not null) is { } second && WrittenDate.Within(text[second.Index..]) is not null
            ? [new(row, text[..second.Index]), new(row, text[second.Index..])]
            : [new(row, text)];
    }

    [GeneratedRegex(@"\b(expir|exp\b|maturity)", Options)]
    private static partial Regex ExpiryWords();

    [GeneratedRegex(@"\b(export|generat|creat|print|saved|report|download)", Options)]
    private static partial Regex FileWords();

    [GeneratedRegex(@"\b(date|as.?of|as on|valuation|quotes? (for|on))|[0-9]:[0-9]{2}", Options)]
    private static partial Regex QuoteWords();

    [GeneratedRegex(@"\b(expir|exp\b|maturity|as.?of|valuation|quote date)", Options)]
    private static partial Regex Label();

    [GeneratedRegex(@"\b(call|put)s?\b", Options)]
    private static partial Regex RightWords();
}
