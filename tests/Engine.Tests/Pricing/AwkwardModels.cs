using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using static AeWeak.Engine.Tests.Support.Exact;

namespace AeWeak.Engine.Tests.Pricing;

/// <summary>A typed model that breaks the paper's assumptions, with a price that is known exactly.</summary>
internal sealed record AwkwardModel(Sde Model, Option Option, double Price, double Spot = 100, double Rate = 0);

internal static class AwkwardModels
{
    private static readonly European AtTheMoney = new(Right.Call, 100, 1);

    public static Dictionary<string, AwkwardModel> All { get; } = new()
    {
        ["kink in time"] = new(Typed.One("0", "(0.2 + 2 * max(t - 0.6, 0)) * S"), AtTheMoney, LognormalCall(100, Math.Sqrt(0.04 + 0.064 + (4 * 0.064 / 3)), 100)),
        ["jump in time"] = new(Typed.One("0", "(0.1 + 2 * step(t - 0.41) * step(0.43 - t)) * S"), AtTheMoney, LognormalCall(100, Math.Sqrt((0.98 * 0.01) + (0.02 * 4.41)), 100)),
        ["narrow event in time"] = new(Typed.One("0", "sqrt(0.04 + exp(-((t - 0.37) / 0.004)^2)) * S"), AtTheMoney, LognormalCall(100, Math.Sqrt(0.04 + (0.004 * Constants.SqrtPi)), 100)),
        ["flat start in time"] = new(Typed.One("0", "sqrt(0.04 + t^12) * S"), AtTheMoney, LognormalCall(100, Math.Sqrt(0.04 + (1 / 13.0)), 100)),
        ["no noise today"] = new(Typed.One("0", "30 * t"), AtTheMoney, NormalCall(100, 30 / Math.Sqrt(3), 100)),
        ["noise that starts late"] = new(Typed.One("0", "step(t - 0.9) * S"), AtTheMoney, LognormalCall(100, Math.Sqrt(0.1), 100)),
        ["quick decay over a long life"] = new(
            Typed.One("0", "(0.2 + 0.3 * exp(-30 * t)) * S"), new European(Right.Call, 100, 10), LognormalCall(100, Math.Sqrt(0.4 + (0.12 / 30) + (0.09 / 60)), 100)),
        ["quick decay of the drift"] = new(Typed.One("-5 * exp(-100 * t) * S", "0.2 * S"), new European(Right.Call, 100, 5), LognormalCall(100 * Math.Exp(-0.05), Math.Sqrt(0.2), 100)),
        ["noise in one short window"] = new(Typed.One("0", "0.8 * S * step(t - 5) * step(5.04 - t)"), new European(Right.Call, 100, 10), LognormalCall(100, 0.16, 100)),
        ["window between two roots"] = new(Typed.One("0", "sqrt(0.04 + 10 * step((t - 2) * (2.003 - t))) * S"), new European(Right.Call, 100, 30), LognormalCall(100, Math.Sqrt(1.23), 100)),
        ["dividend as a drift"] = new(Typed.One("-100 * S * step(t - 0.7) * step(0.702 - t)", "0.02 * S"), new European(Right.Put, 80, 1), LognormalCall(80, 0.02, 100 * Math.Exp(-0.2))),
        ["dividend with no noise"] = new(Typed.One("-25 * S * step(t - 0.51) * step(0.512 - t)", "0"), new European(Right.Call, 90, 5), (100 * Math.Exp(-0.05)) - 90),
        ["stiff mean reversion"] = new(Typed.One("1e5 * (100 - S)", "30"), AtTheMoney, NormalCall(100, 30 / Math.Sqrt(2e5), 100)),
        ["seasonal noise"] = new(Typed.One("0", "20 * sin(2 * pi * t)"), new European(Right.Put, 90, 5), NormalCall(90, 20 * Math.Sqrt(2.5), 100)),

        // Keilson and Wellner's oscillating Brownian motion ends above its start with chance σ₋ / (σ₋ + σ₊).
        ["jump in the state"] = new(Typed.One("0", "10 + 20 * step(S - 100)"), AtTheMoney, 0.25 * 30 * Math.Sqrt(2 / Math.PI)),

        // The distance from 100, plus 50, is a lognormal martingale reflected at 50.
        ["kink in the state"] = new(Typed.One("0", "0.3 * (50 + abs(S - 100))"), AtTheMoney, 25 * (Reflected(y => Math.Exp(0.3 * y), 0, -0.15, 1) - 1)),
        ["drift toward a level"] = new(Typed.One("-10 * sign(S - 100)", "20"), AtTheMoney, 10 * Reflected(y => y, 0, -0.5, 1)),

        // S + 2 tanh(S − 112) / 5 is a Brownian motion.
        ["narrow feature in the state"] = new(
            Typed.One("160 * tanh(S - 112) * (1 - tanh(S - 112)^2) / (1.4 - 0.4 * tanh(S - 112)^2)^3", "20 / (1.4 - 0.4 * tanh(S - 112)^2)"), new Digital(Right.Put, 120, 1), Phi(20.8 / 20)),

        ["absorbing boundary"] = new(Typed.One("-5", "20", 80), new Digital(Right.Put, 80, 1), Phi(-0.75) + (Math.Exp(0.5) * Phi(-1.25))),
        ["reflecting boundary"] = new(Typed.One("5", "20", 90), new European(Right.Call, 90, 1), 20 * Reflected(y => y, 0.5, 0.25, 1)),
        ["lognormal with a floor"] = new(Typed.One("0", "0.3 * S", 80), AtTheMoney, LognormalCall(100, 0.3, 100) - (1.25 * LognormalCall(64, 0.3, 100))),
        ["start on a square-root boundary"] = new(Typed.One("1", "2 * sqrt(S)", 0), new Digital(Right.Put, 0.5, 1), (2 * Phi(Math.Sqrt(0.5))) - 1, Spot: 0),
        ["boundaries on both sides"] = new(Typed.One("0.1 * (0.5 - S)", "sqrt(S * (1 - S))"), new PayoffOption("(S - 0.5)^2", 1), (0.25 / 1.2) + ((0.04 - (0.25 / 1.2)) * Math.Exp(-1.2)), Spot: 0.3),
        ["bessel drift"] = new(Typed.One("1 / S", "1", 0), new PayoffOption("S^2", 1), 4, Spot: 1),
        ["strong drift"] = new(Typed.One("100", "1"), new PayoffOption("max(S - 200.5, 0)", 1), NormalCall(200, 1, 200.5)),
        ["growth far past the noise"] = new(Typed.One("r * S", "0.001"), new European(Right.Call, 164.87, 10), Math.Exp(-0.5) * NormalCall(100 * Math.Exp(0.5), 0.001 * Math.Sqrt((Math.E - 1) / 0.1), 164.87), Rate: 0.05),
        ["exponential underlying"] = new(
            Sde.Parse(new SdeDefinition([new("x", "-2 * x", ["0.5"])]) { Underlying = "100 * exp(x)" }), AtTheMoney, LognormalCall(100 * Math.Exp((1 - Math.Exp(-4)) / 32), Math.Sqrt((1 - Math.Exp(-4)) / 16), 100), Spot: 0),

        // At a correlation of ±1 a normal SABR forward is a lognormal volatility, shifted.
        ["correlation of one"] = new(Sde.Sabr(20, 0, 0.5, 1), new European(Right.Call, 110, 1), LognormalCall(40, 0.5, 50)),
        ["correlation of minus one"] = new(Sde.Sabr(20, 0, 0.5, -1), new European(Right.Put, 110, 1), LognormalCall(40, 0.5, 30)),
        ["one noise for two states"] = new(
            Sde.Parse(new SdeDefinition([new("S", "0", ["20"]), new("y", "0", ["10"]) { Initial = 0 }])), new PayoffOption("max(S - y - 105, 0)", 1), NormalCall(100, 10, 105)),
        ["running average"] = new(WithIntegral("20", "S"), new PayoffOption("max(A - 105, 0)", 1), NormalCall(100, 20 / Math.Sqrt(3), 105)),
        ["running average as the underlying"] = new(WithIntegral("20", "S", "A"), new European(Right.Call, 105, 1), NormalCall(100, 20 / Math.Sqrt(3), 105)),
        ["geometric average"] = new(WithIntegral("0.3 * S", "log(S)"), new PayoffOption("max(exp(A) - 100, 0)", 1), LognormalCall(100 * Math.Exp(-0.0075), 0.3 / Math.Sqrt(3), 100)),
        ["a clock as a state"] = new(WithIntegral("(0.1 + 0.3 * A) * S", "1"), AtTheMoney, LognormalCall(100, Math.Sqrt(0.07), 100)),
        ["volatility that stays zero"] = new(Sde.Sabr(0, 0.5, 0.4, -0.3), new European(Right.Call, 90, 1), 100 - (90 * Math.Exp(-0.05)), Rate: 0.05),

        // The inverse of a Bessel process of dimension 3, whose mean Johnson and Helms give.
        ["martingale defect"] = new(Typed.One("0", "0.01 * S^2"), new European(Right.Call, 0, 1), 100 * ((2 * Phi(1)) - 1)),
        ["martingale defect in a window"] = new(Typed.One("0", "0.02 * S^2 * step(t - 0.1) * step(0.35 - t)"), new European(Right.Call, 0, 1), 100 * ((2 * Phi(1)) - 1)),

        ["payoff far past the usual reach"] = new(Sde.BlackScholes(0.2), new PayoffOption("1e9 * step(S - 350)", 1), 1e9 * Phi((-Math.Log(3.5) / 0.2) - 0.1)),
        ["jump of the payoff beside a boundary"] = new(Typed.One("0", "20", 80), new PayoffOption("100 * step(80.5 - S)", 1), 100 * (Phi(-0.975) + Phi(-1.025))),
        ["log contract"] = new(Sde.BlackScholes(0.3), new PayoffOption("-200 * log(S / 100)", 2), 18),
        ["square"] = new(Sde.BlackScholes(0.3), new PayoffOption("S^2 / 100", 2), 100 * Math.Exp(0.18)),
        ["narrow butterfly"] = new(
            Sde.BlackScholes(0.3), new PayoffOption("1000 * max(0.1 - abs(S - 107), 0)", 1), 1000 * (LognormalCall(100, 0.3, 106.9) - (2 * LognormalCall(100, 0.3, 107)) + LognormalCall(100, 0.3, 107.1))),
        ["payoff on the variance"] = new(Sde.Heston(0.04, 2, 0.09, 0.9, -0.7), new PayoffOption("1000 * v", 1), 90 - (50 * Math.Exp(-2))),
        ["best of two"] = new(Sde.Parse(Typed.Two(("0", "0.3 * S"), ("0", "0.2 * v"), 90, 0.5)), new PayoffOption("max(S, v)", 1), 90 + LognormalCall(100, Math.Sqrt(0.07), 90)),
        ["both above"] = new(Sde.Parse(Typed.Two(("0", "20"), ("0", "10"), 50, 0.5)), new PayoffOption("100 * step(S - 100) * step(v - 50)", 1), 100 / 3.0),
    };

    private static Sde WithIntegral(string noise, string rate, string? underlying = null) =>
        Sde.Parse(new SdeDefinition([new("S", "0", [noise]), new("A", rate, ["0"]) { Initial = 0 }]) { Underlying = underlying });

    /// <summary>The mean of a function of a unit Brownian motion with drift, reflected at zero.</summary>
    private static double Reflected(Func<double, double> function, double start, double drift, double time)
    {
        var root = Math.Sqrt(time);
        return GaussLegendreRule.Integrate(
            y => function(y) * (Normal.PDF(start + (drift * time), root, y)
                + (Math.Exp(2 * drift * y) * (Normal.PDF(-start - (drift * time), root, y) - (2 * drift * Phi(-(y + start + (drift * time)) / root))))),
            0, 12, 128);
    }
}
