using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Expansions.Weights;

/// <summary>
/// The step for a drift of order ε^0, which expands around the flow x′ = b(x). With J = ∇b along it, the proxy's
/// covariance solves Σ′ = JΣ + ΣJᵀ + a, and ∂P_j/∂t gains ξ·J∇P_j. The unknowns are the state, the upper triangle of
/// Σ by rows, and the coefficients of P_1 to P_m.
/// </summary>
/// <param name="Dynamics">The coefficients.</param>
/// <param name="Rates">Reads the model's slots, then the unknowns; gives the unknowns' derivatives.</param>
/// <param name="Monomials">Those of P_1 to P_m.</param>
internal sealed record FlowEquations(Dynamics Dynamics, StraightLineProgram Rates, Monomial[][] Monomials)
{
    public int UnknownCount => Rates.OutputRegisters.Length;

    public static FlowEquations Derive(Dynamics dynamics, int order, WorkMeter meter)
    {
        var builder = new ProgramBuilder(meter);
        var all = Enumerable.Range(0, dynamics.Dimension).ToArray();
        var driftExpander = new TaylorExpander(builder, order + 1, inTime: false);
        var covarianceExpander = new TaylorExpander(builder, order, inTime: false);
        Polynomial[] drift = [.. dynamics.Drift.Select(driftExpander.Expand)];
        var covariance = Dynamics.Symmetric(all.Length, (i, j) => covarianceExpander.Expand(dynamics.Covariance[i][j]));

        var next = dynamics.SlotCount + all.Length;
        var proxy = Dynamics.Symmetric(all.Length, (_, _) => builder.Input(next++));
        List<Value> rates = [.. drift.Select(series => series.ConstantTerm)];
        rates.AddRange(all.SelectMany(i => all[i..].Select(j => builder.Sum(
        [
            ProgramBuilder.Product(covariance[i][j].ConstantTerm, Value.One),
            .. all.Select(k => ProgramBuilder.Product(Jacobian(i, k), proxy[k][j])),
            .. all.Select(k => ProgramBuilder.Product(Jacobian(j, k), proxy[k][i])),
        ]))));

        var recursion = new WeightRecursion(builder, [.. proxy.Select(row => RawStep.Multiplier(Value.Zero, row, default))]);
        recursion.AddTerms(drift, covariance, driftScaling: 0);
        while (recursion.Series.Count <= order)
        {
            var source = recursion.NextSource().Total();
            var rate = new PolynomialSum(builder).Add(source, Value.One);
            var unknown = new Polynomial();

            // J carries a coefficient to other monomials, which become unknowns in their turn.
            var pending = new Queue<Monomial>(source.Keys);
            while (pending.TryDequeue(out var monomial))
            {
                if (unknown.ContainsKey(monomial))
                    continue;
                unknown[monomial] = builder.Input(next++);
                foreach (var (i, k) in all.SelectMany(i => all.Where(k => monomial[k] > 0 && !Jacobian(i, k).IsZero).Select(k => (i, k))))
                {
                    var moved = monomial.Raised(k, -1).Raised(i);
                    rate.Add(moved, unknown[monomial], monomial[k] * Jacobian(i, k));
                    pending.Enqueue(moved);
                }
            }

            var total = rate.Total();
            rates.AddRange(unknown.Keys.Select(monomial => total.GetValueOrDefault(monomial)));
            recursion.Series.Add(unknown);
        }

        Monomial[][] monomials = [.. recursion.Series.Skip(1).Select(polynomial => polynomial.Keys.ToArray())];
        return new FlowEquations(dynamics, builder.Compile(rates), monomials);

        Value Jacobian(int i, int k) => drift[i].GetValueOrDefault(Monomial.Of(k));
    }

    /// <summary>The unknowns, as the inputs that follow the model's slots.</summary>
    public RawStep ReadSolution(ProgramBuilder builder)
    {
        var next = Dynamics.SlotCount;
        Value[] mean = [.. Dynamics.Drift.Select(_ => builder.Input(next++))];
        var covariance = Dynamics.Symmetric(Dynamics.Dimension, (_, _) => builder.Input(next++));
        List<Polynomial> series = [Polynomial.Of(Value.One)];
        foreach (var monomials in Monomials)
        {
            series.Add([]);
            foreach (var monomial in monomials)
                series[^1][monomial] = builder.Input(next++);
        }

        return new RawStep(mean, covariance, [.. series]);
    }
}
