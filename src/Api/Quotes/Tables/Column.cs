using AeWeak.Api.Json;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>A column with a meaning. Its key is the known heading that it matched, or empty.</summary>
internal sealed record Column(int Index, string Title, Meaning Meaning, int Rank = 0, string Key = "", OptionRight? Side = null)
{
    /// <summary>The rank of a column that the query names.</summary>
    public const int Named = -1;

    public Unit? Unit { get; } = Headings.UnitIn(Title);

    public string Name => Title.Length > 0 ? CellText.Quoted(Title) : $"column {Index + 1}";

    public static string ParameterOf(Meaning meaning) => $"{ContractJson.NameOf(meaning)}Column";
}
