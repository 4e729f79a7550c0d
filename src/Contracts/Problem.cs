namespace AeWeak.Contracts;

/// <summary>Why a request failed, as problem details (RFC 9457).</summary>
public sealed record Problem
{
    /// <summary>Always <c>about:blank</c>; <c>code</c> tells problems apart.</summary>
    public required string Type { get; init; }

    /// <summary>The name of the HTTP status.</summary>
    public required string Title { get; init; }

    /// <summary>The HTTP status.</summary>
    public required int Status { get; init; }

    /// <summary>A stable name for programs to branch on, such as <c>invalidInput</c> or <c>workLimit</c>.</summary>
    public required string Code { get; init; }

    /// <summary>The cause, for people. Its wording may change.</summary>
    public required string Detail { get; init; }

    /// <summary>On a 400, what is wrong and what is allowed, keyed by path such as <c>options[3].strike</c>. The whole body is <c>$</c>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>>? Errors { get; init; }

    /// <summary>Finds the failure in the service's log. The problem of one item within an answer has none, unless it is the service's fault.</summary>
    public string? TraceId { get; init; }
}
