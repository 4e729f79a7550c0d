namespace AeWeak.Api.Tests.Quotes;

public sealed class PlainTableTests(Service service) : IClassFixture<Service>
{
    [Theory]
    [InlineData("K,T,sigma\n100,0.5,0.2", "", "100 0.5 v0.2", "")]
    [InlineData("strike,expiry,type,price,weight\n100,6M,Put,4.5,2", "", "put 100 0.5 4.5 w2", "")]
    [InlineData("strike,maturity (days),call,put\n100,73,5,4", "", "call 100 0.2 5; put 100 0.2 4", "")]
    [InlineData("strike,expiry,vol\n,days,%\n100,73,1.2", "", "100 0.2 v0.012", "")]
    [InlineData("Calls\nstrike,T,price\n100,0.5,5\nPuts\n100,0.5,4", "", "call 100 0.5 5; put 100 0.5 4", "")]
    [InlineData("Expiry: 2026-03-20, as of 2026-01-15\nstrike,iv\n100,0.2", "", "100 2026-03-20 v0.2", "")]
    [InlineData("Strike Price   Years   Implied Vol\n   100   0.5   0.2", "", "100 0.5 v0.2", "")]
    [InlineData("K T vol\n100 0.5 0.2", "", "100 0.5 v0.2", "")]
    [InlineData("| strike | T | iv |\n|---|---|---|\n| 100 | 0.5 | 0.2 |", "", "100 0.5 v0.2", "")]
    [InlineData("tenor,strike,vol\n3M,1.1,0.08", "", "1.1 0.25 v0.08", "")]
    [InlineData("Bid,Ask,Strike,Bid,Ask\n1,2,90,11,12\n4,5,100,5,6", "expiry=1", "call 90 1 11 12; put 90 1 1 2; call 100 1 5 6; put 100 1 4 5", "")]
    [InlineData("strike,T,vol\n90,0.5,22\n100,0.5,20.1", "", "90 0.5 v0.22; 100 0.5 v0.201", "assumed")]
    [InlineData("strike,T,vol\n90,0.5,22%\n100,0.5,0.2", "", "90 0.5 v0.22; 100 0.5 v0.2", "")]
    [InlineData("strike,T,vol\n100,0.5,3", "volatilityUnit=decimal", "100 0.5 v3", "")]
    [InlineData("strike,T,normal vol\n100,0.5,20", "", "100 0.5 n20", "")]
    [InlineData("strike,expiry,vol\n100,1,0.2", "", "100 1 v0.2", "assumed")]
    [InlineData("strike,expiry,vol\n100,365,0.2", "", "100 1 v0.2", "assumed")]
    [InlineData("strike,expiry,vol\n100,18,0.2", "expiryUnit=months", "100 1.5 v0.2", "")]
    [InlineData("moneyness,T,vol\n90%,0.5,0.2", "spot=50", "45 0.5 v0.2", "assumed")]
    [InlineData("strike,T,right,bid,ask,last\n100,0.5,C,0,0,5", "", "call 100 0.5 5", "columnIgnored")]
    [InlineData("strike,T,right,bid,ask,iv\n100,0.5,C,4,5,1.0000000000000003e-05", "", "call 100 0.5 4 5", "")]
    [InlineData("strike,T,vol\n100,0.5,0.2\n100,0.5,0.3", "", "100 0.5 v0.2; 100 0.5 v0.3", "repeatedContracts")]
    [InlineData("strike,expiry,vol\n100,2026-03-20,0.2", "", "100 2026-03-20 v0.2", "noValuationDate")]
    [InlineData("expiry,tenor,strike_offset,normal_vol\n1Y,2Y,-0.01,0.004\n1Y,5Y,0,0.005", "", "atm-0.01 1 2Y n0.004; atm0 1 5Y n0.005", "mixedTenors")]
    [InlineData("expiry,tenor,strike_offset,normal_vol\n1Y,2Y,-0.01,0.004\n1Y,5Y,0,0.005\n2Y,5Y,0,0.006", "expiry=12M&tenor=5y", "atm0 1 5Y n0.005", "")]
    [InlineData("expiry,tenor,offset,normal vol,forward\n1Y,5Y,-50,65,2.5", "", "atm-0.005 1 5Y n0.0065 f0.025", "assumed assumed assumed")]
    [InlineData("expiry,tenor,strike,vol\n1Y,5Y,2.5%,65", "volatilityType=normal&volatilityUnit=basisPoints", "0.025 1 5Y n0.0065", "")]
    [InlineData("a,b,c,d\n100,0.5,4,5", "strikeColumn=a&expiryColumn=B&bidColumn=3&askColumn=d&right=put", "put 100 0.5 4 5", "")]
    [InlineData("100;0.5;0.2\n110;0.5;0.19", "strikeColumn=1&expiryColumn=2&volatilityColumn=3", "100 0.5 v0.2; 110 0.5 v0.19", "")]
    [InlineData("strike,x,y\n100,4,5", "priceColumn=y&priceColumn=x&expiry=1", "call 100 1 5; put 100 1 4", "")]
    [InlineData("strike,T,cp,bid,ask,last\n100,0.5,C,4,5,7", "priceColumn=last", "call 100 0.5 7", "")]
    [InlineData("strike,T,price,iv\n100,0.5,4,0.2", "priceColumn=none", "100 0.5 v0.2", "")]
    [InlineData("ticker,strike,T,iv\nAA,100,0.5,0.2\nBB,50,0.5,0.3\nAA,90,0.5,0.2", "underlying=bb", "50 0.5 v0.3", "")]
    [InlineData("date,strike,T,iv\n2026-01-14,100,0.5,0.2\n2026-01-15,100,0.5,0.3", "valuationDate=2026-01-15", "100 0.5 v0.3", "")]
    [InlineData("Volatilities\nStrike,3M,1Y\n90,0.25,0.24\n100,0.2,", "", "90 0.25 v0.25; 90 1 v0.24; 100 0.25 v0.2", "")]
    [InlineData("1Y,3M,Strike,remark\n0.24,0.25,90,x", "matrixOf=volatilities", "90 1 v0.24; 90 0.25 v0.25", "")]
    [InlineData("Calls,,Puts,\nStrike,Last,Strike,Last\n110,2,90,1", "expiry=1", "call 110 1 2; put 90 1 1", "")]
    [InlineData("strike,last,pclose\n100,5,4", "expiry=1&right=call", "call 100 1 5", "")]
    [InlineData("price,strike,last\n99,90,11\n99,100,4\n99,110,1", "expiry=1&right=call", "call 90 1 11; call 100 1 4; call 110 1 1", "")]
    [InlineData("strike,iv,iv,iv\n100,0.2,0.3,0.4", "expiry=1", "100 1 v0.2", "columnIgnored")]
    [InlineData("Calls,,Strike,Puts,\nBid,Ask,,Bid,Ask\n5,6,100,4,5", "expiry=1", "call 100 1 5 6; put 100 1 4 5", "")]
    [InlineData("strike,T,right,price\n400000,0.5,C,5", "", "call 400000 0.5 5", "assumed")]
    [InlineData("strike,T,right,price\n400000,0.5,C,5", "strikeScale=0.001", "call 400 0.5 5", "")]
    [InlineData("strike,expiry,vol\n100,26-03-27,0.2", "valuationDate=2026-01-15", "100 2027-03-26 v0.2", "assumed")]
    [InlineData("strike,expiry,vol\n100,26-03-27,0.2", "valuationDate=2026-01-15&dateOrder=yearFirst", "100 2026-03-27 v0.2", "")]
    [InlineData("Vols by moneyness\nExpiry,0.9,1\n3M,0.25,0.2", "spot=50", "45 0.25 v0.25; 50 0.25 v0.2", "assumed")]
    [InlineData(",90,100\n3M,25%,20%", "", "90 0.25 v0.25; 100 0.25 v0.2", "assumed")]
    [InlineData("K\\days;73;146\n90;0,25;0,24", "matrixOf=volatilities", "90 0.2 v0.25; 90 0.4 v0.24", "")]
    [InlineData(",0.5,1\n90,12,14", "strikeColumn=1&matrixOf=prices&right=call", "call 90 0.5 12; call 90 1 14", "")]
    [InlineData("Normal vols (bp)\nExpiry,Tenor,-50bp,ATM\n1Y,5Y,71,70", "", "atm-0.005 1 5Y n0.0071; atm0 1 5Y n0.007", "")]
    [InlineData("Normal vols (bp)\n,2Y,5Y\n1Y,71,70", "tenor=5Y", "atm0 1 5Y n0.007", "assumed")]
    [InlineData("strike,T,right,Price (change),Last,IV (chg),IV\n100,0.5,C,0.2,5,0.01,0.2", "", "call 100 0.5 5 v0.2", "")]
    [InlineData("strike,T,right,Bid (size),Bid (price),Ask (price),Ask (size)\n100,0.5,C,10,5,6,20", "", "call 100 0.5 5 6", "")]
    [InlineData("strike,T,right,Price (Bid),Price (Ask)\n100,0.5,C,5,6", "", "call 100 0.5 5 6", "")]
    [InlineData("price,bid_px_00,ask_px_00,symbol\n4,5,6,XYZ   260320C00100000", "valuationDate=2026-01-15", "call 100 2026-03-20 5 6", "")]
    [InlineData("T,strike,Black vol (shift 3%)\n0.5,0.01,0.18", "", "0.01 0.5 v0.18", "")]
    [InlineData("T,strike,shifted Black vol\n0.5,0.01,0.18", "", "0.01 0.5 v0.18", "assumed")]
    [InlineData("T,k,iv\n0.5,-0.4,0.25", "", "-0.4 0.5 v0.25", "assumed")]
    [InlineData("Spot: 4500\nT,strike,iv\n0.5,0.9,0.25", "", "0.9 0.5 v0.25", "assumed")]
    [InlineData("T,moneyness,forward,iv\n0.5,0.9,100,0.25\n2,0.9,110,0.24", "", "90 0.5 v0.25 f100; 99 2 v0.24 f110", "assumed")]
    [InlineData("strike,T,right,price,dividend\n100,0.5,C,5,0.02", "", "call 100 0.5 5", "columnIgnored")]
    [InlineData("strike,T,right,price,dividend\n100,0.5,C,5,0.02", "dividendYieldColumn=dividend", "call 100 0.5 5", "")]
    [InlineData("underlying,symbol,price\nXYZ,XYZ260320C00100000,5\nXYZ,XYZ1260320C00100000,15", "valuationDate=2026-01-15", "call 100 2026-03-20 5; call 100 2026-03-20 15", "adjustedContracts")]
    [InlineData("underlying,symbol,price\nXYZ,XYZ260320C00100000,5\nXYZ,XYZ1260320C00100000,15", "valuationDate=2026-01-15&underlyingColumn=none&underlying=XYZ", "call 100 2026-03-20 5", "")]
    [InlineData("T,strike,Implied Vol (Bachelier)\n0.5,60,18", "", "60 0.5 n18", "")]
    [InlineData("Normal volatilities\nT,strike,vol\n0.5,60,18", "", "60 0.5 n18", "")]
    [InlineData("Log-normal volatilities\nT,strike,vol (log-normal)\n0.5,60,0.18", "", "60 0.5 v0.18", "")]
    [InlineData("T,Strike (K/S),vol\n0.5,0.9,0.2", "spot=10", "9 0.5 v0.2", "assumed")]
    [InlineData("T,strike,vol\n0.5,100,0.2\n28.5,100,0.2", "", "100 0.5 v0.2; 100 28.5 v0.2", "assumed")]
    [InlineData("K,T,cp,price\n100,0.5,1,5\n100,0.5,-1,4", "", "call 100 0.5 5; put 100 0.5 4", "")]
    [InlineData("strike,close\n90,99\n100,99\n110,99", "expiry=1&right=call", "call 90 1 99; call 100 1 99; call 110 1 99", "assumed")]
    public async Task A_table_gives_its_quotes_and_tells_what_it_assumed(string file, string query, string quotes, string warnings)
    {
        var answer = await service.Quotes(file, query);

        Assert.Equal(quotes, answer.Summary());
        Assert.Equal(warnings, answer.Warnings());
    }

