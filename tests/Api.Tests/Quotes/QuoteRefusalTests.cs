namespace AeWeak.Api.Tests.Quotes;

public sealed class QuoteRefusalTests(Service service) : IClassFixture<Service>
{
    private const string Smile = "strike,T,vol\n100,0.5,0.2\n";

    [Theory]
    [InlineData("strike,expiry,vol\n100,03/04/2026,0.2", "", "dateOrder", "Line 2: '03/04/2026' may be 2026-04-03 or 2026-03-04")]
    [InlineData("strike,expiry,vol\n100,03/04/2026,0.2\n100,20/06/2026,0.2\n100,06/20/2026,0.2", "", "dateOrder", "both orders")]
    [InlineData("strike;days;vol\n4.150;30;20%", "", "decimalMark", "Line 2: '4.150' may be 4.15 or 4150")]
    [InlineData("T,strike,shift,Black vol\n0.5,0.01,0.03,0.18\n1.5,0.01,0.02,0.2", "", "volatilityShift", "one shift")]
    [InlineData("strike,T,Vol (daily)\n100,0.5,0.012", "", "priceColumn", "Vol (daily)")]
    [InlineData("strike,Maturity (trading days),vol\n100,126,0.2", "", "expiryDate", "trading days")]
    [InlineData("strike,Expiry (hours),vol\n100,4.5,0.2", "", "expiryDate", "hours")]
    [InlineData("Strike (delta),T,vol\n25,0.5,0.2", "", "strikeColumn", "delta")]
    [InlineData("Moneyness (S/K),T,vol\n0.9,0.5,0.2", "spot=100", "strikeColumn", "S/K")]
    [InlineData("strike,T,vol\n100,0.5,3", "", "volatilityUnit", "Line 2: '3'")]
    [InlineData("expiry,tenor,strike,vol\n1Y,5Y,0.02,65", "", "volatilityType", "Line 2: '65'")]
    [InlineData("expiry,tenor,strike,normal vol\n1Y,5Y,2.5,0.006", "", "strikeScale", "Line 2: '2.5'")]
    [InlineData("strike,expiry,vol\n100,12,0.2", "", "expiryUnit", "Line 2: '12'")]
    [InlineData("strike,T,vol,rate\n100,0.5,0.2,0.5", "", "rateUnit", "0.5")]
    [InlineData("moneyness,T,vol\n0.9,0.5,0.2", "", "strikeScale", "give spot")]
    [InlineData(",0.5,1\n90,0.2,0.2", "", "strikeColumn", "nothing tells its strikes from its expiries")]
    [InlineData("strike,3M,1Y\n90,11,14\n120,0.1,2", "", "matrixOf", "as prices do")]
    [InlineData("Expiry\\Delta,25,50,75\n3M,0.2,0.2,0.2", "", "$", "by delta")]
    [InlineData("strike,T,price\n100,0.5,5", "", "right", "right=call")]
    [InlineData("strike,vol\n100,0.2", "", "expiryDate", "'strike', 'vol'")]
    [InlineData("level,T,vol\n100,0.5,0.2", "", "strikeColumn", "'level', 'T', 'vol'")]
    [InlineData("strike,T,cost\n100,0.5,0.2", "", "priceColumn", "'cost'")]
    [InlineData("100,0.5,0.2\n110,0.5,0.2", "", "strikeColumn", "No header")]
    [InlineData("symbol,price\nAA260320C00100000,5\nBB260320C00100000,5", "", "underlying", "line 3: 'AA', 'BB'")]
    [InlineData("date,strike,T,vol\n2026-01-14,100,0.5,0.2\n2026-01-15,100,0.5,0.2", "", "valuationDate", "line 3: '2026-01-14', '2026-01-15'")]
    [InlineData(Smile + "vol,T,strike\n0.2,0.5,110", "", "$", "Line 3 heads a table with other columns")]
    [InlineData(Smile + "\"110,0.5,0.2\n120,0.5,0.2", "", "$", "Line 3: a quotation mark")]
    [InlineData("strike,expiry,vol\n100,2026-03-20,0.2", "valuationDate=2027-01-01", "$", "line 2: Expired")]
    [InlineData("strike,T,vol", "", "$", "no rows")]
    [InlineData(" \n", "", "$", "empty")]
    [InlineData("{\"quotes\":[]}", "", "$", "JSON")]
    [InlineData("PK\u0003\u0004", "", "$", "workbook")]
    [InlineData(Smile, "valuation_date=2026-01-15", "valuation_date", "Did you mean 'valuationDate'?")]
    [InlineData(Smile, "valuationDate=03/04/2026", "valuationDate", "2026-03-20")]
    [InlineData(Smile, "spot=NaN", "spot", "a number")]
    [InlineData(Smile, "spot=1&spot=2", "spot", "once")]
    [InlineData(Smile, "spot=1&forward=2", "forward", "not both")]
    [InlineData(Smile, "volatilityUnit=days", "volatilityUnit", "'percent'")]
    [InlineData(Smile, "expiry=2Y", "expiry", "Selects no row. The file has '0.5'")]
    [InlineData(Smile, "strikeColumn=4", "strikeColumn", "from 1 to 3")]
    public async Task A_refusal_names_the_cause_and_the_parameter_that_settles_it(string file, string query, string path, string words) =>
        (await service.Quotes(file, query)).HasOnlyError(path, words);

