namespace AeWeak.Api.Problems;

/// <summary>Paths into a request, such as <c>options[3].strike</c>.</summary>
internal static class FieldPath
{
    public const string Root = "$";

    public static string Join(string parent, string child) => parent == Root ? child : child == Root ? parent : $"{parent}.{child}";

    public static string Item(string list, int index) => $"{list}[{index}]";
}
