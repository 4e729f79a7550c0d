using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>Factors that read one another, are correlated, or meet in a term of X's coefficients. Groups are independent of one another.</summary>
internal sealed class FactorGroup
{
    /// <summary>A grid on more has too many nodes.</summary>
    public const int MostFactors = 3;

    /// <param name="dynamics">In the paper's coordinates.</param>
    /// <param name="variables">Its states and perhaps time, as in <see cref="Expr.Variables"/>.</param>
    /// <param name="terms">Of those states, in rising order.</param>
    public FactorGroup(Dynamics dynamics, int variables, GroupTerms terms)
    {
        (Variables, VariesBetweenJumps) = (variables, terms.VariesBetweenJumps);
        Factors = [.. StatesIn(variables).Select((state, i) => new Factor(dynamics, state, terms.Of(i)))];
        Program = Factors is [var lone] ? lone.Program : terms.Compile();
    }

    public int Variables { get; }

    public Factor[] Factors { get; }

    /// <summary>Its outputs are <see cref="GroupTerms.All"/>.</summary>
    public StraightLineProgram Program { get; }

    public bool ReadsTime => (Variables & Symbol.Time.Variables) != 0;

    public bool VariesBetweenJumps { get; }

    /// <summary>Unless it is one factor that does not read time, whose equation one banded matrix solves.</summary>
    public bool NeedsSplitting => Factors.Length > 1 || ReadsTime;

    public static int[] StatesIn(int variables) => [.. Enumerable.Range(0, Symbol.TimeSlot).Where(state => (variables >> state & 1) != 0)];
}
