namespace AeWeak.Api.Jobs.Storage;

/// <summary>A piece of a job that one worker does: a shard, or the advance that follows a round of them.</summary>
/// <param name="JobId">The job.</param>
/// <param name="Round">How many times its shards had been planned.</param>
/// <param name="Shard">The shard's key; null for the advance.</param>
internal sealed record Step(string JobId, long Round, string? Shard);

/// <summary>A step that a worker has begun.</summary>
/// <param name="Request">The job's JSON.</param>
/// <param name="JobStartedAt">When its first step began.</param>
/// <param name="Attempts">How many times this step has been begun, this one included.</param>
internal sealed record BegunStep(byte[] Request, DateTimeOffset JobStartedAt, long Attempts);
