using AeWeak.Contracts;

namespace AeWeak.Api.Problems;

/// <summary>Refuses a request with a problem that is ready to send.</summary>
internal sealed class ProblemException(Problem problem) : Exception(problem.Detail)
{
    public Problem Problem { get; } = problem;
}
