using MathNet.Numerics;
using static System.FormattableString;

namespace AeWeak.Engine.Tests.Simulation.Sweep;

/// <summary>Draws requests whose prices reduce to one or two dimensions, with long and short expiries, far strikes and extreme correlations.</summary>
internal sealed class RandomCases(int seed)
{
    public const int Families = 7;

    private readonly Random _random = new(unchecked((seed * 7919) + 13));

    public SimulatedCase Draw() => (seed % Families) switch
    {
        0 => Geometric(),
        1 => Basket(),
        2 => Extreme(),
        3 => SquareRoots(),
        4 => NormalAsian(),
        5 => GeometricBarrier(),
        _ => Reduced(),
    };

    /// <summary>A vanilla on a weighted sum of lognormal or square-root states.</summary>
    public SimulatedCase DrawSum()
    {
        while (true)
        {
            var drawn = seed / 2 % 3 == 0 ? SquareRoots() : Basket();
            if (drawn.Option is not PayoffOption && !drawn.Name.StartsWith("hyperbolic", StringComparison.Ordinal))
                return drawn;
        }
    }

    private static double Normal(Func<double, double> function, int points) =>
        Enumerable.Range(-points, (2 * points) + 1).Select(k => 8.0 * k / points).Sum(z => Math.Exp(-z * z / 2) * function(z)) * 8 / points / Math.Sqrt(Math.Tau);

    private static double Panels(Func<double, double> function, double from, double to, int count) => Enumerable.Range(0, count)
        .Sum(k => Integrate.GaussLegendre(function, double.Lerp(from, to, (double)k / count), double.Lerp(from, to, (k + 1.0) / count), 16));

    private static string[] Own(int i, int count, string noise) => [.. Enumerable.Range(0, count).Select(k => k == i ? noise : "0")];

    private double Between(double low, double high) => Math.Round(double.Lerp(low, high, _random.NextDouble()), 4);

    private T OneOf<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    /// <summary>A European, a digital or a typed payoff, from the undiscounted call and the chance of ending above a strike.</summary>
    private SimulatedCase Terminal(string family, SdeDefinition model, Inputs today, double expiry, double strike, double width, Func<Inputs, double, (double Call, double Above)> law, Func<Inputs, double>? forward)
    {
        var (u, other) = (model.Underlying, Math.Round(strike + (OneOf(0.05, 1) * width), 6));
        (string Name, Option Option, Func<Inputs, double> Mean)[] products =
        [
            ("call", new European(Right.Call, strike, expiry), x => law(x, strike).Call),
            ("digital", new Digital(Right.Put, strike, expiry), x => 1 - law(x, strike).Above),
            ("callSpread", new PayoffOption(Invariant($"min(max({u} - ({strike}), 0), {other - strike:R})"), expiry), x => law(x, strike).Call - law(x, other).Call),
            ("range", new PayoffOption(Invariant($"100 * step(({u} - ({strike})) * ({other} - ({u})))"), expiry), x => 100 * (law(x, strike).Above - law(x, other).Above)),
            ("gap", new PayoffOption(Invariant($"({u}) * step({u} - ({strike}))"), expiry), x => law(x, strike) is var at ? at.Call + (strike * at.Above) : 0),
            ("put", new European(Right.Put, strike, expiry), x => law(x, strike).Call - forward!(x) + strike),
            ("straddle", new PayoffOption(Invariant($"abs({u} - ({strike}))"), expiry), x => (2 * law(x, strike).Call) - forward!(x) + strike),
        ];
        var (name, option, mean) = products[OneOf<int>(forward is null ? [0, 0, 1, 1, 2, 4] : [0, 0, 1, 1, 2, 3, 4, 5, 5, 6])];
        return new($"{family} {name}", model, option, today, x => Math.Exp(-x.Rate * (expiry - x.Elapsed)) * mean(x)) { SpotBump = 0.01 * Math.Min(width, 20) };
    }

