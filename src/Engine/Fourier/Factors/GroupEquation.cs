using AeWeak.Engine.Expressions;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>
/// A group's transform in the limit of small steps: the equation of <see cref="FactorEquation"/>, on a grid of its factors.
/// <see cref="SplitStepper"/> has order 1 and damps, so it runs with several numbers of steps, and the results are extrapolated to steps of
/// no length. Only results are combined, so that is as stable as the scheme itself.
/// </summary>
internal sealed class GroupEquation : IFactorTransform
{
    /// <summary>The steps over the whole expiry for each one that a resolution names.</summary>
    private const int StepsPerUnit = 2;

    /// <summary>
    /// As a share of an input's size. Derivatives are differences on one grid, on which the solution is smooth in every input. They keep about
    /// five digits, and cost half of what tangent equations would.
    /// </summary>
    private const double Bump = 1e-6;

    /// <summary>In multiply-adds, of sorting one term at one node.</summary>
    private const double CostOfTerm = 30;

    private readonly FactorRanges _ranges;
    private readonly FactorGroup _group;
    private readonly FactorRange[] _own;
    private readonly (int Nodes, int[] Steps) _resolution;
    private readonly Piece[] _legs;
    private readonly int[] _order;
    private readonly GroupRisk? _risk;
    private readonly WorkMeter _meter;
    private readonly double _action;

    /// <summary>Today's growth of the forward. It is taken from the drift and put back exactly, which leaves the steps less to follow.</summary>
    private readonly double _growth;

    /// <param name="ranges">Of all factors.</param>
    /// <param name="group">Its index.</param>
    /// <param name="action">At which the domain is truncated.</param>
    /// <param name="resolution">The nodes along each factor, and the steps of each run.</param>
    /// <param name="risk">Null for no derivatives.</param>
    /// <param name="meter">Counts the work.</param>
    public GroupEquation(FactorRanges ranges, int group, double action, (int Nodes, int[] Steps) resolution, GroupRisk? risk, WorkMeter meter)
    {
        (_ranges, _group, _own) = (ranges, ranges.Model.Separation.Groups[group], ranges.ByGroup[group]);
        (_action, _resolution, _risk, _meter) = (action, resolution, risk, meter);
        _legs = _group.ReadsTime ? ranges.Legs : [new Piece(0, ranges.Model.Expiry, 1)];
        var (model, terms) = (ranges.Model, _group.Factors[0].Terms);
        _growth = model.Value(terms.Drift) + (Pole * model.Value(terms.Variance) / 2);

        // The factor that explains most of X's variance has the stiffest axis, which is best solved last.
        _order = [.. Enumerable.Range(0, _own.Length).OrderBy(i => Explained(_group.Factors[i].Terms))];

        double Explained(FactorTerms own) => Math.Pow(model.Value(own.Covariance), 2) / model.Value(own.OwnVariance);
    }

    public IEnumerable<int> NodeCounts => _own.Select(_ => _resolution.Nodes);

    /// <summary>Of one call of <see cref="At"/>, in multiply-adds.</summary>
    public double Cost => (_risk is null ? 1 : 2 + _risk.Tangents.Count) * CostOfSolution;

    public double Bytes => Nodes * SplitStepper.BytesOfNode(_own.Length);

    /// <summary>Whether a parameter moves the level at which a factor's noise vanishes. The grid stays as it is, so it cannot follow that.</summary>
    public bool BumpsBoundary => _risk is not null && _own.Index().Any(own => own.Item.Boundary is not null && _risk.Tangents.Exists(tangent =>
    {
        using var machine = new LaneMachine(tangent.Terms, _risk.Slots);
        machine.Set(own.Item.Factor.State, LaneMath.All(own.Item.Floor));
        machine.Run();
        return Math.Abs(machine[GroupTerms.OwnCovarianceIndex(own.Index, own.Index)][0]) > 0;
    }));

    private double Nodes => Math.Pow(_resolution.Nodes, _own.Length);

    private double Pole => _ranges.Model.Separation.IsExponential ? 1 : 0;

