using System.Runtime.CompilerServices;
using AeWeak.Engine.Expressions;

namespace AeWeak.Engine.Programs;

/// <summary>The arithmetic of one kind of register, as a type argument so that one loop serves every width.</summary>
internal interface IArithmetic<T>
{
    static abstract T MultiplyAdd(double coefficient, T left, T right, T sum);

    static abstract T Reciprocal(T x);

    static abstract T SquareRoot(T x);

    static abstract T Call(Function function, T x, T y);
}

/// <summary>Arithmetic with no branch, so that each SIMD lane can run it on its own inputs. Register 0 must hold 1.</summary>
internal sealed class StraightLineProgram(Instruction[] instructions, Term[] terms, (int Index, int Register)[] inputs, int[] outputs, int registerCount) : ISized
{
    /// <summary>Only those that an output needs. Their registers are never overwritten.</summary>
    public (int Index, int Register)[] Inputs => inputs;

    public int[] OutputRegisters => outputs;

    public int RegisterCount => registerCount;

    /// <summary>The cost of one run for one lane, in multiply-adds.</summary>
    public int Operations { get; } = (2 * terms.Length) + (40 * instructions.Count(instruction => instruction.Operation != Operation.SumOfProducts));

    public long Bytes => 200 + (16L * (instructions.Length + terms.Length)) + (8L * (inputs.Length + outputs.Length));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Run<T, TArithmetic>(T* registers)
        where T : unmanaged
        where TArithmetic : IArithmetic<T>
    {
        fixed (Term* firstTerm = terms)
        {
            var term = firstTerm;
            foreach (ref readonly var instruction in instructions.AsSpan())
            {
                if (instruction.Operation != Operation.SumOfProducts)
                {
                    RunFunction<T, TArithmetic>(instruction, registers);
                    continue;
                }

                T sum = default;
                var end = firstTerm + (uint)instruction.Second;
                do
                {
                    sum = TArithmetic.MultiplyAdd(term->Coefficient, registers[(uint)term->Left], registers[(uint)term->Right], sum);
                }
                while (++term < end);
                registers[(uint)instruction.Target] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static unsafe void RunFunction<T, TArithmetic>(in Instruction instruction, T* registers)
        where T : unmanaged
        where TArithmetic : IArithmetic<T>
    {
        var x = registers[instruction.First];
        registers[instruction.Target] = instruction.Operation switch
        {
            Operation.Reciprocal => TArithmetic.Reciprocal(x),
            Operation.SquareRoot => TArithmetic.SquareRoot(x),
            _ => TArithmetic.Call(instruction.Function, x, registers[instruction.Second]),
        };
    }
}
