namespace AeWeak.Contracts;

/// <summary>The models that the service knows.</summary>
public sealed record ModelCatalog
{
    /// <summary>One for each <c>type</c> of model.</summary>
    public required IReadOnlyList<ModelDescription> Models { get; init; }
}

/// <summary>What a form for one model needs.</summary>
public sealed record ModelDescription
{
    /// <summary>Its <c>type</c> in a request.</summary>
    public required string Type { get; init; }

    /// <summary>Its equation, for people to read.</summary>
    public required string Equation { get; init; }

    /// <summary>Its numeric fields; none for a typed model, which names its own.</summary>
    public required IReadOnlyList<ParameterDescription> Parameters { get; init; }

    /// <summary>A request's <c>model</c> that suits a spot of 100.</summary>
    public required ModelSpec Example { get; init; }
}

/// <summary>A numeric field of a built-in model.</summary>
public sealed record ParameterDescription
{
    /// <summary>Its name in a request.</summary>
    public required string Name { get; init; }

    /// <summary>What it means.</summary>
    public required string Description { get; init; }

    /// <summary>The least value allowed.</summary>
    public required double Minimum { get; init; }

    /// <summary>The greatest value allowed.</summary>
    public required double Maximum { get; init; }

    /// <summary>Its value if it is left out. A parameter with no default is required.</summary>
    public double? Default { get; init; }
}
