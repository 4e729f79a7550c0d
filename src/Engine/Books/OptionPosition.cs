using AeWeak.Engine.Errors;

namespace AeWeak.Engine;

/// <summary>A holding of one option.</summary>
public sealed class OptionPosition
{
    /// <summary>A position is worth its quantity times its multiplier times the option's price.</summary>
    /// <param name="option">What is held.</param>
    /// <param name="quantity">The number of contracts; negative if short.</param>
    /// <param name="multiplier">The units in one contract, above 0.</param>
    /// <exception cref="InvalidInputException">The quantity or the multiplier is out of range.</exception>
    public OptionPosition(Option option, double quantity = 1, double multiplier = 1)
    {
        ArgumentNullException.ThrowIfNull(option);
        CheckSize(quantity, multiplier);
        (Option, Quantity, Multiplier) = (option, quantity, multiplier);
    }

    /// <summary>What is held.</summary>
    public Option Option { get; }

    /// <summary>The number of contracts; negative if short.</summary>
    public double Quantity { get; }

    /// <summary>The units in one contract.</summary>
    public double Multiplier { get; }

    /// <summary>Under Black–Scholes or Bachelier, the option's own, in place of the model's <c>sigma</c>. A scenario's bump adds to it.</summary>
    public double? Volatility { get; init; }

    internal double Size => Quantity * Multiplier;

    /// <exception cref="InvalidInputException">It has a volatility that is out of range, or that the model or the method cannot take.</exception>
    internal OptionPosition CheckedFor(Sde model, PricingMethod method)
    {
        if (Volatility is not { } own)
            return this;
        var checks = new InputChecks();
        if (model.BuiltIn != BuiltInModels.BlackScholes && model.BuiltIn != BuiltInModels.Bachelier)
            checks.Add("volatility", $"Replaces the sigma of blackScholes or bachelier, but the model is {model.BuiltIn?.Type ?? "another"}.");
        else if (method is MonteCarlo or Euler or Cubature)
            checks.Add("volatility", "The options of a simulation share its paths, and so one volatility. Use the method auto.");
        else
            checks.InRange("volatility", own, model.BuiltIn.Parameters[0].Minimum, model.BuiltIn.Parameters[0].Maximum);
        checks.ThrowIfAny();
        return this;
    }

    internal static void CheckSize(double quantity, double multiplier)
    {
        var checks = new InputChecks();
        checks.Bounded("quantity", quantity);
        if (!(multiplier > 0 && multiplier <= EngineLimits.Magnitude))
        {
            var range = $"Must be above 0 and at most {EngineLimits.Magnitude:G6}, but is {multiplier}.";
            checks.Add("multiplier", $"{range} A short position has a negative quantity.");
        }

        checks.ThrowIfAny();
    }
}
