using CsvHelper;

namespace AeWeak.Api.Jobs.Types;

/// <summary>A result as rows. A cell is a string, a number, or null for an empty one.</summary>
internal sealed record CsvTable(IReadOnlyList<string> Columns, IEnumerable<IReadOnlyList<object?>> Rows)
{
    /// <summary>An apostrophe goes before text that a spreadsheet would run as a formula. Negative numbers stay numbers.</summary>
    private static readonly CsvWriterOptions Options = new() { Injection = CsvInjection.Escape };

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using (var csv = CsvWriter.Create(bytes, Options))
        {
            foreach (var row in Rows.Prepend(Columns))
            {
                foreach (var cell in row)
                    csv.WriteField(cell is double number && !double.IsFinite(number) ? null : cell);
                csv.EndRecord();
            }
        }

        return bytes.ToArray();
    }
}
