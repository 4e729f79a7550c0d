using AeWeak.Engine.Tests.Pricing.References;

namespace AeWeak.Engine.Tests.Pricing;

/// <summary>A seeded CEV, Heston or SABR request, over ranges well past those that desks use, with independent prices and their errors.</summary>
internal sealed record RandomRequest(
    string Family, string Description, Sde Model, Market Market, Option[] Options, double Tolerance, Func<(double Price, double Error)[]> Exact)
{
    private static readonly string[] Families = ["CEV", "Heston", "SABR, β = 1", "SABR, β = 0", "SABR, ρ = 0"];

    public static RandomRequest Of(int seed)
    {
        var (random, kind) = (new Random(seed * 7919), seed % Families.Length);
        var (spot, volatility, expiry) = (Geometric(0.01, 5000), Geometric(0.05, 0.9), Geometric(1 / 365.0, 30));
        var rate = Even(-0.02, 0.08);
        var yield = kind < 3 ? Even(0, 0.04) : rate;
        var nu = Even(0.03, 1.5) / Math.Sqrt(expiry);
        double[] p = kind switch
        {
            0 => Elastic(Even(0, 1)),
            1 => [volatility * volatility, Geometric(0.1, 10), Math.Pow(Geometric(0.1, 0.6), 2), Geometric(0.05, 1.5), Even(-0.95, 0.6)],
            2 => [.. Elastic(1), nu, Even(-0.9, 0.6)],
            3 => [.. Elastic(0), nu, Even(-0.95, 0.95)],
            _ => [.. Elastic(Even(0.05, 0.9)), nu, 0],
        };
        var model = kind == 0 ? Sde.Cev(p[0], p[1]) : kind == 1 ? Sde.Heston(p[0], p[1], p[2], p[3], p[4]) : Sde.Sabr(p[0], p[1], p[2], p[3]);

        var (digital, forward) = (random.Next(5) == 0, spot * Math.Exp((rate - yield) * expiry));
        var deviation = Math.Min(volatility * Math.Sqrt(expiry), 1.2);

        // The reference gives no martingale defect, which a call needs.
        var onlyPuts = kind == 2 && p[3] > 0 && !digital;
        (Right Right, double Strike)[] terms = [.. Enumerable.Range(0, 5).Select(_ => (
            random.Next(2) == 0 && !onlyPuts ? Right.Call : Right.Put,
            forward * (kind == 3 ? 1 + (deviation * Even(-3, 3)) : Math.Exp(deviation * Even(-3, 3)))))];
        Option[] options = [.. terms.Select(Option (one) => digital ? new Digital(one.Right, one.Strike, expiry) : new European(one.Right, one.Strike, expiry))];
        var (share, market) = (Geometric(1e-6, 1e-3), Market.OfSpot(spot, rate, yield));
        var description = $"seed {seed}: {Families[kind]} {string.Join(' ', p.Select(value => $"{value:G3}"))}, volatility {volatility:G3}, "
            + $"expiry {expiry:G3}, carry {rate - yield:G2}, tolerance {share:G2}{(digital ? ", digital" : "")}";
        return new RandomRequest(Families[kind], description, model, market, options, share * (digital ? 1 : spot), kind < 2 ? ClosedForms : Sabr);

        double Even(double low, double high) => double.Lerp(low, high, random.NextDouble());
        double Geometric(double low, double high) => Math.Exp(Even(Math.Log(low), Math.Log(high)));
        double[] Elastic(double beta) => [volatility * Math.Pow(spot, 1 - beta), beta];

        (double, double)[] ClosedForms() =>
            [.. Pricer.Price(model, market, options, new ClosedForm()).Select(exact => (exact.Price, exact.ErrorEstimate!.Value))];

        (double, double)[] Sabr()
        {
            var lognormal = kind == 2 ? new LognormalSabr(p[0], nu, p[3], expiry, 3 * deviation) : null;
            var (discount, unit) = (Math.Exp(-rate * expiry), digital ? 1 : forward);
            return Array.ConvertAll(terms, one =>
            {
                var (put, error) = lognormal?.Put(one.Strike / forward, digital) ?? (Put(one.Strike) / unit, digital ? 1e-7 : 1e-9);
                var parity = one.Right == Right.Put ? 0 : digital ? 1 - (2 * put) : 1 - (one.Strike / forward);
                return (discount * unit * (put + parity), discount * unit * error);
            });
        }

        double Put(double strike)
        {
            var bump = 2e-4 * deviation * (kind == 3 ? forward : strike);
            return digital ? (European(strike + bump) - European(strike - bump)) / (2 * bump) : European(strike);
        }

        double European(double strike) => Math.Max(strike - forward, 0) + (kind == 3
            ? HeatKernelSabr.Normal(p[0], nu, p[3], expiry, forward, strike)
            : HeatKernelSabr.Uncorrelated(p[0], p[1], nu, expiry, forward, strike));
    }
}
