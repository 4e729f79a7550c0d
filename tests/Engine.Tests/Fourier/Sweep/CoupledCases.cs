using System.Numerics;
using AeWeak.Engine.Tests.Simulation.Sweep;
using static System.FormattableString;

namespace AeWeak.Engine.Tests.Fourier.Sweep;

/// <summary>Draws vanillas under two or three coupled factors whose transform solves ordinary equations, or that hide a single factor.</summary>
internal sealed class CoupledCases(int seed)
{
    public const int Families = 5;

    private readonly Random _random = new(unchecked((seed * 7919) + 29));

    /// <summary>Every sixth round of the families has three factors.</summary>
    private int Count => seed / Families % 6 == 5 ? 3 : 2;

    public SimulatedCase Draw() => (seed % Families) switch
    {
        0 => SquareRootChain(changesInTime: false),
        1 => Gaussian(),
        2 => HiddenBergomi(),
        3 => SquareRootChain(changesInTime: true),
        _ => HiddenSabr(),
    };

    private static string[] Own(int i, int count, string noise) => [.. Enumerable.Range(0, count).Select(k => k == i ? noise : "0")];

    private double Between(double low, double high) => Math.Round(double.Lerp(low, high, _random.NextDouble()), 4);

    private double Geometric(double low, double high) => Math.Round(low * Math.Pow(high / low, _random.NextDouble()), 4);

    private double SometimesSmall() => _random.Next(6) == 0 ? Geometric(0.01, 0.3) : 1;

    private T OneOf<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    /// <summary>Of the spot and the factors, which all load on one common motion.</summary>
    private double[][] Correlation(double spotLoading)
    {
        double[] loadings = [spotLoading, .. Enumerable.Range(0, Count).Select(i => Between(i == 0 ? 0.3 : 0, 0.92))];
        return [.. loadings.Select((a, i) => loadings.Select((b, j) => i == j ? 1 : a * b).ToArray())];
    }

    private Option Vanilla(double expiry, double deviation)
    {
        var strike = Math.Round(100 * Math.Exp(Between(-2.5, 2) * deviation), 4);
        return OneOf<Option>(new European(Right.Call, strike, expiry), new European(Right.Put, strike, expiry), new Digital(Right.Call, strike, expiry));
    }

    /// <summary>The transform is of the logarithm's change over the time left, without the rate.</summary>
    private SimulatedCase FromTransform(string name, SdeDefinition model, double expiry, double volatility, Func<Inputs, Complex, Complex> transform)
    {
        var deviation = volatility * Math.Sqrt(expiry);
        var option = Vanilla(expiry, deviation);
        return new($"{name} of {Count}", model, option, new(100, 0, Between(0, 0.05), model.Parameters!["s0"]), Price)
        {
            SpotBump = deviation / 2,
            Uncertainty = option is Digital ? 1e-8 : 1e-6,
        };

        double Price(Inputs x)
        {
            var (growth, strike) = (Math.Exp(x.Rate * (expiry - x.Elapsed)), option is European european ? european.Strike : ((Digital)option).Strike);
            var (call, above) = Riccati.Law(lambda => transform(x, lambda), x.Spot * growth, strike, deviation);
            var put = call - (x.Spot * growth * transform(x, 1).Real) + strike;
            return (option is Digital ? above : option is European { Right: Right.Call } ? call : put) / growth;
        }
    }

