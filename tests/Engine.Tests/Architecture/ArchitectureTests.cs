namespace AeWeak.Engine.Tests.Architecture;

public class ArchitectureTests
{
    [Fact]
    public void Every_file_lies_in_a_layer() =>
        AssertNone(Rules.FilesInNoLayer(SourceCode.Engine), "Move these files, or give their folder a place in Rules.Layers");

    [Fact]
    public void A_folder_uses_only_the_layers_before_it() =>
        AssertNone(Rules.WrongWayUses(SourceCode.Engine), "These dependencies point against the order of Rules.Layers");

    [Fact]
    public void Solvers_see_contracts_and_never_options() =>
        AssertNone(Rules.OptionsInSolvers(SourceCode.Engine), "A solver must learn what it needs from the Contract");

    [Fact]
    public void No_line_is_too_long() =>
        AssertNone(Rules.LongLines(SourceCode.EngineFiles()), $"Name the steps of these lines, to fit {Rules.LongestLine} characters");

    [Fact]
    public void The_rules_are_applied_to_the_real_engine() =>
        Assert.Contains(SourceCode.Engine.Uses, use => use is { File: "Pricing/Pricer.cs", Symbol.Name: nameof(Sde), DeclaredIn: "Models/Sde.cs" });

    /// <summary>Assert.Empty would cut the list short.</summary>
    private static void AssertNone(IEnumerable<string> faults, string advice)
    {
        string[] distinct = [.. faults.Distinct()];
        Assert.True(distinct.Length == 0, $"{advice} ({distinct.Length} in src/Engine):\n{string.Join('\n', distinct)}");
    }
}
