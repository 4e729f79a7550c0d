using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>A claim on one unit of the model's underlying.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(EuropeanOption), "european")]
[JsonDerivedType(typeof(DigitalOption), "digital")]
public abstract record OptionSpec
{
    /// <summary>Any text of yours, echoed in the result.</summary>
    [JsonPropertyOrder(-1)]
    public string? Id { get; init; }

    /// <summary>Years from today.</summary>
    public required double Expiry { get; init; }
}

/// <summary>An option that compares the underlying with a strike.</summary>
public abstract record StrikeOptionSpec : OptionSpec
{
    /// <summary>Call or put.</summary>
    public required OptionRight Right { get; init; }

    /// <summary>In the underlying's units.</summary>
    public required double Strike { get; init; }
}

/// <summary>Pays at expiry how far the underlying is beyond the strike.</summary>
public sealed record EuropeanOption : StrikeOptionSpec;

/// <summary>Pays 1 at expiry: a call if the underlying is above the strike, and a put otherwise.</summary>
public sealed record DigitalOption : StrikeOptionSpec;

/// <summary>The side of the strike on which an option pays.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<OptionRight>))]
public enum OptionRight
{
    /// <summary>Pays above the strike.</summary>
    [JsonStringEnumMemberName("call")]
    Call,

    /// <summary>Pays below the strike.</summary>
    [JsonStringEnumMemberName("put")]
    Put,
}
