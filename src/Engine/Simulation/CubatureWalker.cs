using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>
/// Solves the paper's ordinary differential equations along one step of a cubature path. At degree 3 the path is a
/// straight line. At degree 5 it is that of Ninomiya and Victoir (2008): half the time, each motion in turn in a rising
/// or a falling order, and the other half.
/// </summary>
internal sealed class CubatureWalker : Walker
{
    /// <summary>Classical Runge–Kutta steps to each straight piece. Two keep its error well below the cubature's own.</summary>
    private const int Substeps = 2;

    private readonly CubatureTree _tree;
    private readonly Fence[] _fences;
    private readonly LaneMachine _piece;
    private readonly int _lengthInput;
    private readonly Lanes[] _touched = new Lanes[Shocks.Vectors];
    private Lanes _touching;

    public CubatureWalker(Process process, Fence[] fences, int degree)
    {
        _tree = new CubatureTree(degree, VectorFields.Of(process).Motions);
        (_fences, _lengthInput) = (fences, process.Dynamics.SlotCount);
        _piece = new LaneMachine(ProgramFor(process), process.Slots);
    }

    public override int Motions => _tree.Choices;

    public static double Operations(Process process, int degree) =>
        4.0 * Substeps * (ProgramFor(process).Operations + (20 * process.Dimension)) * (degree == 3 ? 1 : 2 + VectorFields.Of(process).Motions);

    public override void Advance(Step step, Span<Lanes> states, ReadOnlySpan<Lanes> shocks, Span<Lanes> weights)
    {
        Span<Lanes> x = stackalloc Lanes[_fences.Length], moves = stackalloc Lanes[_tree.Motions];
        for (var vector = 0; vector < Shocks.Vectors; vector++)
        {
            for (var i = 0; i < x.Length; i++)
                x[i] = states[(i * Shocks.Vectors) + vector];
            for (var k = 0; k < moves.Length; k++)
                moves[k] = shocks[(k * Shocks.Vectors) + vector] * Math.Sqrt(step.Length);
            _touching = _touched[vector];
            if (_tree.Degree == 3)
                Follow(x, step.Start, step.Length, moves);
            else
                Split(x, step, moves, _tree.HasCoin ? Vector512.GreaterThan(shocks[(moves.Length * Shocks.Vectors) + vector], Lanes.Zero) : Lanes.Zero);
            for (var i = 0; i < x.Length; i++)
                states[(i * Shocks.Vectors) + vector] = x[i];
            _touched[vector] = _touching;
        }
    }

    public override Lanes Final(int coordinate, Lanes value) => value;

    public override Lanes AtBound(int vector, Lanes weight) => weight & _touched[vector];

    public override void Restart() => Array.Clear(_touched);

    public override void Dispose() => _piece.Dispose();

    private static StraightLineProgram ProgramFor(Process process) => ShapeCache.Get(new Key(VectorFields.Of(process)), static key => Compile(key.Fields));

    /// <summary>After the slots it reads a piece's change of time and of each independent motion, and gives the states' velocity along it.</summary>
    private static StraightLineProgram Compile(VectorFields fields)
    {
        var (builder, first) = (new ProgramBuilder(), fields.Shape.Dynamics.SlotCount);
        var expander = new TaylorExpander(builder, 0, inTime: false);
        Value[] moves = [.. fields.Mixing(builder).Select(row => builder.Sum([.. row.Select((share, l) => ProgramBuilder.Product(share, builder.Input(first + 1 + l)))]))];
        return builder.Compile([.. fields.StratonovichDrift().Zip(fields.Loadings()).SelectMany(state => new[]
        {
            builder.Multiply(expander.Expand(state.First).ConstantTerm, builder.Input(first)),
            builder.Sum([.. state.Second.Select((loading, k) => ProgramBuilder.Product(expander.Expand(loading).ConstantTerm, moves[k]))]),
        })]);
    }

    private void Split(Span<Lanes> x, Step step, ReadOnlySpan<Lanes> moves, Lanes rising)
    {
        Span<Lanes> one = stackalloc Lanes[moves.Length];
        Follow(x, step.Start, step.Length / 2, one);
        for (var turn = 0; turn < moves.Length; turn++)
        {
            one[turn] = moves[turn] & rising;
            one[^(turn + 1)] |= Vector512.AndNot(moves[^(turn + 1)], rising);
            Follow(x, step.Start + (step.Length / 2), 0, one);
            one.Clear();
        }

        Follow(x, step.Start + (step.Length / 2), step.Length / 2, one);
    }

    private void Follow(Span<Lanes> x, double time, double length, ReadOnlySpan<Lanes> moves)
    {
        ReadOnlySpan<double> reach = [0, 0.5, 0.5, 1], shares = [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0];
        Span<Lanes> velocity = stackalloc Lanes[x.Length], sum = stackalloc Lanes[x.Length], point = stackalloc Lanes[x.Length];
        _piece.Set(_lengthInput, LaneMath.All(length));
        _piece.Set(_lengthInput + 1, moves);
        for (var substep = 0; substep < Substeps; substep++)
        {
            sum.Clear();
            for (var stage = 0; stage < reach.Length; stage++)
            {
                for (var i = 0; i < x.Length; i++)
                    point[i] = _fences[i].Clamp(stage == 0 ? x[i] : LaneMath.Fma(velocity[i], LaneMath.All(reach[stage] / Substeps), x[i]));
                _piece.Set(0, point);
                _piece.Set(Symbol.TimeSlot, LaneMath.All(time + (length * (substep + Math.Clamp(reach[stage], 1e-9, 1 - 1e-9)) / Substeps)));
                _piece.Run();
                var onFloor = OnAFloor(point);
                _touching |= onFloor;
                for (var i = 0; i < x.Length; i++)
                {
                    // Stratonovich's drift may have no value on a floor, where the noise has no derivative.
                    var drift = _piece[2 * i];
                    velocity[i] = _piece[(2 * i) + 1] + (length == 0 ? Lanes.Zero : Vector512.ConditionalSelect(Vector512.IsFinite(drift) | ~onFloor, drift, Lanes.Zero));
                    sum[i] = LaneMath.Fma(velocity[i], LaneMath.All(shares[stage] / Substeps), sum[i]);
                }
            }

            for (var i = 0; i < x.Length; i++)
                x[i] = _fences[i].Clamp(_fences[i].Land(x[i], x[i] + sum[i]));
        }
    }

    private Lanes OnAFloor(ReadOnlySpan<Lanes> point)
    {
        var any = Lanes.Zero;
        for (var i = 0; i < point.Length; i++)
            any |= Vector512.Equals(point[i], LaneMath.All(_fences[i].Floor));
        return any;
    }

    private sealed record Key(VectorFields Fields);
}
