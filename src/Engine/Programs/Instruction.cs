using AeWeak.Engine.Expressions;

namespace AeWeak.Engine.Programs;

internal enum Operation : byte
{
    Input,
    SumOfProducts,
    Reciprocal,
    SquareRoot,
    Max,
    Call,
    Lookup,
}

/// <summary>What an instruction looks up: a table's derivative of some order by its level.</summary>
internal readonly record struct TableRead(Table Table, int Order);

/// <summary>For a sum of products, <c>First</c> to <c>Second</c> is a range of terms; otherwise they are the operands.</summary>
internal readonly record struct Instruction(Operation Operation, Function Function, int Target, int First, int Second)
{
    /// <summary>For a lookup, its place among the program's <see cref="StraightLineProgram.Reads"/>. The operands are a time and a level.</summary>
    public ushort Read { get; init; }
}

/// <summary>A constant times two operands.</summary>
internal readonly record struct Term(double Coefficient, int Left, int Right);

/// <summary>A multiple of a node of a program being built. Keeping the constant factor apart saves an instruction.</summary>
internal readonly record struct Value(double Scale, int Node)
{
    public const int OneNode = 0;

    public static Value Zero => default;

    public static Value One => new(1, OneNode);

    public bool IsZero => Scale == 0;

    public bool IsConstant => Node == OneNode;

    public static Value operator *(double factor, Value value) =>
        factor == 0 || value.IsZero ? Zero : new(factor * value.Scale, value.Node);

    public static Value operator -(Value value) => -1 * value;
}