    [Theory]
    [InlineData("days,zero_rate,strike,vol\n146,0.04,100,0.2\n73,0.03,100,0.2", "", "{rateCurve:[{rate:0.03,time:0.2},{rate:0.04,time:0.4}]}")]
    [InlineData("days,rate (%),S,strike,vol\n73,0.1,99,100,0.2\n146,0.1,99,100,0.2", "", "{spot:99,rate:0.001}")]
    [InlineData("Spot,99\nRate: 3%\nstrike,T,vol\n100,0.5,0.2", "", "{spot:99,rate:0.03}")]
    [InlineData("T,r,spot,strike,vol\n0.5,0.03,99,100,0.2", "forward=101&rate=0.01&volatilityShift=2", "{forward:101,rate:0.01,volatilityShift:2}")]
    [InlineData("expiry,dte,strike,vol\n2026-03-20,64,100,0.2", "", "{valuationDate:2026-01-15}")]
    [InlineData("date,expiry,dte,strike,vol\n01/02/2026,03/04/2026,61,100,0.2", "dateOrder=dayFirst", "{valuationDate:2026-02-01}")]
    [InlineData("date,expiry,dte,strike,vol\n01/02/2026,01/05/2026,89,100,0.2", "", "{valuationDate:2026-02-01}")]
    [InlineData("T,strike,shift,Black vol\n0.5,0.01,0.03,0.18", "", "{volatilityShift:0.03}")]
    [InlineData("T,strike,shift,Black vol\n0.5,0.01,0.03,0.18", "volatilityShift=0.02", "{volatilityShift:0.02}")]
    [InlineData("T,strike,shift,normal vol\n0.5,0.01,0.03,0.006", "", "")]
    [InlineData("T,strike,Black vol (shift 3%)\n0.5,0.01,0.18", "", "{volatilityShift:0.03}")]
    [InlineData("Shift: 200bp\nT,strike,Black vol\n0.5,0.01,0.18", "", "{volatilityShift:0.02}")]
    [InlineData("Black vols with a 1.5% shift\nT,strike,Black vol\n0.5,0.01,0.18", "", "{volatilityShift:0.015}")]
    public async Task The_market_is_what_the_query_or_else_the_file_states(string file, string query, string market) =>
        Assert.Equal(market, (await service.Quotes(file, query)).Market());