    /// <summary>Lognormal or hyperbolic states with one common factor.</summary>
    private Asset[] Assets(int count, double expiry, bool mayBeHyperbolic, double mostLoading)
    {
        var (isHyperbolic, level) = (mayBeHyperbolic && _random.Next(2) == 0, OneOf(0, 0.4, 0.8, 1) * mostLoading);
        var most = Math.Min(OneOf(0.15, 0.4, 0.7), (isHyperbolic ? 0.7 : 1.2) / Math.Sqrt(expiry));
        return [.. Enumerable.Range(0, count).Select(i => new Asset(
            i, i == 0 ? 100 : Between(80, 125), Between(most / 2, most), Between(0.9, 1) * level * OneOf(1, 1, 1, 1, 1, -1), isHyperbolic ? Between(30, 150) : 0))];
    }

    private static SdeDefinition ModelOf(Asset[] assets, string underlying) => new([.. assets.Select(asset => asset.State(assets.Length))])
    {
        Parameters = assets.ToDictionary(asset => $"s{asset.Index}", asset => asset.Volatility),
        Correlation = [.. assets.Select(a => assets.Select(b => a == b ? 1 : a.Loading * b.Loading).ToArray())],
        Underlying = underlying,
    };

    private (SdeDefinition Model, Inputs Today, Func<Inputs, (double Start, double Volatility, double Carry)> Law, int Count) GeometricMean(double expiry)
    {
        var assets = Assets(OneOf(3, 3, 4, 6, 10), expiry, mayBeHyperbolic: false, mostLoading: 0.999);
        var model = ModelOf(assets, $"({string.Join(" * ", assets.Select(asset => asset.Name))})^(1 / {assets.Length})");
        return (model, new(100, 0, Between(-0.01, 0.06), assets[0].Volatility), Law, assets.Length);

        (double, double, double) Law(Inputs x)
        {
            var all = Array.ConvertAll(assets, asset => asset.Under(x));
            var variance = all.Sum(a => all.Sum(b => a.Volatility * b.Volatility * (a == b ? 1 : a.Loading * b.Loading))) / (all.Length * all.Length);
            return (Math.Exp(all.Average(a => Math.Log(a.Start))), Math.Sqrt(variance), x.Rate + (variance / 2) - all.Average(a => a.Volatility * a.Volatility / 2));
        }
    }

    private SimulatedCase Geometric()
    {
        var expiry = OneOf(0.003, 0.1, 1, 3, 15);
        var (model, today, law, count) = GeometricMean(expiry);
        var deviation = law(today).Volatility * Math.Sqrt(expiry);
        var strike = Math.Round(Forward(today) * Math.Exp(Between(-3.5, 3.5) * deviation), 4);
        return Terminal("geometric", model, today, expiry, strike, 100 * deviation, Law, Forward) with { SpotSlope = 1.2 * Forward(today) / 100 / count };

        double Forward(Inputs x) => law(x).Start * Math.Exp(law(x).Carry * (expiry - x.Elapsed));

        (double, double) Law(Inputs x, double level)
        {
            var width = law(x).Volatility * Math.Sqrt(expiry - x.Elapsed);
            return (Exact.LognormalCall(Forward(x), width, level), Exact.Phi((Math.Log(Forward(x) / level) / width) - (width / 2)));
        }
    }

