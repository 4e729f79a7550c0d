using System.Numerics.Tensors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Grids;
using AeWeak.Engine.Models;
using AeWeak.Engine.Sensitivities;

namespace AeWeak.Engine.Ladder;

/// <summary>
/// Every derivative of every option in one sweep. The masses' derivative by each input rides beside the masses and
/// shares their factored matrix, on a frozen grid, so there is no grid noise.
/// </summary>
internal sealed class GridGreeks(PricingRequest request, GridRung rung, Grid grid)
{
    private readonly Process _process = request.Process;
    private readonly Moves _moves = request.Moves;

    /// <summary>For each option its undiscounted value's derivative by each move, and then gamma.</summary>
    public double[][] Sweep(int timeLevel)
    {
        var variations = new Variations(request, rung.Frame, grid, rung.Mesh.Dates[^1]);
        var (bumped, tangents) = (variations.All, variations.OfCoefficients);
        using var sweep = new Sweep(grid, rung.Frame.Of(_process), Direction.Forward, _moves.Count + 2, request.Meter, tangents);
        grid.AddPoint(_process.Start, 1, sweep[0]);
        grid.AddPoint(_process.Start, 1, sweep[1 + Moves.Spot], state: 0, derivative: 1);
        grid.AddPoint(_process.Start, 1, sweep[1 + _moves.Count], state: 0, derivative: 2);

        // Theta is minus the generator, by Kolmogorov's equation, and the nodes' own motion is part of that.
        sweep.AddRate(0, 0, 1 + Moves.Time, -1);
        for (var state = 0; state < _process.Dimension; state++)
            grid.AddPoint(_process.Start, -rung.Frame.Speed(state, _process.Slots[state]), sweep[1 + Moves.Time], state, derivative: 1);
        foreach (var (vector, moved, axes, bump) in bumped)
        {
            for (var state = 0; state < axes.Length; state++)
                grid.AddPoint(_process.Start, (axes[state].Unmoved(moved.Slots[state]) - _process.Slots[state]) / bump, sweep[vector], state, derivative: 1);
        }

        var (derivatives, next) = (new double[rung.Options.Length][], 0);
        var dividends = rung.Dividends(grid);
        sweep.Run(rung.Mesh, timeLevel, ReadDate, time => dividends.Apply(sweep, time));
        return derivatives;

        void ReadDate(int date)
        {
            var reader = new DateReader(request, rung, grid, sweep, bumped, date);
            for (; next < derivatives.Length && rung.Options[next].Expiry == rung.Mesh.Dates[date]; next++)
            {
                derivatives[next] = reader.Derivatives(next);
                for (var t = 0; t < tangents.Length; t++)
                    derivatives[next][tangents[t].Vector - 1] += HasNoValueWithinReach(sweep, t) || variations.MovesAJump(tangents[t]) ? double.NaN : 0;
            }
        }
    }

    /// <summary>As for a normal SABR's beta, when the forward may turn negative.</summary>
    private static bool HasNoValueWithinReach(Sweep sweep, int tangent) =>
        Math.Abs(sweep.UndefinedIn(tangent)?.Except(sweep.Undefined ?? []).Sum(node => sweep[0][node]) ?? 0) > 1e-6;

    private sealed class DateReader
    {
        private readonly PricingRequest _request;
        private readonly GridRung _rung;
        private readonly Grid _grid;
        private readonly Sweep _sweep;
        private readonly Tangent[] _bumped;
        private readonly Axis[] _axes;
        private readonly int _date;
        private readonly Marginal[] _marginals = [];
        private readonly Marginal?[] _onMovedAxes = [];
        private readonly double[] _forward = [];

        public DateReader(PricingRequest request, GridRung rung, Grid grid, Sweep sweep, Tangent[] bumped, int date)
        {
            (_request, _rung, _grid, _sweep, _bumped, _date) = (request, rung, grid, sweep, bumped, date);
            _axes = rung.Frame.At(grid.Axes, rung.Mesh.Dates[date]);
            if (rung.State is not { } state)
                return;
            _marginals = [.. Enumerable.Range(0, request.Moves.Count + 2).Select(vector => new Marginal(grid, _axes[state], state, sweep, vector))];
            _onMovedAxes = [.. bumped.Select(tangent => tangent.Axes[state] == grid.Axes[state] ? null : new Marginal(grid, rung.Frame.At(tangent.Axes, rung.Mesh.Dates[date])[state], state, sweep, 0))];
            _forward = Linear(marginal => marginal.Mean);
            UseExactForward();
        }

        public double[] Derivatives(int index)
        {
            if (_rung.Payoffs[index] is { } payoff)
                return OfPayoff(payoff);
            var option = (StrikeOption)_rung.Options[index];
            var derivatives = Linear(marginal => marginal.Value(option, marginal.At(option.Strike)));
            if (option is European { Right: Right.Call })
                TensorPrimitives.Add(derivatives, _forward, derivatives);
            return derivatives;
        }

        /// <summary>The derivatives of something that is linear in the masses. Nodes that follow a bound add their own part.</summary>
        private double[] Linear(Func<Marginal, double> read)
        {
            var derivatives = Array.ConvertAll(_marginals[1..], marginal => read(marginal));
            for (var t = 0; t < _bumped.Length; t++)
                derivatives[_bumped[t].Vector - 1] += _onMovedAxes[t] is { } moved ? (read(moved) - read(_marginals[0])) / _bumped[t].Bump : 0;
            return derivatives;
        }

        private double[] OfPayoff(Expr payoff)
        {
            var expiry = _rung.Mesh.Dates[_date];
            var values = GridRung.Sample(payoff, _request.Process, expiry, _axes, _request.Meter);
            double[] derivatives = [.. Enumerable.Range(1, _request.Moves.Count + 1).Select(vector => TensorPrimitives.Dot(_sweep[vector], values))];
            foreach (var (vector, moved, axes, bump) in _bumped)
            {
                if (axes.SequenceEqual(_grid.Axes) && payoff.Parts().OfType<Symbol>().All(symbol => !symbol.IsParameter || moved.Slots[symbol.Slot] == _request.Process.Slots[symbol.Slot]))
                    continue;
                var changes = GridRung.Sample(payoff, moved, expiry, _rung.Frame.At(axes, expiry), _request.Meter);
                TensorPrimitives.Subtract(changes, values, changes);
                derivatives[vector - 1] += TensorPrimitives.Dot(_sweep[0], changes) / bump;
            }

            return derivatives;
        }

        /// <summary>The grid's own mean stays only for a move that takes the drift out of the exact formula's reach.</summary>
        private void UseExactForward()
        {
            var (process, moves, expiry) = (_request.Process, _request.Moves, _rung.Mesh.Dates[_date]);
            if (Forwards.Growing(process, expiry) is not { } forward)
                return;
            var leak = _rung.Leaks?[_date];
            for (var move = 0; move < moves.Count; move++)
            {
                var bump = move < Moves.Rate ? Variations.BumpShare * moves.Size(move) : _bumped[move - Moves.Rate].Bump;
                if ((Forwards.Growing(moves.Moved(move, bump), expiry) - forward) / bump is { } growing)
                    _forward[move] = leak is null ? growing : (growing * (1 - leak.Value)) - ((forward - _rung.Floor) * leak.Derivatives![move]);
            }

            var growth = (Forwards.Growing(moves.Moved(Moves.Spot, 1), expiry) - forward).GetValueOrDefault();
            _forward[^1] = leak is null ? 0 : (-2 * growth * leak.Derivatives![Moves.Spot]) - ((forward - _rung.Floor) * leak.Derivatives[^1]);
        }
    }
}
