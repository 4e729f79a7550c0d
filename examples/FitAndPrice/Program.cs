using AeWeak.Engine;

var today = new ValuationDate(new DateOnly(2026, 3, 20));
var (june, december) = (today.YearsTo(new DateOnly(2026, 6, 19)), today.YearsTo(new DateOnly(2026, 12, 18)));

// Fit a model to December's calls.
(double Strike, double Price)[] calls = [(80, 22.4444), (90, 14.2947), (100, 7.9840), (110, 3.8446), (120, 1.5829)];
var quotes = calls.Select(call => new OptionQuote { Expiry = december, Right = Right.Call, Strike = call.Strike, Price = call.Price });
var fit = new Calibrator(ModelFamily.Cev).Fit([.. quotes], Market.OfSpot(100, rate: 0.03));
Console.WriteLine($"sigma {fit.Parameters["sigma"]:F2}, beta {fit.Parameters["beta"]:F2}");

// Price a book with it: today, and 30 days on with the spot 10% lower and the volatility 5 points higher.
var book = new Book(
[
    new(new American(Right.Call, strike: 95, expiry: december), quantity: 10),
    new(new European(Right.Put, strike: 90, expiry: june), quantity: -20),
]);
var fall = new MarketScenario { SpotFactor = 0.9, VolatilityBump = 0.05, TimeShift = today.YearsTo(new DateOnly(2026, 4, 19)) };
var result = book.Price(fit.Model, fit.Market, [fall], outputs: Outputs.Greeks);
Console.WriteLine($"today {result.Totals.Value:F2}, delta {result.Totals.Greeks?.Delta:F2}");
Console.WriteLine($"after the fall {result.Scenarios[0].Totals.Value:F2}");
