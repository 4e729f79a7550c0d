using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Sensitivities;

namespace AeWeak.Engine.Products;

/// <summary>Options that expire now, which every method prices alike.</summary>
internal static class Expired
{
    public static Valuation[] Price(PricingRequest request, Option[] options, MethodRun method, double? errorEstimate)
    {
        Expr[] payoffs = [.. options.Select(option => option.PayoffIn(request.Process.Shape))];
        var prices = At(request.Process);
        if (!prices.All(double.IsFinite))
            throw new NumericalFailureException("The payoff has no finite value at today's state.");
        Valuation[] valuations = [.. prices.Select(price => new Valuation(price + 0, errorEstimate, method, []))];
        if (request.WantsGreeks)
        {
            // These are the payoff's own derivatives. On a kink there are none, and no time is left to pass.
            bool[] onKink = [.. payoffs.Select(payoff => payoff.Switches().Any(@switch => @switch.Evaluate(request.Process.Slots) == 0))];
            new Bumps(request, expiry: 1e-6, prices, moved => moved.Today > 0 ? prices : [.. At(moved).Select((price, i) => onKink[i] && price != prices[i] ? double.NaN : price)]).AddGreeks(valuations);
        }

        return valuations;

        double[] At(Process process) => [.. payoffs.Select(payoff => payoff.Evaluate(process.Slots))];
    }
}
