namespace AeWeak.Engine.Tests.Architecture;

/// <summary>Each rule finds its fault in a small made-up engine, and nothing else.</summary>
public class RulesTests
{
    [Theory]
    [InlineData("Pricing", "Models", true)]
    [InlineData("Models", "Models", true)]
    [InlineData("Models", "Pricing", false)]
    [InlineData("Expansions", "Expansions/Weights", true)]
    [InlineData("Expansions/Weights", "Expansions", false)]
    [InlineData("Expansions/Weights", "Expansions/Composition", false)]
    [InlineData("FiniteDifferences/Solvers", "FiniteDifferences/Solvers/Averages", true)]
    [InlineData("FiniteDifferences/Solvers/Averages", "FiniteDifferences/Refinement", false)]
    [InlineData("Books", "Calibration", false)]
    [InlineData("Studies", "Books/Ladders", false)]
    public void Layers_are_ordered_even_within_one_namespace(string user, string used, bool allowed)
    {
        var code = Code(($"{user}/A.cs", "class A { B? b; }"), ($"{used}/B.cs", "class B;"));

        Assert.Equal(allowed ? [] : [$"{user}/A.cs:2 uses B, from {used}/B.cs"], Rules.WrongWayUses(code));
    }

    [Theory]
    [InlineData("class A { int Two => 1.Twice(); }", "int.Twice()")]
    [InlineData("class A { Func<int, int> f = B.Twice; }", "B.Twice(int)")]
    [InlineData("class A { List<C<int>>? list; }", "C<int>")]
    public void A_use_is_found_however_it_is_written(string text, string symbol)
    {
        var code = Code(("Models/A.cs", text), ("Pricing/B.cs", "static class B { public static int Twice(this int x) => 2 * x; } class C<T>;"));

        Assert.Contains($"Models/A.cs:2 uses {symbol}, from Pricing/B.cs", Rules.WrongWayUses(code));
    }

    [Fact]
    public void A_comment_may_point_either_way() =>
        Assert.Empty(Rules.WrongWayUses(Code(("Models/A.cs", "/// <see cref=\"B\"/>\nclass A;"), ("Pricing/B.cs", "class B;"))));

    [Fact]
    public void A_file_at_the_root_or_in_an_unlisted_folder_has_no_layer()
    {
        var code = Code(("A.cs", ""), ("Tools/B.cs", ""), ("FiniteDifferences/Tools/C.cs", ""), ("Books/Ladders/D.cs", ""), ("Expansions/E.cs", ""));

        Assert.Equal(["A.cs", "Tools/B.cs", "FiniteDifferences/Tools/C.cs"], Rules.FilesInNoLayer(code));
    }

    [Theory]
    [InlineData("Simulation", "bool F(object o) => o is Put;", "Put")]
    [InlineData("Meshes", "Option? option;", "Option")]
    [InlineData("FiniteDifferences/Solvers", "double F(Contract c) => c.Source.Expiry;", "Option.Expiry")]
    [InlineData("Expansions", "Contract? contract;", null)]
    [InlineData("Pricing", "Put? put;", null)]
    public void A_solver_may_not_touch_an_option(string folder, string member, string? symbol)
    {
        var code = Code(
            ("Products/Option.cs", "class Option { public double Expiry; } class Vanilla : Option; class Put : Vanilla; record Contract(Put Source);"),
            ($"{folder}/A.cs", $"class A {{ {member} }}"));

        Assert.Equal(symbol is null ? [] : [$"{folder}/A.cs:2 uses {symbol}"], Rules.OptionsInSolvers(code));
    }

    [Fact]
    public void Lines_are_measured_in_characters() =>
        Assert.Equal(["A.cs:2 has 161 characters"], Rules.LongLines([("A.cs", $"{new string('σ', 160)}\r\n{new string('x', 161)}\n")]));

    private static SourceCode Code(params (string Path, string Text)[] files) =>
        new([.. files.Select(file => (file.Path, $"namespace AeWeak.Engine;\n{file.Text}"))]);
}