    private SimulatedCase GeometricBarrier()
    {
        var (expiry, right, kind) = (OneOf(0.05, 0.5, 2), OneOf(Right.Call, Right.Put), (BarrierKind)_random.Next(4));
        var (model, today, law, count) = GeometricMean(expiry);
        var (start, deviation, isUp) = (law(today).Start, law(today).Volatility * Math.Sqrt(expiry), kind is BarrierKind.UpAndIn or BarrierKind.UpAndOut);
        var (strike, level) = (start * Math.Exp(Between(-1, 1) * deviation), start * Math.Exp((isUp ? 1 : -1) * OneOf(0.03, 0.3, 1, 2.5) * deviation));
        var date = OneOf<double?>(null, 0.02 * expiry, 0.6 * expiry);
        var option = new BarrierOption(right, strike, expiry, kind, level, date is { } only ? [only] : null);
        return new(date is null ? "geometric barrier" : "geometric barrierOnDate", model, option, today, Price)
        {
            FinestShare = date is null ? 1e-4 : 1e-5,
            SpotBump = 0.3 * deviation,
            SpotSlope = 1.3 * start / 100 / count,
        };

        double Price(Inputs x)
        {
            var ((spot, volatility, carry), left) = (law(x), expiry - x.Elapsed);
            if (date is null)
                return Math.Exp(-x.Rate * left) * spot / 100 * ThreeStates.LognormalBarrier(volatility, carry, right, 100 * strike / spot, left, kind, 100 * level / spot);
            var (first, second) = (date.Value - x.Elapsed, expiry - date.Value);
            var (mean, width) = (Math.Log(spot) + ((carry - (volatility * volatility / 2)) * first), volatility * Math.Sqrt(first));
            var edge = Math.Clamp((Math.Log(level) - mean) / width, -9, 9);
            var paysAbove = kind is BarrierKind.UpAndIn or BarrierKind.DownAndOut;
            return Math.Exp(-x.Rate * left) * Panels(AfterDate, paysAbove ? edge : -9, paysAbove ? 9 : edge, 12);

            double AfterDate(double z)
            {
                var forward = Math.Exp(mean + (width * z) + (carry * second));
                var call = Exact.LognormalCall(forward, volatility * Math.Sqrt(second), strike);
                return Math.Exp(-z * z / 2) / Math.Sqrt(Math.Tau) * (right == Right.Call ? call : call - forward + strike);
            }
        }
    }

    /// <summary>A basket or a spread of three. The first state is integrated in closed form, given the other two.</summary>
    private SimulatedCase Basket()
    {
        var expiry = OneOf(0.02, 0.5, 2, 5);
        var assets = Assets(3, expiry, mayBeHyperbolic: true, mostLoading: 0.93);
        double[] weights = OneOf<double[]>([0.4, 0.3, 0.3], [0.8, 0.1, 0.1], [1, -0.5, -0.5], [1, 0.5, -0.7]);
        var model = ModelOf(assets, string.Join(" + ", assets.Select(asset => Invariant($"({weights[asset.Index]}) * {asset.Name}"))));
        var today = new Inputs(100, 0, Between(0, 0.05), assets[0].Volatility);
        var width = 70 * assets[0].Volatility * Math.Sqrt(expiry);
        var strike = Math.Round(Forward(today) + (Between(-2.5, 3) * width), 4);
        return Terminal(assets[0].Scale > 0 ? "hyperbolicBasket" : "basket", model, today, expiry, strike, width, Law, Forward) with { SpotSlope = weights[0], Uncertainty = 1e-6 };

        double Forward(Inputs x) => assets.Sum(asset => weights[asset.Index] * asset.Under(x).Tail(x, expiry, 0, 1, double.NegativeInfinity).Mean);

        (double, double) Law(Inputs x, double level)
        {
            var (first, r12) = (assets[0].Under(x), assets[1].Loading * assets[2].Loading);
            var (own, on1) = (Math.Sqrt(1 - (r12 * r12)), first.Loading * assets[1].Loading);
            var on2 = ((first.Loading * assets[2].Loading) - (on1 * r12)) / own;
            var (left, call, above) = (Math.Sqrt(1 - (on1 * on1) - (on2 * on2)), 0.0, 0.0);
            const double Spacing = 0.1;
            for (var z1 = -7.0; z1 < 7; z1 += Spacing)
            {
                for (var z2 = -7.0; z2 < 7; z2 += Spacing)
                {
                    var rest = level - (weights[1] * assets[1].End(x, expiry, z1)) - (weights[2] * assets[2].End(x, expiry, (r12 * z1) + (own * z2)));
                    var (mean, chance) = first.Tail(x, expiry, (on1 * z1) + (on2 * z2), left, rest / weights[0]);
                    var density = Spacing * Spacing * Math.Exp(-((z1 * z1) + (z2 * z2)) / 2) / Math.Tau;
                    (call, above) = (call + (density * ((weights[0] * mean) - (rest * chance))), above + (density * chance));
                }
            }

            return (call, above);
        }
    }

