using System.Text;

namespace AeWeak.Api.Tests.Quotes;

public sealed class SpellingTests(Service service) : IClassFixture<Service>
{
    private const string File = "Société,Spot: 4100\nstrike,expiry,type,price\n4150,2026-03-20,call,1099.5\n";
    private const string Quote = "call 4150 2026-03-20 1099.5";

    [Theory]
    [InlineData("sep=;\r\nSTRIKE;EXPIRY;TYPE;PRICE\r\n\r\n4.150;20.03.2026;CALL;1.099,50\r\n;;;")]
    [InlineData("Strike\tExpiry\tType\tPrice\r4 150\t20/03/26\tC\t1\u202F099,5 €")]
    [InlineData("\"strike\", \"expiry\", \"type\", \"price\"\n\"4,150\", \"Mar 20, 2026\", \"Call\", \"$1,099.50\"")]
    [InlineData("strike|expiry|type|price (USD)\n4'150|20-Mar-26|c|1.0995E3")]
    [InlineData("strike,expiry,type,price\n４１５０,2026/3/20,call,\"1099,5\"")]
    public async Task Separators_and_numbers_may_be_spelled_in_any_way(string file) => Assert.Equal(Quote, (await service.Quotes(file)).Summary());

    [Theory]
    [InlineData("2026-04-03T16:00:00-04:00")]
    [InlineData("2026-04-03 00:00:00")]
    [InlineData("20260403")]
    [InlineData("20260403.0")]
    [InlineData("260403")]
    [InlineData("46115")]
    [InlineData("1775246400")]
    [InlineData("Friday, April 3rd, 2026")]
    [InlineData("Fri Apr 03 2026")]
    [InlineData("Fri Apr 03 16:00:00 EDT 2026")]
    [InlineData("3 April 2026")]
    [InlineData("03APR26")]
    [InlineData("Apr 03 '26")]
    [InlineData("2026-Apr-03")]
    [InlineData("3. Apr. 2026")]
    [InlineData("03.04.2026")]
    [InlineData("2026年4月3日")]
    public async Task A_date_may_be_spelled_in_any_way(string date) =>
        Assert.Equal("100 2026-04-03 v0.2", (await service.Quotes($"strike;expiry;vol\n100;{date};0.2")).Summary());

    [Theory]
    [InlineData("100,20/06/2026,0.2,", "", "2026-04-03")]
    [InlineData("100,06/20/2026,0.2,", "", "2026-03-04")]
    [InlineData("100,03/04/2026,0.2,XYZ260304C00100000", "", "2026-03-04")]
    [InlineData("", "dateOrder=dayFirst", "2026-04-03")]
    [InlineData("", "dateOrder=monthFirst", "2026-03-04")]
    public async Task The_rest_of_the_file_or_the_query_settles_the_order_of_day_and_month(string other, string query, string date) =>
        Assert.StartsWith($"90 {date}", (await service.Quotes($"strike,expiry,vol,symbol\n90,03/04/2026,0.2,\n{other}", query)).Summary(), StringComparison.Ordinal);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("iso-8859-1", false)]
    public async Task The_bytes_tell_the_encoding(string name, bool withMark)
    {
        var encoding = Encoding.GetEncoding(name);
        var file = File.Replace("price", "prix payé", StringComparison.Ordinal);

        var answer = await service.Quotes(new ByteArrayContent([.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(file)]), "priceColumn=prix payé");

        Assert.Equal((Quote, "{spot:4100}"), (answer.Summary(), answer.Market()));
    }

    [Theory]
    [InlineData("application/x-www-form-urlencoded")]
    [InlineData("application/octet-stream")]
    [InlineData("application/json")]
    public async Task The_content_type_does_not_matter(string type) => Assert.Equal(Quote, (await service.Quotes(new StringContent(File, Encoding.UTF8, type))).Summary());

    [Fact]
    public async Task A_form_may_upload_one_file()
    {
        Assert.Equal(Quote, (await service.Quotes(new MultipartFormDataContent { { new StringContent(File), "file", "chain.csv" } })).Summary());
        (await service.Quotes(new MultipartFormDataContent { { new StringContent(File), "file" }, { new StringContent("1"), "spot" } })).HasOnlyError("$", "one part");
        (await service.Quotes(new StringContent(File, Encoding.UTF8, "multipart/form-data"))).HasOnlyError("$", "multipart");
    }
}
