namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>Requests of the one-state sweep, each of a kind that is easily missed without a warning. Their references are independent.</summary>
public class HardCaseTests
{
    [Theory]
    [InlineData(5850, "a barrier's price")]
    [InlineData(4617, "gamma beside a lower barrier, days before a dividend")]
    [InlineData(5098, "rho on a curve with dividends")]
    [InlineData(3709, "rho on a curve with many dividends")]
    [InlineData(5788, "rho between two exercise boundaries")]
    [InlineData(2825, "theta in the thin layer of a strong carry on curves")]
    [InlineData(7198, "vega within a cell of the exercise boundary")]
    [InlineData(205059, "rho where the short rate passes through zero")]
    [InlineData(103201, "rho where the time value is close to rounding")]
    [InlineData(105031, "rho where waiting costs next to nothing")]
    public void A_hard_request_is_right_without_a_warning(int seed, string kind) =>
        Assert.Empty(Sweep.Judge(OneStateRequests.Of(seed)).SelectMany(verdict => verdict.Remarks.Select(remark => $"{kind}: {remark}")));

    [Fact]
    public void A_mixed_book_has_no_silent_miss() => Assert.Empty(Sweep.Judge(OneStateRequests.Of(5013)).SelectMany(verdict => verdict.SilentMisses));
}
