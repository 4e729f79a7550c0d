using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>What a group's transform is differentiated by, beside time and where its factors start.</summary>
/// <param name="Factors">The request's.</param>
/// <param name="Tangents">The derivatives of its terms.</param>
/// <param name="Slots">At which to evaluate those.</param>
internal sealed record GroupRisk(RiskFactors Factors, List<GroupTangent> Tangents, double[] Slots);