    /// <summary>The worst or the best of some states, which are independent given their common factor.</summary>
    private SimulatedCase Extreme()
    {
        var (expiry, isWorst) = (OneOf(0.05, 1, 3), _random.Next(3) > 0);
        var assets = Assets(OneOf(3, 3, 4, 6), expiry, mayBeHyperbolic: true, mostLoading: 0.95);
        var model = ModelOf(assets, $"{(isWorst ? "min" : "max")}({string.Join(", ", assets.Select(asset => asset.Name))})");
        var (today, deviation) = (new Inputs(100, 0, Between(0, 0.05), assets[0].Volatility), assets[0].Volatility * Math.Sqrt(expiry));
        var strike = Math.Round((isWorst ? assets.Min(a => a.Start) : assets.Max(a => a.Start)) * Math.Exp(Between(-2, 2) * deviation), 4);
        return Terminal(isWorst ? "worst" : "best", model, today, expiry, strike, 100 * deviation, Law, null) with { FinestShare = 3e-5, Uncertainty = 1e-7 };

        (double, double) Law(Inputs x, double level)
        {
            var highest = Math.Log(Math.Max(assets.Max(asset => asset.End(x, expiry, 8)), level));
            return (Panels(y => Math.Exp(y) * Above(Math.Exp(y)), Math.Log(level), highest, 12), Above(level));

            double Above(double y) => Normal(z => assets.Select(asset => asset.Under(x))
                .Select(asset => asset.Tail(x, expiry, asset.Loading * z, Math.Sqrt(1 - (asset.Loading * asset.Loading)), y).Chance)
                .Aggregate(1.0, (product, chance) => product * (isWorst ? chance : 1 - chance)) is var all && isWorst ? all : 1 - all, 50);
        }
    }

    /// <summary>Independent square-root states sum to one, whose law is a Poisson mixture of gamma laws. Without a drift zero absorbs.</summary>
    private SimulatedCase SquareRoots()
    {
        var (count, expiry, sigma) = (OneOf(3, 3, 5, 10), OneOf(0.1, 1, 4), OneOf(1.5, 4, 7));
        var (drift, starts) = (OneOf(0, 0, 2, 15), Enumerable.Range(0, count).Select(i => i == 0 ? 100 : OneOf(Between(80, 120), Between(2, 120))).ToArray());
        var states = starts.Select((start, i) => new StateDefinition($"S{i}", $"{drift}", Own(i, count, $"s0 * sqrt(S{i})")) { Initial = i == 0 ? null : start, LowerBound = 0 });
        var model = new SdeDefinition([.. states])
        {
            Parameters = new Dictionary<string, double> { ["s0"] = sigma },
            Underlying = $"({string.Join(" + ", starts.Select((_, i) => $"S{i}"))}) / {count}",
        };
        var (today, width) = (new Inputs(100, 0, 0.02, sigma), sigma * Math.Sqrt(starts.Sum() * expiry) / count);
        var strike = Math.Round(Math.Max(Forward(today) + (Between(-2.5, 3.5) * width), 3), 4);
        return Terminal("squareRoots", model, today, expiry, strike, width, Law, Forward) with { FinestShare = 1e-4, SpotSlope = 1.0 / count };

        double Forward(Inputs x) => ((starts.Sum() - 100 + x.Spot) / count) + (drift * (expiry - x.Elapsed));

        (double, double) Law(Inputs x, double level)
        {
            var unit = x.S0 * x.S0 * (expiry - x.Elapsed) / 2;
            var (rate, y, call, above) = ((starts.Sum() - 100 + x.Spot) / unit, count * level / unit, 0.0, 0.0);
            for (var k = (int)Math.Max(rate - (9 * Math.Sqrt(rate)), 0); k < rate + (9 * Math.Sqrt(rate)) + 20; k++)
            {
                var (shape, chance) = (k + (2 * count * drift / (x.S0 * x.S0)), Math.Exp((k * Math.Log(rate)) - rate - SpecialFunctions.FactorialLn(k)));
                var tail = shape == 0 ? 0 : SpecialFunctions.GammaUpperRegularized(shape, y);
                (call, above) = (call + (chance * ((shape * SpecialFunctions.GammaUpperRegularized(shape + 1, y)) - (y * tail))), above + (chance * tail));
            }

            return (call * unit / count, above);
        }
    }

