using System.Diagnostics;
using AeWeak.Api.Hosting;
using AeWeak.Api.OpenApi;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Calibrations;

internal static class CalibrationEndpoints
{
    /// <summary>A made-up surface with a skew that flattens in time.</summary>
    public static CalibrationRequest Example { get; } = new()
    {
        Model = new() { Type = "heston" },
        Market = new() { Spot = 100, Rate = 0.03, DividendYield = 0.01 },
        Quotes =
        [
            .. Smile(0.25, [80, 90, 100, 110, 120], [0.286, 0.242, 0.196, 0.166, 0.165]),
            .. Smile(1, [70, 85, 100, 115, 130], [0.284, 0.24, 0.2, 0.172, 0.162]),
            .. Smile(2, [60, 80, 100, 120, 150], [0.282, 0.24, 0.208, 0.184, 0.167]),
        ],
    };

    private static RequestExamples Examples => new(
    [
        ("surface", Example),
        ("swaption", new CalibrationRequest
        {
            Model = new() { Type = "sabr", Beta = 0.5, Shift = 0.03 },
            Fixed = ["beta"],
            Bounds = new Dictionary<string, IReadOnlyList<double?>> { ["rho"] = [-0.9, 0.9] },
            Market = new() { Forward = 0.004 },
            Quotes = [.. new[] { (-0.01, 0.0052), (-0.005, 0.0053), (0, 0.0056), (0.005, 0.0061), (0.01, 0.0067) }
                .Select(point => new Quote { Expiry = 2, Tenor = "5Y", StrikeOffset = point.Item1, ImpliedNormalVolatility = point.Item2 })],
        }),
    ]);

    public static void MapCalibrations(this IEndpointRouteBuilder routes) => routes
        .MapCompute<CalibrationRequest, CalibrationResponse>("/calibrations", Calibrate)
        .WithName("calibrate")
        .WithTags("Calibration")
        .WithSummary("Fit a model to quotes")
        .WithDescription("Fits any model, typed ones too, by its true prices. Prices beat a quote's own volatility, and out-of-the-money quotes beat in-the-money ones. The answer's model and market are ready for /v1/prices.")
        .WithMetadata(Examples);

    private static CalibrationResponse Calibrate(CalibrationRequest request, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var inputs = CalibrationInputs.Of(request);
        var answer = new CalibrationAnswer(inputs).Of(inputs.Plan(Calibrator.Work).Run(cancellation));
        return answer with { ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds };
    }

    private static IEnumerable<Quote> Smile(double expiry, double[] strikes, double[] volatilities) =>
        strikes.Zip(volatilities, (strike, volatility) => new Quote { Expiry = expiry, Strike = strike, ImpliedVolatility = volatility });
}
