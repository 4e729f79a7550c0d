using AeWeak.Contracts;

namespace AeWeak.Api.Books;

/// <summary>A desk's requests, for Swagger UI.</summary>
internal static class BookExamples
{
    public static IReadOnlyList<(string Name, object Body)> All { get; } =
    [
        ("book", new PriceRequest
        {
            Model = HestonModel.Example,
            Market = new() { Spot = 100, Rate = 0.03, ValuationDate = "2026-03-20" },
            Options =
            [
                new EuropeanOption { Id = "long", Right = OptionRight.Call, Strike = 100, ExpiryDate = "2026-12-18", Quantity = 10, Multiplier = 100 },
                new EuropeanOption { Id = "short", Right = OptionRight.Call, Strike = 120, ExpiryDate = "2026-12-18", Quantity = -10, Multiplier = 100 },
            ],
            Outputs = [PriceOutput.Greeks],
            OnInvalidOption = InvalidOptionPolicy.Report,
            Scenarios = [new() { Id = "crash", SpotFactor = 0.8, VolatilityBump = 0.1 }, new() { Id = "next-month", TimeShift = 0.08 }],
        }),
        ("swaption", new PriceRequest
        {
            Model = new BachelierModel { Sigma = 0.008 },
            Market = new() { Forward = 0.03, Annuity = 4.4 },
            Options = [new EuropeanOption { Id = "payer", Right = OptionRight.Call, Strike = 0.035, Expiry = 2 }],
            Outputs = [PriceOutput.ImpliedNormalVolatility],
        }),
    ];
}
