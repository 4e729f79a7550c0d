namespace AeWeak.Engine.Errors;

/// <summary>The exceptions by which a method declines a request. Any other is a bug.</summary>
internal static class Refusals
{
    private const string MethodPath = "method";

    public static bool Is(Exception exception) => exception is InvalidInputException or WorkLimitException or NumericalFailureException;

    /// <summary>Turns the paths of a price request into those of a benchmark, where the method stands apart from the request.</summary>
    public static InvalidInputException Renamed(InvalidInputException invalid, string methodPath)
    {
        return new([.. invalid.Errors.Select(error => error with { Path = InBenchmark(error.Path) })], invalid.Code);

        string InBenchmark(string path) => path.Split('.')[0] == MethodPath ? methodPath + path[MethodPath.Length..] : $"request.{path}";
    }
}
