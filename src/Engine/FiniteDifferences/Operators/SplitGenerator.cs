using System.Runtime.CompilerServices;
using AeWeak.Engine.Meshes;
using static AeWeak.Engine.Numerics.Quads;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>The generator as A₀ + A₁ + A₂: the mixed term, and the terms along each axis. With one state only A₁ is left.</summary>
internal sealed unsafe class SplitGenerator : IDisposable
{
    /// <summary>Added to each product. Without it, solves decay into subnormal numbers, on which a processor is ten times slower.</summary>
    private const double NearZero = 1e-150;

    private readonly GridTables _tables;
    private readonly AxisOperator _first;
    private readonly AxisOperator? _second;
    private readonly MixedOperator? _mixed;
    private double _factoredFor = double.NaN;

    public SplitGenerator(Grid grid, Direction direction)
    {
        _tables = new GridTables(grid, 9);
        new Span<double>(NearZeros, _tables.Size).Fill(NearZero);
        _first = new AxisOperator(grid.Stencils[0], _tables.Columns, direction);
        if (grid.Axes.Length > 1)
            (_second, _mixed) = (new AxisOperator(grid.Stencils[1], _tables.Rows, direction), new MixedOperator(grid, direction));
    }

    // The first three tables hold an axis's coefficients, and the next three their transposes.
    private double* Turned => _tables[6];

    private double* TurnedResult => _tables[7];

    private double* NearZeros => _tables[8];

    /// <summary>From some coefficients, plus a multiple of their derivatives if those are given.</summary>
    public void Assemble(NodeCoefficients coefficients, bool withSecondAxis, NodeCoefficients? derivatives = null, double bump = 0)
    {
        _factoredFor = double.NaN;
        Load(0);
        _first.Assemble(_tables[0], _tables[1], _tables[2]);
        if (_second is null)
            return;
        _tables.Load(_mixed!.Covariance, coefficients.Covariance, derivatives is null ? default : derivatives.Covariance, bump);
        if (!withSecondAxis)
            return;
        Load(1);
        for (var i = 0; i < 3; i++)
            Transpose(_tables[i], _tables[3 + i], _tables.Rows, _tables.Columns);
        _second.Assemble(_tables[3], _tables[4], _tables[5]);

        void Load(int axis)
        {
            _tables.Load(_tables[0], coefficients.Drift(axis), derivatives is null ? default : derivatives.Drift(axis), bump);
            _tables.Load(_tables[1], coefficients.Variance(axis), derivatives is null ? default : derivatives.Variance(axis), bump);
            _tables.Load(_tables[2], coefficients.Damping(axis), derivatives is null ? default : derivatives.Damping(axis), bump);
        }
    }

    /// <summary>Prepares <see cref="Solve"/> for (I − hA₁)(I − hA₂).</summary>
    public void Factor(double h, bool isReversed)
    {
        if (Math.Abs(h - _factoredFor) <= 1e-12 * h)
            return;
        _first.Factor(_factoredFor = h, isReversed);
        _second?.Factor(h, isReversed: false);
    }

    /// <summary>Sets the result to a multiple of the whole generator times some values.</summary>
    public void Apply(double* values, double factor, double* result)
    {
        if (_second is not null)
        {
            Transpose(values, Turned, _tables.Rows, _tables.Columns);
            _second.Apply(Turned, factor, NearZeros, TurnedResult);
            Transpose(TurnedResult, result, _tables.Columns, _tables.Rows);
        }

        Add(values, factor, factor, _second is null ? NearZeros : result, result);
    }

    /// <summary>Sets the result to a start plus multiples of A₀ and A₁ times some values.</summary>
    public void Add(double* values, double mixedFactor, double firstFactor, double* start, double* result)
    {
        _first.Apply(values, firstFactor, start, result);
        _mixed?.Add(values, mixedFactor, result);
    }

    /// <summary>Solves along the first axis into <paramref name="halfway"/>, within any bounds, and from there along the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* rightSide, double* halfway, double* result, double* bounds, bool holdsBelow)
    {
        _first.Solve(rightSide, halfway, bounds, holdsBelow);
        if (_second is null)
        {
            Buffer.MemoryCopy(halfway, result, sizeof(double) * _tables.Size, sizeof(double) * _tables.Size);
            return;
        }

        Transpose(halfway, Turned, _tables.Rows, _tables.Columns);
        _second.Solve(Turned, Turned);
        Transpose(Turned, result, _tables.Columns, _tables.Rows);
    }

    public void Dispose()
    {
        _tables.Dispose();
        _first.Dispose();
        _second?.Dispose();
        _mixed?.Dispose();
    }
}
