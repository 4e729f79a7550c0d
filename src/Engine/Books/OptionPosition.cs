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

    internal double Size => Quantity * Multiplier;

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
