using System.Text.Json;
using System.Text.Json.Nodes;

namespace AeWeak.Engine.Tests.PathSweeps;

internal enum Product
{
    American,
    Bermudan,
    ContinuousBarrier,
    DatedBarrier,
    European,
}

/// <summary>An option whose numbers the references can read.</summary>
internal sealed record Terms(Product Product, Right Right, double Strike, double Expiry)
{
    /// <summary>The exercise or monitoring times, after today and rising.</summary>
    public double[] Dates { get; init; } = [];

    public BarrierKind Barrier { get; init; }

    public double Level { get; init; }

    public double Sign => Right == Right.Call ? 1 : -1;

    public bool HasBarrier => Product is Product.ContinuousBarrier or Product.DatedBarrier;

    public bool IsUp => Barrier is BarrierKind.UpAndOut or BarrierKind.UpAndIn;

    public bool KnocksIn => HasBarrier && Barrier is BarrierKind.DownAndIn or BarrierKind.UpAndIn;

    public static Terms Read(JsonNode option)
    {
        var (barrier, right) = (option["barrier"], Enum.Parse<Right>((string)option["right"]!, ignoreCase: true));
        var dates = (option["exerciseTimes"] ?? barrier?["monitoringTimes"])?.AsArray().Select(time => (double)time!).ToArray();
        var product = barrier is null ? Enum.Parse<Product>((string)option["type"]!, ignoreCase: true)
            : dates is null ? Product.ContinuousBarrier : Product.DatedBarrier;
        return new(product, right, (double)option["strike"]!, (double)option["expiry"]!)
        {
            Dates = dates ?? [],
            Barrier = barrier is null ? default : Enum.Parse<BarrierKind>((string)barrier["kind"]!, ignoreCase: true),
            Level = (double?)barrier?["level"] ?? 0,
        };
    }

    /// <summary>What exercise pays, which is negative out of the money.</summary>
    public double Intrinsic(double spot) => Sign * (spot - Strike);

    public bool IsHitAt(double spot) => IsUp ? spot >= Level : spot <= Level;

    public Terms AsEuropean() => new(Product.European, Right, Strike, Expiry);

    public Terms Later(double years) => this with { Expiry = Expiry - years, Dates = [.. Dates.Where(date => date > years).Select(date => date - years)] };

    public Option ToOption() => Product switch
    {
        Product.American => new American(Right, Strike, Expiry),
        Product.Bermudan => new Bermudan(Right, Strike, Expiry, Dates),
        Product.ContinuousBarrier => new BarrierOption(Right, Strike, Expiry, Barrier, Level),
        Product.DatedBarrier => new BarrierOption(Right, Strike, Expiry, Barrier, Level, Dates),
        _ => new European(Right, Strike, Expiry),
    };

    /// <summary>As in a request.</summary>
    public JsonObject ToJson()
    {
        var option = new JsonObject { ["type"] = HasBarrier ? "barrier" : Name(Product), ["right"] = Name(Right), ["strike"] = Strike, ["expiry"] = Expiry };
        if (HasBarrier)
            option["barrier"] = new JsonObject { ["kind"] = Name(Barrier), ["level"] = Level };
        if (Product == Product.DatedBarrier)
            option["barrier"]!["monitoringTimes"] = JsonSerializer.SerializeToNode(Dates);
        if (Product == Product.Bermudan)
            option["exerciseTimes"] = JsonSerializer.SerializeToNode(Dates);
        return option;
    }

    public override string ToString() =>
        $"{Name(Product)} {Name(Right)} strike {Strike} expiry {Expiry:G4}"
        + (HasBarrier ? $" {Name(Barrier)} {Level}" : "")
        + (Dates.Length > 0 ? $", {Dates.Length} dates from {Dates[0]:G4}" : "");

    private static string Name(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());
}