    [Fact]
    public async Task Each_row_or_side_without_a_quote_is_listed_by_its_line()
    {
        var answer = await service.Quotes("""
            Date: 2026-01-15
            expiry,call bid,call ask,strike,put bid,put ask,remark
            2026-01-15,5,6,100,4,5,"two
            lines"

            2026-03-20,0,1,110,12,11,
            2026-03-20,5,,100,about 4,5,
            2026-03-20,5,6,1,000,4,5,
            2026-02-30,11,12,90,1,2,
            2026-03-20,11,12,90,1,2,
            Total,37,37,401,26,30,
            """);

        Assert.Equal("3 call expired; 3 put expired; 6 call noBid; 6 put crossed; 7 call noAsk; 7 put badValue; 8 wrongWidth; 9 call badValue; 9 put badValue; 11 notData", answer.Skipped());
        Assert.Equal([10, 10], answer.Ok()["quotes"]!.AsArray().Select(quote => (int)quote!["line"]!));
        Assert.Equal("""{"number":5,"heading":"put bid","meaning":"bid","right":"put"}""", answer.Ok()["columns"]![4]!.ToJsonString());
    }

    [Theory]
    [InlineData("strike,T,vol\n90,0.5,0.22\n100,0.5,20\n110,0.5,0.19", "3 badValue")]
    [InlineData("symbol,strike,price\nXYZ260320C00100000,100,5\nXYZ260320C00110000,120,2", "3 call badValue")]
    [InlineData("symbol,type,price\nXYZ260320C00100000,call,5\nXYZ260320C00110000,put,2", "3 put badValue")]
    [InlineData("symbol,expiry,price\nXYZ260320C00100000,2026-03-20,5\nXYZ260320C00110000,2026-06-19,2", "3 call badValue")]
    public async Task A_row_that_contradicts_itself_or_its_column_is_skipped(string file, string skipped) =>
        Assert.Equal(skipped, (await service.Quotes(file)).Skipped());

