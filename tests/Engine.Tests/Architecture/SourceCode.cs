using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace AeWeak.Engine.Tests.Architecture;

/// <summary>A place where code uses a type or a member, and the file that declares it.</summary>
internal sealed record Use(string File, int Line, ISymbol Symbol, string DeclaredIn)
{
    public override string ToString() => $"{File}:{Line} uses {Symbol.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat)}";
}

/// <summary>Source files with their names resolved by the compiler. Public types share one namespace, so using directives would not do.</summary>
internal sealed class SourceCode
{
    /// <summary>Source generators do not run here, so the methods that they would write stay empty.</summary>
    private const string PartialMethodWithoutBody = "CS8795";

    private static readonly string[] ImplicitUsings =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading", "System.Threading.Tasks"];

    private static readonly string EngineFolder = FindEngineFolder();
    private static readonly Lazy<SourceCode> CompiledEngine = new(() => new([.. EngineFiles()]));

    public SourceCode(params (string Path, string Text)[] files)
    {
        SyntaxTree[] trees = [.. files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path))];
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        var compilation = CSharpCompilation.Create("Checked", [GlobalUsings(), .. trees], Libraries(), options);

        // A name that did not resolve would pass every rule.
        Assert.DoesNotContain(compilation.GetDiagnostics(), found => found is { Severity: DiagnosticSeverity.Error, Id: not PartialMethodWithoutBody });
        Files = [.. files.Select(file => file.Path)];
        Uses = [.. trees.SelectMany(tree => UsesIn(compilation.GetSemanticModel(tree)))];
    }

    public static SourceCode Engine => CompiledEngine.Value;

    public IReadOnlyList<string> Files { get; }

    /// <summary>Every use of what these files declare. Comments use nothing.</summary>
    public IReadOnlyList<Use> Uses { get; }

    /// <summary>The paths are relative to src/Engine, with forward slashes.</summary>
    public static IEnumerable<(string Path, string Text)> EngineFiles() =>
        from file in Directory.EnumerateFiles(EngineFolder, "*.cs", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
        let path = Path.GetRelativePath(EngineFolder, file).Replace('\\', '/')
        where path.Split('/')[0] is not ("bin" or "obj")
        select (path, File.ReadAllText(file));

    private static IEnumerable<Use> UsesIn(SemanticModel model) =>
        from node in model.SyntaxTree.GetRoot().DescendantNodes()
        where node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax
        let symbol = model.GetSymbolInfo(node).Symbol
        where symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol or IEventSymbol
        from declaration in symbol.OriginalDefinition.Locations
        where declaration.IsInSource && symbol.ContainingType is not ({ IsTupleType: true } or { IsAnonymousType: true })
        let line = node.GetLocation().GetLineSpan().StartLinePosition.Line + 1
        select new Use(model.SyntaxTree.FilePath, line, symbol, declaration.SourceTree!.FilePath);

    private static SyntaxTree GlobalUsings()
    {
        var declared =
            from item in XDocument.Load(Path.Combine(EngineFolder, "Engine.csproj")).Descendants("Using")
            let name = (string)item.Attribute("Include")!
            select item.Attribute("Alias") is { } alias ? $"{alias.Value} = {name}" : name;
        return CSharpSyntaxTree.ParseText(string.Concat(ImplicitUsings.Concat(declared).Select(name => $"global using {name};")));
    }

    private static IEnumerable<MetadataReference> Libraries() =>
        from path in ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
        where !Path.GetFileName(path).StartsWith("AeWeak.", StringComparison.Ordinal)
        select MetadataReference.CreateFromFile(path);

    private static string FindEngineFolder()
    {
        var directory = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(directory.FullName, "AeWeakService.sln")))
            directory = directory.Parent ?? throw new InvalidOperationException("These tests must run inside the repository.");
        return Path.Combine(directory.FullName, "src", "Engine");
    }
}
