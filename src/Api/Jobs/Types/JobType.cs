using AeWeak.Api.Json;
using AeWeak.Contracts;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Jobs.Types;

/// <summary>
/// A kind of job. A new one needs a subclass, its line in <see cref="JobRegistration"/>, and its record's attribute on
/// <see cref="JobRequest"/>. It keeps no state: each call may come on another replica.
/// </summary>
/// <typeparam name="TRequest">Its variant of the request.</typeparam>
/// <typeparam name="TResult">What the engine's work ends in.</typeparam>
/// <typeparam name="TAnswer">The contract record of its JSON result.</typeparam>
internal abstract class JobType<TRequest, TResult, TAnswer> : IJobType
    where TRequest : JobRequest
    where TResult : class
{
    Type IJobType.RequestType => typeof(TRequest);

    Type IJobType.AnswerType => typeof(TAnswer);

    JobRequest IJobType.Example => Example;

    /// <summary>For Swagger UI.</summary>
    protected abstract TRequest Example { get; }

    IShardedWork<JobOutput> IJobType.Open(JobRequest request, Func<TimeSpan> elapsed) =>
        new MappedWork<TResult, JobOutput>(Plan((TRequest)request), result => Present((TRequest)request, result, elapsed()));

    /// <summary>Checks the request and computes nothing: it runs at submission, where a fault is a 400, and again for each shard.</summary>
    protected abstract IShardedWork<TResult> Plan(TRequest job);

    /// <summary>The JSON result. The time is that on the clock since a worker first took the job up.</summary>
    protected abstract TAnswer Answer(TRequest job, TResult result, TimeSpan elapsed);

    protected abstract CsvTable Table(TRequest job, TAnswer answer);

    /// <summary>Each name becomes part of a URL, and has no extension.</summary>
    protected virtual IEnumerable<(string Name, string Svg)> Figures(TResult result, TAnswer answer) => [];

    private JobOutput Present(TRequest job, TResult result, TimeSpan elapsed)
    {
        var answer = Answer(job, result, elapsed);
        return new(ContractJson.Write(answer), Table(job, answer).ToBytes(), [.. Figures(result, answer)]);
    }
}

/// <summary>A <see cref="JobType{TRequest, TResult, TAnswer}"/> as the machinery sees it.</summary>
internal interface IJobType
{
    Type RequestType { get; }

    Type AnswerType { get; }

    JobRequest Example { get; }

    IShardedWork<JobOutput> Open(JobRequest request, Func<TimeSpan> elapsed);
}

/// <summary>A result as it is stored and served, so that no later release needs to understand it.</summary>
internal sealed record JobOutput(byte[] Json, byte[] Csv, IReadOnlyList<(string Name, string Svg)> Figures);