    /// <summary>Each square-root factor reverts to the next, and the last to a constant. The first is the variance, with the noise s0.</summary>
    private SimulatedCase SquareRootChain(bool changesInTime)
    {
        var (expiry, rho, level) = (Geometric(0.05, 10), Between(-0.9, 0.2), Geometric(0.02, 0.12));
        double[] speeds = [Geometric(0.5, 8), Geometric(0.1, 1.5), Geometric(0.05, 0.5)], noises = [Between(0.2, 1), Between(0.05, 0.3), Between(0.03, 0.15)];
        noises = Array.ConvertAll(noises, noise => Math.Round(noise * SometimesSmall(), 6));
        var starts = Array.ConvertAll(speeds, _ => Math.Round(level * Geometric(0.5, 2), 5));
        var (jump, scale) = (Math.Round(Between(0.1, 0.9) * expiry, 5), changesInTime ? Between(0.6, 1.4) : 1);
        var factors = Enumerable.Range(0, Count).Select(i => new StateDefinition(
            $"v{i}",
            Invariant($"{speeds[i]} * ({(i + 1 < Count ? $"v{i + 1}" : level)} - v{i})"),
            Own(i + 1, Count + 1, Invariant($"{(i == 0 ? "s0" : noises[i])} * sqrt(v{i})")))
        { Initial = starts[i], LowerBound = 0 });
        var noise = changesInTime ? Invariant($"(1 + ({scale} - 1) * step(t - {jump})) * sqrt(v0) * S") : "sqrt(v0) * S";
        var model = new SdeDefinition([new("S", "(r - q) * S", Own(0, Count + 1, noise)), .. factors])
        {
            Parameters = new Dictionary<string, double> { ["s0"] = noises[0] },
            Correlation = [.. Enumerable.Range(0, Count + 1).Select(i => Enumerable.Range(0, Count + 1).Select(j => i == j ? 1 : i + j == 1 ? rho : 0).ToArray())],
        };
        return FromTransform(changesInTime ? "chain in time" : "chain", model, expiry, Math.Sqrt(level), Transform);

        Complex Transform(Inputs x, Complex lambda)
        {
            var (count, rate) = (Count, speeds[0] + (1.4 * x.S0 * lambda.Magnitude));
            var late = Riccati.Solve((y, slopes) => Slopes(scale, y, slopes), new Complex[count + 1], expiry - jump, rate);
            var all = Riccati.Solve((y, slopes) => Slopes(1, y, slopes), late, jump - x.Elapsed, rate);
            return Complex.Exp(Enumerable.Range(0, count).Aggregate(all[count], (sum, i) => sum + (all[i] * starts[i])));

            void Slopes(double multiple, Complex[] y, Complex[] slopes)
            {
                for (var i = 0; i < count; i++)
                {
                    var source = i > 0 ? speeds[i - 1] * y[i - 1] : multiple * lambda * ((multiple * (lambda - 1) / 2) + (rho * x.S0 * y[0]));
                    slopes[i] = source - (speeds[i] * y[i]) + ((i == 0 ? x.S0 * x.S0 : noises[i] * noises[i]) / 2 * y[i] * y[i]);
                }

                slopes[count] = speeds[count - 1] * level * y[count - 1];
            }
        }
    }

    /// <summary>
    /// Correlated Ornstein–Uhlenbeck factors from zero. The volatility is s0 plus their sum, or the last is a rate in the drift instead.
    /// The transform is exp(α + β·z + z·Γz).
    /// </summary>
    private SimulatedCase Gaussian()
    {
        var (expiry, hasRate, n, level) = (Geometric(0.05, 8), _random.Next(2) == 0, Count, Between(0.12, 0.35));
        var all = Enumerable.Range(0, n).ToArray();
        double[] speeds = [Geometric(1, 8), Geometric(0.1, 1), Geometric(0.1, 2)], inVolatility = [.. all.Select(i => hasRate && i == n - 1 ? 0.0 : 1)];
        var noises = Array.ConvertAll(all, i => inVolatility[i] == 0 ? Between(0.005, 0.02) : Math.Round(level * Math.Sqrt(speeds[i]) * Between(0.2, 0.7), 4));
        var correlation = Correlation(Between(-0.9, 0.1));
        var volatility = string.Join(" + ", all.Where(i => inVolatility[i] > 0).Select(i => $"z{i}").Prepend("s0"));
        var factors = all.Select(i => new StateDefinition($"z{i}", Invariant($"-{speeds[i]} * z{i}"), Own(i + 1, n + 1, Invariant($"{noises[i]}"))) { Initial = 0 });
        var model = new SdeDefinition([new("S", hasRate ? $"(r - q + z{n - 1}) * S" : "(r - q) * S", Own(0, n + 1, $"({volatility}) * S")), .. factors])
        {
            Parameters = new Dictionary<string, double> { ["s0"] = level },
            Correlation = correlation,
        };
        double[][] a = [.. all.Select(i => all.Select(j => correlation[i + 1][j + 1] * noises[i] * noises[j]).ToArray())];
        double[] c = [.. all.Select(i => correlation[0][i + 1] * noises[i])];
        return FromTransform(hasRate ? "volatility and rate" : "Gaussian volatility", model, expiry, level, Transform);

        // With the constant 1 as one more coordinate, the exponent is one quadratic form G.
        Complex Transform(Inputs x, Complex lambda)
        {
            var (m, w) = (n + 1, (double[])[.. inVolatility, x.S0]);
            var rate = (2 * speeds.Max()) + (3 * noises.Sum() * lambda.Magnitude);
            return Complex.Exp(Riccati.Solve(Slopes, new Complex[m * m], expiry - x.Elapsed, rate)[^1]);

            void Slopes(Complex[] g, Complex[] slopes)
            {
                for (var entry = 0; entry < g.Length; entry++)
                {
                    var (i, j) = Math.DivRem(entry, m);
                    var sum = (lambda * (lambda - 1) / 2 * w[i] * w[j]) - (((i < n ? speeds[i] : 0) + (j < n ? speeds[j] : 0)) * g[entry]);
                    sum += hasRate && i + j == (2 * n) - 1 ? lambda / 2 : 0;
                    for (var k = 0; k < n; k++)
                    {
                        sum += lambda * c[k] * ((g[(i * m) + k] * w[j]) + (w[i] * g[(k * m) + j]));
                        for (var l = 0; l < n; l++)
                            sum += a[k][l] * ((2 * g[(i * m) + k] * g[(l * m) + j]) + (entry == g.Length - 1 ? g[(k * m) + l] : 0));
                    }

                    slopes[entry] = sum;
                }
            }
        }
    }

