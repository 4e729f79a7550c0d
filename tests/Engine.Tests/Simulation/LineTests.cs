using System.Runtime.InteropServices;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Simulation.Blocks;

namespace AeWeak.Engine.Tests.Simulation;

public class LineTests
{
    /// <summary>One motion moves all three states, so the line is the whole space and the integral along it is the price.</summary>
    [Theory]
    [InlineData("max(max(A, B, C) - 100, 0)")]
    [InlineData("abs(abs(A - B) - 3) + min(A, C)")]
    [InlineData("step(0.01 - (A - 103.3)^2)")]
    [InlineData("B * step(A - 90) * step(120 - A) - max(C - 95, 0)^2 / 100")]
    [InlineData("step(min(A, C) - 95)")]
    public void The_integral_along_a_line_finds_every_kink_and_jump(string payoff)
    {
        var model = Sde.Parse(new SdeDefinition([new("A", "0", ["20"]), new("B", "0", ["0.3 * B"]) { Initial = 98 }, new("C", "0", ["-10"]) { Initial = 104 }]));
        var formula = ExpressionParser.Parse(payoff, SdeParser.Scope(["A", "B", "C"], []));

        var result = Pricer.Price(model, Market.OfSpot(100), [new PayoffOption(payoff, 1)], new Auto(1e-3), Outputs.Greeks)[0];

        var exact = Enumerable.Range(-160_000, 320_000).Select(k => 5e-5 * (k + 0.5))
            .Sum(z => 5e-5 * Math.Exp(-z * z / 2) / Math.Sqrt(Math.Tau) * formula.Evaluate([100 + (20 * z), 98 * Math.Exp((0.3 * z) - 0.045), 104 - (10 * z)]));
        Assert.Equal(exact, result.Price, result.ErrorEstimate!.Value);
        Assert.InRange(result.Method.Paths!.Value, 1, 4096);
        Assert.InRange(result.StandardError!.Value, 0, 1e-5);
    }

    [Theory]
    [InlineData("a * x * y + exp(a) * x - max(a, y) / sqrt(x) + step(y) * abs(y)")]
    [InlineData("log(x) * normcdf(y) + tanh(a * y) + max(x, y) + x^a")]
    [InlineData("a^2 + 1")]
    public void A_block_of_paths_gets_each_paths_own_values(string text)
    {
        var formula = ExpressionParser.Parse(text, SdeParser.Scope(["x", "y"], ["a"]));
        var slots = new double[Symbol.Parameter(Dynamics.FirstOwnIndex).Slot + 1];
        slots[^1] = 0.7;
        using var machine = new BlockMachine(BlockProgram.OfValues([formula]), slots);
        double[][] states = [[.. Enumerable.Range(0, 64).Select(k => Math.Max(0.1 * k, 1))], [.. Enumerable.Range(0, 64).Select(k => k < 8 ? 0 : Math.Sin(k))]];
        for (var i = 0; i < states.Length; i++)
            states[i].CopyTo(MemoryMarshal.Cast<System.Numerics.Vector<double>, double>(machine.Input(i)));

        machine.Run();

        var values = MemoryMarshal.Cast<System.Numerics.Vector<double>, double>(machine[0]).ToArray();
        Assert.All(values, (value, path) => Assert.Equal(formula.Evaluate([states[0][path], states[1][path], .. slots[2..]]), value, 1e-11));
    }

    [Fact]
    public void Calls_and_puts_on_one_line_keep_parity_and_convexity()
    {
        var model = ThreeStates.Idle("2.5 * sqrt(S)");
        double[] strikes = [70, 85, 100, 115, 130];

        var prices = model.Prices(Market.OfSpot(100), new Auto(1e-3), [.. strikes.SelectMany(strike => new[] { new European(Right.Call, strike, 1), new European(Right.Put, strike, 1) })]);

        Assert.All(strikes, (strike, i) => Assert.Equal(100 - strike, prices[2 * i] - prices[(2 * i) + 1], 1e-3));
        Assert.All([1, 2, 3], i => Assert.True(prices[2 * (i - 1)] + prices[2 * (i + 1)] > 2 * prices[2 * i]));
    }
}
