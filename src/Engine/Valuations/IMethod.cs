using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.Valuations;

/// <summary>A way to price contracts for one request. The routing table lists these, and gives each contract to the first that takes it.</summary>
internal interface IMethod
{
    /// <summary>How a refusal names it, such as "The method hagan".</summary>
    string Name { get; }

    /// <summary>The features that it is written for. It is never given a contract whose model has a feature beyond these.</summary>
    ModelFeatures Knows { get; }

    /// <summary>Null if it takes the contract. It is asked for every option, so it must be quick.</summary>
    Refusal? WhyNot(Contract contract);

    /// <summary>One for each, with its risk if Greeks are wanted. Null passes a contract on to the next method, after an attempt that fell short.</summary>
    Valuation?[] Price(Contract[] contracts);
}

internal static class MethodQueries
{
    /// <summary>The parts of a model that matter to a contract, and that a method does not know.</summary>
    public static ModelFeatures Lacks(this IMethod method, Process process, Contract contract) =>
        process.FeaturesUntil(contract.Expiry) & ~method.Knows;

    public static bool Takes(this IMethod method, Process process, Contract contract) =>
        method.Lacks(process, contract) == ModelFeatures.None && method.WhyNot(contract) is null;
}

/// <summary>Why a method cannot take a contract.</summary>
/// <param name="Reason">To follow the method's name, such as "takes european and digital options".</param>
/// <param name="IsOfModel">Whether the model or the market is the cause, so that no other option would fare better.</param>
internal readonly record struct Refusal(string Reason, bool IsOfModel = false)
{
    public static Refusal NotVanilla => new("takes european and digital options");

    public static Refusal NotTerminal => new("takes only options that pay by the state at expiry");
}
