using AeWeak.Engine.Meshes;
using static AeWeak.Engine.Numerics.Quads;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>The generator's terms along the second axis, which runs across the rows of a table.</summary>
internal unsafe interface ISecondAxisOperator : IDisposable
{
    /// <summary>From tables.</summary>
    void Assemble(double* drift, double* variance, double* damping);

    /// <summary>Prepares <see cref="Solve"/> for I − hA.</summary>
    void Factor(double h);

    /// <summary>Sets the result to a constant plus a multiple of A times the values.</summary>
    void Apply(double* values, double factor, double constant, double* result);

    void Solve(double* rightSide, double* result);
}

/// <summary>For coefficients of any form: each line has its own system, and the tables are transposed to solve them side by side.</summary>
internal sealed unsafe class SecondAxisOperator : ISecondAxisOperator
{
    private readonly GridTables _turned;
    private readonly AxisOperator _systems;

    public SecondAxisOperator(Grid grid, Direction direction)
    {
        _turned = new GridTables(grid, 3);
        _systems = new AxisOperator(grid.Stencils[1], _turned.Rows, direction);
    }

    public void Assemble(double* drift, double* variance, double* damping) => _systems.Assemble(Turn(drift, 0), Turn(variance, 1), Turn(damping, 2));

    public void Factor(double h) => _systems.Factor(h, isReversed: false);

    public void Apply(double* values, double factor, double constant, double* result)
    {
        new Span<double>(_turned[1], _turned.Size).Fill(constant);
        _systems.Add(Turn(values, 0), factor, _turned[1]);
        Transpose(_turned[1], result, _turned.Columns, _turned.Rows);
    }

    public void Solve(double* rightSide, double* result)
    {
        _systems.Solve(Turn(rightSide, 0), _turned[0]);
        Transpose(_turned[0], result, _turned.Columns, _turned.Rows);
    }

    public void Dispose()
    {
        _turned.Dispose();
        _systems.Dispose();
    }

    private double* Turn(double* table, int into)
    {
        Transpose(table, _turned[into], _turned.Rows, _turned.Columns);
        return _turned[into];
    }
}