    [Fact]
    public async Task The_answer_with_a_model_is_a_request_for_a_calibration()
    {
        var request = (await service.Quotes("Spot: 100\nstrike,T,vol\n90,0.5,25%\n100,0.5,25%\n110,0.5,-")).Ok();
        request["model"] = new JsonObject { ["type"] = "blackScholes" };

        var fit = (await service.Post("/v1/calibrations", request.ToJsonString())).Ok();

        Assert.Equal(0.25, (double)fit["model"]!["sigma"]!, 1e-6);
    }

    [Fact]
    public async Task Each_example_of_the_document_is_read_whole_with_no_warning()
    {
        var operation = (await service.Get("/swagger/v1/swagger.json")).Ok()["paths"]!["/v1/quotes"]!["post"]!;
        var examples = operation["requestBody"]!["content"]!["text/csv"]!["examples"]!.AsObject();

        Assert.NotEmpty(examples);
        Assert.Contains("strikeColumn", operation["parameters"]!.AsArray().Select(parameter => (string?)parameter!["name"]));
        foreach (var (_, example) in examples)
        {
            var answer = await service.Quotes((string)example!["value"]!, "deltaConvention=spot&atTheMoneyConvention=forward&butterflyConvention=smile");
            Assert.Equal(("", ""), (answer.Warnings(), answer.Skipped()));
        }
    }
}
