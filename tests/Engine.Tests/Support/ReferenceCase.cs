using System.Text.Json.Nodes;
using AeWeak.Engine.Tests.PathSweeps;

namespace AeWeak.Engine.Tests.Support;

/// <summary>A line of a file in Data.</summary>
internal sealed class ReferenceCase(JsonNode line)
{
    public JsonNode Line => line;

    public string Id => (string)line["id"]!;

    public double Price => Number(line, "price");

    public double Uncertainty => Number(line, "uncertainty");

    public string Tier => (string?)line["tier"] ?? "regular";

    /// <summary>The unit of a tolerance.</summary>
    public double Scale => Option is Digital ? 1 : Math.Abs((double)(line["scale"] ?? line["market"]!["spot"] ?? line["market"]!["forward"])!);

    public Sde Model => ModelOf(line["model"]!);

    public Market Market => line["market"]!["spot"] is not null
        ? MarketData.Read(line["market"]!).ToMarket()
        : Market.OfForward(Number(line["market"]!, "forward"), Number(line["market"]!, "rate"));

    public Option Option
    {
        get
        {
            var option = line["option"]!;
            var (right, strike, expiry) = ((string?)option["right"] == "call" ? Right.Call : Right.Put, Number(option, "strike"), Number(option, "expiry"));
            return (string)option["type"]! switch
            {
                "digital" => new Digital(right, strike, expiry),
                "payoff" => new PayoffOption((string)option["payoff"]!, expiry),
                "american" => new American(right, strike, expiry),
                "bermudan" => new Bermudan(right, strike, expiry, Times(option["exerciseTimes"])!),
                "asian" => new AsianOption(right, strike, expiry, Times(option["fixingTimes"])!),
                "barrier" => new BarrierOption(
                    right, strike, expiry, Enum.Parse<BarrierKind>((string)option["barrier"]!["kind"]!, ignoreCase: true), Number(option["barrier"]!, "level"), Times(option["barrier"]!["monitoringTimes"])),
                _ => new European(right, strike, expiry),
            };
        }
    }

    /// <summary>The cases that one request can price, by the first one's id.</summary>
    public static Dictionary<string, ReferenceCase[]> Strips(string file) => File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Data", $"{file}.jsonl"))
        .Select(text => new ReferenceCase(JsonNode.Parse(text)!))
        .GroupBy(one => $"{one.Line["model"]} {one.Line["market"]} {one.Line["method"]} {one.Line["option"]!["expiry"]} {one.Line["option"]!["type"]}")
        .ToDictionary(strip => strip.First().Id, strip => strip.ToArray());

    public static double Number(JsonNode node, string name) => (double?)node[name] ?? 0;

    private static double[]? Times(JsonNode? list) => list?.AsArray().Select(time => (double)time!).ToArray();

    public static Sde ModelOf(JsonNode model)
    {
        return (string)model["type"]! switch
        {
            "blackScholes" => Sde.BlackScholes(Get("sigma")),
            "cev" => Sde.Cev(Get("sigma"), Get("beta"), Get("shift")),
            "sabr" => Sde.Sabr(Get("alpha"), Get("beta"), Get("nu"), Get("rho"), Get("shift")),
            "heston" => Sde.Heston(Get("v0"), Get("kappa"), Get("theta"), Get("xi"), Get("rho")),
            _ => Sde.Parse(System.Text.Json.JsonSerializer.Deserialize<SdeDefinition>(model, System.Text.Json.JsonSerializerOptions.Web)!),
        };

        double Get(string name) => Number(model, name);
    }
}
