using AeWeak.Contracts;

namespace AeWeak.Api.Quotes;

/// <summary>What the reading of one file has to tell.</summary>
internal sealed class Warnings
{
    private readonly HashSet<string> _assumed = [];

    public List<Warning> All { get; } = [];

    public void Add(string code, string message) => All.Add(new() { Code = code, Message = message });

    /// <summary>Tells once of something that the file suggests but does not state.</summary>
    public void Assume(string parameter, Func<string> what)
    {
        if (_assumed.Add(parameter))
            Add("assumed", $"{what()} If that is wrong, give {parameter}.");
    }
}
