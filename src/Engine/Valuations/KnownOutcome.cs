using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Valuations;

/// <summary>Options of one expiry whose payoff is certain, because they expire now or because nothing random drives it.</summary>
internal static class KnownOutcome
{
    /// <summary><paramref name="atExpiry"/> gives a process's slots at expiry; without it they are today's.</summary>
    public static Valuation[] Price(PricingRequest request, Option[] options, MethodRun method, double? errorEstimate, Func<Process, double[]>? atExpiry = null)
    {
        atExpiry ??= process => process.Slots;
        var expiry = options[0].Expiry;
        Expr[] payoffs = [.. options.Select(option => option.PayoffIn(request.Process.Shape))];
        var prices = At(request.Process);
        if (!prices.All(double.IsFinite))
            throw new NumericalFailureException("The state at expiry is certain, but it or the payoff has no finite value.");

        Valuation[] valuations = [.. prices.Select(price => new Valuation(price + 0, errorEstimate, method, []))];
        if (request.WantsGreeks)
            new Bumps(request, Math.Max(expiry, 1e-6), prices, Repricing(payoffs, atExpiry(request.Process))).AddGreeks(valuations);
        return valuations;

        double[] At(Process process)
        {
            var slots = atExpiry(process);
            return [.. payoffs.Select(payoff => process.Discount(expiry) * payoff.Evaluate(slots))];
        }

        // On a kink of the payoff there are no derivatives, and at expiry no time is left to pass.
        Func<Process, double[]> Repricing(Expr[] formulas, double[] slots)
        {
            bool[] onKink = [.. formulas.Select(payoff => payoff.Switches().Any(@switch => @switch.Evaluate(slots) == 0))];
            return moved => (moved.Today > expiry ? prices : At(moved)).Select((price, i) => onKink[i] ? double.NaN : price).ToArray();
        }
    }
}
