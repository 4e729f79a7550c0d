using System.Text.Json.Nodes;

namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>A market whose numbers the references can read. Its dividends are after today, and rise in time.</summary>
internal sealed record MarketData(double Spot, ZeroCurve Rates, ZeroCurve Yields, Dividend[] Dividends)
{
    public static MarketData Read(JsonNode market)
    {
        var dividends = (market["dividends"]?.AsArray() ?? []).Select(paid => new Dividend((double)paid!["time"]!, (double)paid["amount"]!));
        return new((double)market["spot"]!, Curve("rateCurve", "rate"), Curve("dividendCurve", "dividendYield"), [.. dividends]);

        ZeroCurve Curve(string nodes, string flat) => market[nodes] is JsonArray list
            ? new([.. list.Select(node => new ZeroRate((double)node!["time"]!, (double)node["rate"]!))])
            : ZeroCurve.Flat((double?)market[flat] ?? 0);
    }

    /// <summary>The logarithm of the forward's growth, but for cash dividends.</summary>
    public double Carry(double from, double to) => Rates.Integral(from, to) - Yields.Integral(from, to);

    public double DividendAt(double time) => Dividends.Where(paid => paid.Time == time).Sum(paid => paid.Amount);

    public Dividend[] DividendsUntil(double time) => [.. Dividends.Where(paid => paid.Time <= time)];

    public MarketData Later(double years) => new(
        Spot, Rates.Later(years), Yields.Later(years), [.. Dividends.Where(paid => paid.Time > years).Select(paid => paid with { Time = paid.Time - years })]);

    public Market ToMarket()
    {
        var market = Market.OfSpot(Spot, Rates.At(0), Yields.At(0));
        market = Rates.IsFlat ? market : market.WithRateCurve(Rates.Nodes);
        market = Yields.IsFlat ? market : market.WithDividendCurve(Yields.Nodes);
        return Dividends.Length == 0 ? market : market.WithDividends(Dividends);
    }

    /// <summary>As in a request.</summary>
    public JsonObject ToJson()
    {
        var market = new JsonObject { ["spot"] = Spot };
        Add(Rates, "rateCurve", "rate");
        Add(Yields, "dividendCurve", "dividendYield");
        if (Dividends.Length > 0)
            market["dividends"] = new JsonArray([.. Dividends.Select(paid => new JsonObject { ["time"] = paid.Time, ["amount"] = paid.Amount })]);
        return market;

        void Add(ZeroCurve curve, string nodes, string flat)
        {
            if (curve.IsFlat)
                market[flat] = curve.At(0);
            else
                market[nodes] = new JsonArray([.. curve.Nodes.Select(node => new JsonObject { ["time"] = node.Time, ["rate"] = node.Rate })]);
        }
    }

    public override string ToString() =>
        $"spot {Spot} rate {Rates} yield {Yields}" + (Dividends is [var first, ..] ? $", {Dividends.Length} dividends of {first.Amount} from {first.Time:G4}" : "");
}
