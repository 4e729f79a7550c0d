using AeWeak.Api.Calibrations;
using AeWeak.Api.Jobs.Types;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Surfaces;

internal sealed class SurfaceJob : JobType<SurfaceJobRequest, SurfaceResponse, SurfaceResponse>
{
    protected override SurfaceJobRequest Example { get; } = new() { Request = SurfaceEndpoints.Example };

    protected override IShardedWork<SurfaceResponse> Plan(SurfaceJobRequest job) => InputErrors.BuildOrThrow("request", job.Request, request =>
    {
        var inputs = new SurfaceInputs(request);
        return new MappedWork<FittedSurface, SurfaceResponse>(inputs.AsJob(EngineLimits.JobOperations), inputs.Answer);
    });

    protected override SurfaceResponse Answer(SurfaceJobRequest job, SurfaceResponse result, TimeSpan elapsed) => result with { ElapsedMs = elapsed.TotalMilliseconds };

    protected override CsvTable Table(SurfaceJobRequest job, SurfaceResponse answer) => ResidualTable.Of(answer.Residuals.Select(one => (one, default(string))));
}
