namespace AeWeak.Api.Tests.Studies;

public class PaperJobTests(Service service) : IClassFixture<Service>
{
    [Fact]
    public async Task The_paper_comes_as_numbers_as_a_table_and_as_eight_plots()
    {
        var job = await service.Start("""{"type":"paper"}""");
        var result = (await service.ResultOf(job)).Ok();
        var figures = result["figures"]!.AsArray();

        // Both values are from a separate implementation in Python.
        Assert.Equal(0.9814, (double)result["bestPartitionExponent"]!, tolerance: 5e-5);
        Assert.Equal(0.0496, figures[4]!["series"]![0]!["values"]!.AsArray().GetValues<double>().Max(), tolerance: 5e-5);
        Assert.Equal([false, false, true], figures[4]!["series"]!.AsArray().Select(series => (bool)series!["predicted"]!));

        Assert.Equal(Enumerable.Range(1, 8).Select(number => $"figure-{number}"), (await service.Finished(job))["figures"]!.AsArray().GetValues<string>());
        foreach (var figure in figures)
        {
            var texts = Svg.Texts(await service.Get($"{job}/figures/{figure!["name"]}"));
            Assert.Contains((string)figure["title"]!, texts);
            Assert.Contains((string)figure["quantity"]!, texts);
            Assert.All(figure["series"]!.AsArray(), series => Assert.Contains((string)series!["name"]!, texts));
        }

        var rows = (await service.Get($"{job}/result?format=csv")).Text.TrimEnd().Split("\r\n");
        Assert.Equal("figure,quantity,series,strike,value", rows[0]);
        Assert.Equal($"figure-1,Error rate (% of the exact price),\"m = 1, n = 1\",50,{figures[0]!["series"]![0]!["values"]![0]}", rows[1]);
        Assert.Equal(1 + (16 * figures.Sum(figure => figure!["series"]!.AsArray().Count)), rows.Length);
    }
}
