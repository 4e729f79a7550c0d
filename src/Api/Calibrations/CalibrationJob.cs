using AeWeak.Api.Jobs.Types;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Calibrations;

internal sealed class CalibrationJob : JobType<CalibrationJobRequest, CalibrationResponse, CalibrationResponse>
{
    protected override CalibrationJobRequest Example { get; } = new() { Request = CalibrationEndpoints.Example };

    protected override IShardedWork<CalibrationResponse> Plan(CalibrationJobRequest job) => InputErrors.BuildOrThrow("request", job.Request, request =>
    {
        var inputs = CalibrationInputs.Of(request);
        CalibrationPlan PlanOf(CancellationToken cancellation) => inputs.Plan(EngineLimits.JobOperations, cancellation);

        var work = inputs.Quotes.AsJob(PlanOf, cancellation => PlanOf(cancellation).Run(cancellation));
        return new MappedWork<CalibrationResult, CalibrationResponse>(work, result => new CalibrationAnswer(inputs).Of(result));
    });

    protected override CalibrationResponse Answer(CalibrationJobRequest job, CalibrationResponse result, TimeSpan elapsed) => result with { ElapsedMs = elapsed.TotalMilliseconds };

    protected override CsvTable Table(CalibrationJobRequest job, CalibrationResponse answer) =>
        ResidualTable.Of((answer.Fits ?? [answer]).SelectMany(fit => fit.Residuals!, (fit, one) => (one, fit.Tenor)));
}