    private double CostOfSolution
    {
        get
        {
            var steps = _resolution.Steps.Sum(units => StepsOver(_legs, units));
            var factorings = _group.VariesBetweenJumps ? steps : _resolution.Steps.Length * _legs.Length;
            var readings = _group.ReadsTime ? factorings : 1;
            var ofReading = _group.Program.Operations + (CostOfTerm * GroupTerms.OwnDriftIndex(_own.Length));
            var ofSolves = (steps * SplitStepper.CostOfStep(_own.Length)) + (factorings * SplitStepper.CostOfFactoring(_own.Length));
            return Nodes * (ofSolves + (readings * ofReading));
        }
    }

    /// <summary>All levels reach a boundary or none does, so that they differ by resolution alone.</summary>
    private GroupAxis[] Axes => field ??= Array.ConvertAll(
        _own, range => new GroupAxis(range, _action, startsOnBoundary: range.Within(_ranges.Action).Low == range.Boundary, _resolution.Nodes));

    public static int StepsOver(Piece[] legs, int units) => legs.Sum(leg => StepsOver(leg, units));

    public ComplexQuad At(ComplexQuad lambda, Span<ComplexQuad> derivatives)
    {
        using var stepper = new SplitStepper(Axes, _order, lambda, Pole, _growth);
        Span<ComplexQuad> byFactors = new ComplexQuad[derivatives.IsEmpty ? 0 : _own.Length];
        var value = Solve(stepper, lambda, today: 0, tangent: null, byFactors);
        if (derivatives.IsEmpty)
            return value;
        for (var i = 0; i < byFactors.Length; i++)
            derivatives[_risk!.Factors.OfState(_group.Factors[i].State).Index] += byFactors[i];
        var later = Bump * _legs[0].To;
        derivatives[RiskFactor.Time.Index] += 1 / later * (Solve(stepper, lambda, later, tangent: null, []) - value);
        foreach (var tangent in _risk!.Tangents)
            derivatives[tangent.By.Index] += 1 / BumpOf(tangent) * (Solve(stepper, lambda, today: 0, tangent, []) - value);
        return value;
    }

    public void Dispose()
    {
    }

    private static int StepsOver(Piece leg, int units) => units * Math.Max((int)Math.Round(StepsPerUnit * leg.Share), 1);

    /// <summary>Lagrange's, as a function of the steps' length, at zero.</summary>
    private double ExtrapolationWeight(int units) =>
        _resolution.Steps.Where(other => other != units).Aggregate(1.0, (product, other) => product * units / (units - other));

    private double BumpOf(GroupTangent tangent) => Bump * _risk!.Factors.Size(tangent.By);

    /// <summary>From a given day, perhaps with a bump along a tangent. It fills in the derivatives by the factors, if there is room for them.</summary>
    private ComplexQuad Solve(SplitStepper stepper, ComplexQuad lambda, double today, GroupTangent? tangent, Span<ComplexQuad> byFactors)
    {
        _meter.Spend(CostOfSolution);
        using var terms = new LaneMachine(_group.Program, _ranges.Model.Process.Slots);
        using var bumps = tangent is null ? null : new LaneMachine(tangent.Terms, _risk!.Slots);
        var (sum, growth) = (default(ComplexQuad), (_growth * (_ranges.Model.Expiry - today) * lambda).Exp());
        if (!_group.ReadsTime)
            ReadTerms(today);
        foreach (var units in _resolution.Steps)
        {
            Run(units);
            var weight = ExtrapolationWeight(units) * growth;
            sum = sum.Plus(weight, stepper.AtStart());
            for (var i = 0; i < byFactors.Length; i++)
                byFactors[i] = byFactors[i].Plus(weight, stepper.AtStart(byFactor: i));
        }

        return sum;

        void Run(int units)
        {
            stepper.Restart();
            foreach (var leg in Enumerable.Reverse(_legs))
            {
                var steps = StepsOver(leg, units);
                var length = (leg.To - Math.Max(leg.From, today)) / steps;
                for (var step = 0; step < steps; step++)
                {
                    if (step == 0 || _group.VariesBetweenJumps)
                    {
                        if (_group.ReadsTime)
                            ReadTerms(leg.To - ((step + 0.5) * length));
                        stepper.Factor(length);
                    }

                    stepper.Step(length);
                }
            }
        }

        void ReadTerms(double time)
        {
            terms.Set(Symbol.TimeSlot, LaneMath.All(time));
            bumps?.Set(Symbol.TimeSlot, LaneMath.All(time));
            stepper.Coefficients.Set(_group.Factors, bumps is null ? [(terms, 1)] : [(terms, 1), (bumps, BumpOf(tangent!))]);
        }
    }
}