    /// <summary>The average of a basket of Ornstein–Uhlenbeck states is normal.</summary>
    private SimulatedCase NormalAsian()
    {
        var (expiry, fixings, rho, sigma) = (OneOf(0.1, 1, 5), OneOf(2, 4, 12, 50), OneOf(-0.45, 0, 0.6, 0.99), Between(5, 30));
        double[] speeds = [OneOf(0, 0.3, 3), OneOf(0, 0.5), OneOf(0, 8)], times = [.. Enumerable.Range(1, fixings).Select(k => expiry * k / (fixings + 0.5))];
        var model = new SdeDefinition([.. speeds.Select((speed, i) => new StateDefinition($"S{i}", Invariant($"{speed} * (90 - S{i})"), Own(i, 3, "s0")) { Initial = i == 0 ? null : 100 })])
        {
            Parameters = new Dictionary<string, double> { ["s0"] = sigma },
            Correlation = [[1, rho, rho], [rho, 1, rho], [rho, rho, 1]],
            Underlying = "(S0 + S1 + S2) / 3",
        };
        var today = new Inputs(100, 0, 0.03, sigma);
        var strike = Law(today).Mean + (Between(-3, 3) * Law(today).Deviation);
        return new("normal asian", model, new AsianOption(Right.Call, strike, expiry, times), today, Price) { SpotBump = 0.01 * Law(today).Deviation, SpotSlope = 1 / 3.0 };

        double Price(Inputs x) => Math.Exp(-x.Rate * (expiry - x.Elapsed)) * Exact.NormalCall(Law(x).Mean, Law(x).Deviation, strike);

        (double Mean, double Deviation) Law(Inputs x)
        {
            var terms = speeds.SelectMany((speed, i) => times.Select(time => (State: i, Speed: speed, Time: time - x.Elapsed))).ToArray();
            var variance = terms.Sum(a => terms.Sum(b =>
            {
                var (shared, both) = (Math.Min(a.Time, b.Time), a.Speed + b.Speed);
                var decay = Math.Exp(-(a.Speed * (a.Time - shared)) - (b.Speed * (b.Time - shared)));
                return (a.State == b.State ? 1 : rho) * decay * (both == 0 ? shared : (1 - Math.Exp(-both * shared)) / both);
            }));
            return (terms.Average(a => 90 + (((a.State == 0 ? x.Spot : 100) - 90) * Math.Exp(-a.Speed * a.Time))), x.S0 * Math.Sqrt(variance) / terms.Length);
        }
    }

