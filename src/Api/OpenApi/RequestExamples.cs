namespace AeWeak.Api.OpenApi;

/// <summary>Endpoint metadata: the named bodies that Swagger UI offers, in order.</summary>
internal sealed record RequestExamples(IReadOnlyList<(string Name, object Body)> Items);
