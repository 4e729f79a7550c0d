namespace AeWeak.Contracts;

/// <summary>Rebuilds Figures 1 to 8 of Takahashi and Yamada (2016), as numbers and as SVG.</summary>
public sealed record PaperJobRequest : JobRequest;

/// <summary>The result of a <c>paper</c> job: section 5 of Takahashi and Yamada (2016), measured against exact prices.</summary>
public sealed record PaperResult
{
    /// <summary>The horizontal axis of every figure. The options are puts below the spot of 100, and calls from it on.</summary>
    public required IReadOnlyList<double> Strikes { get; init; }

    /// <summary>Figures 1 to 8.</summary>
    public required IReadOnlyList<Figure> Figures { get; init; }

    /// <summary>The γ with the least sum of squared errors, for order 1 and two steps on the local volatility model at one year.</summary>
    public required double BestPartitionExponent { get; init; }

    /// <summary>On one platform, the same version gives the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>The numbers of one of the paper's figures.</summary>
public sealed record Figure
{
    /// <summary>From <c>figure-1</c> to <c>figure-8</c>: the name of its SVG under the job's <c>figures</c>.</summary>
    public required string Name { get; init; }

    /// <summary>What it shows.</summary>
    public required string Title { get; init; }

    /// <summary>What its values are, with their unit.</summary>
    public required string Quantity { get; init; }

    /// <summary>The largest error estimate of the exact prices, in the price's units.</summary>
    public required double ReferenceError { get; init; }

    /// <summary>Its lines.</summary>
    public required IReadOnlyList<FigureSeries> Series { get; init; }
}

/// <summary>A line of a figure.</summary>
public sealed record FigureSeries
{
    /// <summary>As in the legend, with the paper's m for the order, n for the steps and γ for the partition exponent.</summary>
    public required string Name { get; init; }

    /// <summary>Whether one of the paper's rules predicts it from another line; else it is measured.</summary>
    public required bool Predicted { get; init; }

    /// <summary>One for each strike.</summary>
    public required IReadOnlyList<double> Values { get; init; }
}