    [Theory]
    [InlineData("\n", ServiceLimits.FileLines, "50000 lines")]
    [InlineData("1,", ServiceLimits.FileColumns, "may have 256")]
    [InlineData(",", ServiceLimits.FileCells, "3000000 cells")]
    [InlineData("x", ServiceLimits.FileCellLength + 1, "1000 characters")]
    [InlineData("x\n", ServiceLimits.FileNotes + 1, "5000 rows")]
    public async Task A_file_past_a_limit_is_refused(string piece, int times, string words) =>
        (await service.Quotes(Smile + string.Concat(Enumerable.Repeat(piece, times)))).HasOnlyError("$", words);

    [Fact]
    public async Task A_body_past_its_limit_is_refused() => (await service.Quotes(new ByteArrayContent(new byte[ServiceLimits.FileBytes + 1]))).Problem(413, "bodyTooLarge");

    [Fact]
    public async Task A_whole_index_chain_is_within_the_limits()
    {
        var rows = Enumerable.Range(1, 12_000).Select(strike => $"0.5,5.1,5.3,{strike},4.2,4.4");

        var answer = await service.Quotes(string.Join('\n', rows.Prepend("T,call bid,call ask,strike,put bid,put ask")));

        Assert.Equal(24_000, answer.Ok()["quotes"]!.AsArray().Count);
    }

    [Fact]
    public async Task No_damage_to_a_file_makes_the_service_fail()
    {
        string[] files =
        [
            "XYZ (Index),100.5\nDate: 2026-01-15,Rate: 3%\nexpiry,calls,bid,ask,iv,strike,puts,bid,ask,iv\n03/20/2026,XYZ260320C00100000,5,6,0.2,100,XYZ260320P00100000,4,5,0.2\n06/19/2026,XYZ260619C00110000,2,3,0.2,110,XYZ260619P00110000,11,12,0.2",
            "expiry,tenor,offset,normal vol,forward,rate,weight\n1Y,5Y,-50,65,2.5,0.01,1\n2Y,5Y,ATM,66,2.6,0.02,1",
            "Vols\nstrike,3M,2026-06-19\n90%,20,21\n100%,19,20",
            "symbol,price,last trade,dte,underlying price\nBTC-20MAR26-60000-P,0.1,2026-01-15 10:00+01:00,64,61000\nBTC-20MAR26-70000-P,0.2,,64,61000",
        ];
        string[] scraps = ["", "0", "-1", "1e19", "1e-320", "NaN", "\"", "\n", "ATM", "5%", "1,5", "1900-01-01", "2999-12-31 23:59-12:00", "99999Y", "put", "strike", "bid", "date", "\ud83d\ude00", "٣", "XYZ261399C1"];
        string[] queries = ["", "", "spot=100", "forward=0", "right=put", "expiry=1", "strikeScale=1e12", "dateOrder=yearFirst", "strikeColumn=none", "priceColumn=1", "expiryColumn=2", "tenor=5"];
        var random = new Random(7);
        var read = 0;
        for (var trial = 0; trial < 1500; trial++)
        {
            var rows = files[trial % files.Length].Split('\n').Select(line => line.Split(',')).ToArray();
            for (var damage = random.Next(1, 5); damage > 0; damage--)
            {
                var row = rows[random.Next(rows.Length)];
                row[random.Next(row.Length)] = scraps[random.Next(scraps.Length)];
            }

            var (file, query) = (string.Join('\n', rows.Select(row => string.Join(',', row))), queries[random.Next(queries.Length)]);
            var answer = await service.Quotes(file, query);
            Assert.True(answer.Status is 200 or 400, $"{query}\n{file}");
            read += answer.Status == 200 ? 1 : 0;
        }

        Assert.InRange(read, 150, 1350);
    }
}