    /// <summary>Factors with one speed sum to a single one. The variance keeps its mean, as in Bergomi's model, or it does not read time.</summary>
    private SimulatedCase HiddenBergomi()
    {
        var (expiry, speed) = (Geometric(0.05, 5), Geometric(0.3, 8));
        var spread = Between(0.3, 1.5) / Math.Sqrt((1 - Math.Exp(-2 * speed * expiry)) / (2 * speed));
        return Hidden("Bergomi", expiry, spread, (name, noise) => (Invariant($"-{speed} * {name}"), Invariant($"{noise}"), 0), Volatility);

        string Volatility(string[] names, double noise) => seed / Families % 2 == 0
            ? $"s0 * exp(0.5 * ({string.Join(" + ", names)}))"
            : Invariant($"s0 * exp(0.5 * ({string.Join(" + ", names)}) - {noise * noise / (8 * speed):R} * (1 - exp(-{2 * speed} * t)))");
    }

    /// <summary>A product of lognormal factors is lognormal.</summary>
    private SimulatedCase HiddenSabr()
    {
        var expiry = Geometric(0.05, 10);
        return Hidden("SABR", expiry, Between(0.2, 1) / Math.Sqrt(expiry), Factor, Volatility);

        // With this drift a factor's logarithm has none.
        static (string, string, double) Factor(string name, double noise) => (Invariant($"{noise * noise / 2:R} * {name}"), Invariant($"{noise:R} * {name}"), 1);

        static string Volatility(string[] names, double noise) => $"s0 * {string.Join(" * ", names)}";
    }

    /// <summary>Against the grid in the spot and the one factor that the others add up to, or whose logarithm theirs do.</summary>
    private SimulatedCase Hidden(string name, double expiry, double noise, Func<string, double, (string Drift, string Noise, double Start)> factor, Func<string[], double, string> volatility)
    {
        var (all, correlation) = (Enumerable.Range(0, Count).ToArray(), Correlation(Between(-0.9, 0)));
        var shares = Array.ConvertAll(all, _ => Between(0.2, 1) * SometimesSmall());
        var total = Math.Sqrt(all.Sum(i => all.Sum(j => shares[i] * shares[j] * correlation[i + 1][j + 1])));
        var rho = all.Sum(i => shares[i] * correlation[0][i + 1]) / total;
        var today = new Inputs(100, 0, Between(0, 0.05), Between(0.1, 0.4));
        var option = Vanilla(expiry, today.S0 * Math.Sqrt(expiry));
        var (several, one) = (Model([.. shares.Select(share => noise * share / total)], correlation), Model([noise], [[1, rho], [rho, 1]]));
        var exact = Schemes.OnGrid(Sde.Parse(one), Market.OfSpot(100, today.Rate), [option], option is Digital ? 1e-6 : 1e-4)[0];
        return new($"{name} of {Count}", several, option, today, _ => exact.Price) { Uncertainty = exact.ErrorEstimate!.Value };

        SdeDefinition Model(double[] noises, double[][] matrix)
        {
            string[] names = [.. noises.Select((_, i) => $"z{i}")];
            var factors = noises.Select((own, i) => factor(names[i], own) is var terms
                ? new StateDefinition(names[i], terms.Drift, Own(i + 1, matrix.Length, terms.Noise)) { Initial = terms.Start }
                : null!);
            return new([new("S", "(r - q) * S", Own(0, matrix.Length, $"{volatility(names, noise)} * S")), .. factors])
            {
                Parameters = new Dictionary<string, double> { ["s0"] = today.S0 },
                Correlation = matrix,
            };
        }
    }
}