    /// <summary>A local or a stochastic volatility beside idle states, against the grid on the states that matter.</summary>
    private SimulatedCase Reduced()
    {
        var (expiry, rho, strike) = (OneOf(0.25, 1, 3), OneOf(-0.8, -0.4, 0), Between(80, 125));
        var (name, noise, drift, ofFactor) = OneOf(
            ("cev", "s0 * 100^0.3 * S^0.7", "", ""),
            ("absorbed", "2 * s0 * 100^0.7 * S^0.3", "", ""),
            ("kinked", "s0 * S * min(max(2 - S / 100, 0.7), 1.6)", "", ""),
            ("smile", "s0 * S * (1 - 0.5 * tanh((S - 100) / 25)) * (1.2 - 0.1 * t)", "", ""),
            ("sabr", "s0 * v * 100^0.3 * S^0.7", "0", "0.4 * v"),
            ("localStochastic", "s0 * sqrt(v) * S * (1 - 0.3 * tanh((S - 100) / 40))", "2 * (1 - v)", "1.5 * sqrt(v)"),
            ("lognormalVolatility", "s0 * exp(v - 1) * S", "1.5 * (1 - v)", "0.6"));
        double[] dates = [.. Enumerable.Range(1, 6).Select(k => expiry * k / 6)];
        var (product, option) = OneOf<(string, Option)>(
        [
            ("put", new European(Right.Put, strike, expiry)),
            ("digital", new Digital(Right.Call, strike, expiry)),
            ("barrierOnDates", new BarrierOption(Right.Put, strike, expiry, BarrierKind.DownAndIn, 75, dates)),
            ("barrier", new BarrierOption(Right.Put, strike, expiry, BarrierKind.UpAndOut, 120)),
            .. drift == "" ? [("asian", new AsianOption(Right.Put, strike, expiry, dates))] : Array.Empty<(string, Option)>(),
        ]);
        var (today, size) = (new Inputs(100, 0, 0.03, Between(0.15, 0.3)), option is Digital ? 1 : 100);
        var finest = drift == "" && product != "barrier" ? 1e-4 : 5e-4;
        return new($"{name} {product}", Model(3), option, today, Price) { FinestShare = finest, Uncertainty = 0.03 * finest * size };

        double Price(Inputs x) => Sde.Parse(Model(drift == "" ? 1 : 2)).Prices(Market.OfSpot(x.Spot, x.Rate), new Adaptive(0.03 * finest * size), option)[0];

        SdeDefinition Model(int count) => new([.. new StateDefinition[]
        {
            new("S", "(r - q) * S", Own(0, count, noise)) { LowerBound = 0 },
            new("v", drift == "" ? "0" : drift, Own(1, count, drift == "" ? "1" : ofFactor)) { Initial = 1, LowerBound = ofFactor.Contains('v') ? 0 : null },
            new("idle", "0", Own(2, count, "1")) { Initial = 0 },
        }.Take(count)])
        {
            Parameters = new Dictionary<string, double> { ["s0"] = today.S0 },
            Correlation = [.. Enumerable.Range(0, count).Select(i => Enumerable.Range(0, count).Select(j => i == j ? 1 : i + j == 1 ? rho : 0).ToArray())],
        };
    }

    /// <summary>With a scale a it is a sinh(X) for a Brownian motion X, and without one lognormal.</summary>
    private sealed record Asset(int Index, double Start, double Volatility, double Loading, double Scale)
    {
        public string Name => $"S{Index}";

        public Asset Under(Inputs x) => Index == 0 ? this with { Start = x.Spot, Volatility = x.S0 } : this;

        public StateDefinition State(int count) => new(
            Name,
            Scale > 0 ? $"0.5 * s{Index}^2 * {Name}" : $"r * {Name}",
            Own(Index, count, Scale > 0 ? Invariant($"s{Index} * sqrt({Scale}^2 + {Name}^2)") : $"s{Index} * {Name}"))
        { Initial = Index == 0 ? null : Start };

        public double End(Inputs x, double expiry, double z) => Gaussian(x, expiry, z) is var y && Scale > 0 ? Scale * Math.Sinh(y) : Math.Exp(y);

        /// <summary>The chance of ending above a level, and the state's mean over that event, where its shock has a given mean and deviation.</summary>
        public (double Mean, double Chance) Tail(Inputs x, double expiry, double mean, double deviation, double level)
        {
            var (m, s) = (Gaussian(x, expiry, mean), deviation * Volatility * Math.Sqrt(expiry - x.Elapsed));
            var d = (m - (Scale > 0 ? Math.Asinh(level / Scale) : Math.Log(Math.Max(level, 0)))) / s;
            var rising = Math.Exp(m + (s * s / 2)) * Exact.Phi(d + s);
            return (Scale > 0 ? Scale * (rising - (Math.Exp((s * s / 2) - m) * Exact.Phi(d - s))) / 2 : rising, Exact.Phi(d));
        }

        private double Gaussian(Inputs x, double expiry, double z) => (Volatility * Math.Sqrt(expiry - x.Elapsed) * z)
            + (Scale > 0 ? Math.Asinh(Start / Scale) : Math.Log(Start) + ((x.Rate - (Volatility * Volatility / 2)) * (expiry - x.Elapsed)));
    }
}
