namespace AeWeak.Api.Tests.Quotes;

public sealed class MisleadingLayoutTests(Service service) : IClassFixture<Service>
{
    private const string TwoCalls = "call 90 1 11 12; call 100 1 5 6";

    [Theory]
    [InlineData("size,bid,ask,strike,\n,3,11,12,90\n,4,5,6,100", "headerShifted")]
    [InlineData("size,bid,ask,strike\n,3,11,12,90\n,4,5,6,100", "headerShifted")]
    [InlineData("strike,bid,ask\n1,90,11,12\n2,100,5,6", "headerShifted")]
    [InlineData(",strike,bid,ask\n90,11,12,\n100,5,6,", "headerShifted")]
    [InlineData("strike,bid,ask,\n,90,11,12\nstrike,bid,ask,\n,100,5,6", "headerShifted")]
    [InlineData(",strike,bid,ask,remark\n0,90,11,12,\n1,100,5,6,", "")]
    [InlineData("remark,strike,bid,ask,\n,90,11,12,0.4\n,100,5,6,0.3", "")]
    public async Task A_header_beside_its_rows_is_moved_only_where_that_makes_more_sense(string file, string warnings)
    {
        var answer = await service.Quotes(file, "expiry=1&right=call");

        Assert.Equal((TwoCalls, warnings), (answer.Summary(), answer.Warnings()));
    }

    [Fact]
    public async Task A_first_table_is_read_though_another_stands_beside_its_header()
    {
        var answer = await service.Quotes("strike,bid,ask,,0.25,0.03\n90,11,12,,0.5,0.04\nMore,,,,,\nstrike,bid,ask,,,\n100,5,6,,,", "expiry=1&right=call");

        Assert.Equal((TwoCalls, "3 notData; 4 notData", ""), (answer.Summary(), answer.Skipped(), answer.Warnings()));
    }

    [Theory]
    [InlineData("strike,last\n70,31\n80,21\nstrike,bid,ask\n90,11,12\n100,5,6", "2 aboveHeader; 3 aboveHeader")]
    [InlineData("70,31,32\n80,21,22\nstrike,bid,ask\n90,11,12\n100,5,6", "1 aboveHeader; 2 aboveHeader")]
    public async Task Quotes_above_the_header_are_listed_and_warned_of(string file, string skipped)
    {
        var answer = await service.Quotes(file, "expiry=1&right=call");

        Assert.Equal((TwoCalls, skipped, "doubtfulReading"), (answer.Summary(), answer.Skipped(), answer.Warnings()));
    }

    [Fact]
    public async Task A_volatility_that_is_one_for_each_expiry_loses_to_each_options_own()
    {
        var answer = await service.Quotes("T,strike,Implied Vol,IV\n0.5,90,0.3,0.24\n0.5,100,0.3,0.21\n1.5,90,0.4,0.23\n1.5,100,0.4,0.22");

        Assert.Equal(("90 0.5 v0.24; 100 0.5 v0.21; 90 1.5 v0.23; 100 1.5 v0.22", "columnIgnored"), (answer.Summary(), answer.Warnings()));
    }

    [Theory]
    [InlineData("symbol,price\nAB2618F32.5,2\nAB2618R32.5,1", "call 32.5 2026-06-18 2; put 32.5 2026-06-18 1")]
    [InlineData("maturities,strikes,IVs\n0.5,90,0.2", "90 0.5 v0.2")]
    [InlineData("Days until expiry,Price of exercise,Type of option,bids,asks\n73,90,C,1,2", "call 90 0.2 1 2")]
    [InlineData("T,strike,Product,price\n0.5,90,Index call,12\n0.5,90,INDEX_PUT,2", "call 90 0.5 12; put 90 0.5 2")]
    [InlineData("T,strike,type,price\n0.5,90,European put,2", "put 90 0.5 2")]
    public async Task Symbols_headings_and_rights_may_be_put_in_other_words(string file, string quotes) =>
        Assert.Equal(quotes, (await service.Quotes(file)).Summary());

    [Fact]
    public async Task A_symbol_with_a_month_and_no_day_is_not_taken_for_one_with_a_month_letter() =>
        (await service.Quotes("symbol,price\ncu2605C70000,900")).HasOnlyError("strikeColumn", "symbols that tell them");

    [Theory]
    [InlineData("Price of the underlying")]
    [InlineData("Underlying Stock Price")]
    [InlineData("Index level")]
    public async Task The_spot_is_found_under_many_names(string heading) =>
        Assert.Equal("{spot:97.5}", (await service.Quotes($"T,strike,iv,{heading}\n0.5,90,0.2,97.5")).Market());

    [Theory]
    [InlineData("90,1,2\n100,5,6\n110,11,12", "should fall as the strike rises")]
    [InlineData("90,1100,1200\n100,500,600\n110,100,200", "should differ by less than their strikes")]
    [InlineData("90,11,12\n100,6,5\n110,2,1\n120,0.6,0.5", "3 quotes could not be read")]
    public async Task What_no_chain_would_show_is_doubted(string rows, string words)
    {
        var answer = await service.Quotes($"strike,bid,ask\n{rows}", "expiry=1&right=call");

        Assert.Equal("doubtfulReading", answer.Warnings());
        Assert.Contains(words, (string)answer.Ok()["warnings"]![0]!["message"]!, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_few_stale_trades_are_not_doubted() =>
        Assert.Equal("", (await service.Quotes("strike,last\n80,21\n85,22\n90,12\n95,8\n100,9\n105,3\n110,1\n115,1.5", "expiry=1&right=call")).Warnings());
}
