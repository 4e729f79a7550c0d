using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Problems;

public sealed class HttpProblemTests(Service service) : IClassFixture<Service>
{
    [Theory]
    [InlineData("/v1/price")]
    [InlineData("/swagger/v2/swagger.json")]
    public async Task An_unknown_route_is_a_problem(string path) => (await service.Get(path)).Problem(404, "notFound");

    [Fact]
    public async Task A_wrong_verb_is_told_the_right_one()
    {
        var answer = await service.Get("/v1/prices");

        Assert.Contains("POST", (string)answer.Problem(405, "methodNotAllowed")["detail"]!, StringComparison.Ordinal);
        Assert.Equal(["POST"], answer.Response.Content.Headers.Allow);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("application/x-www-form-urlencoded")]
    [InlineData("text/plain")]
    [InlineData("application/json; charset=utf-16")]
    [InlineData("application/json; charset=nonsense")]
    public async Task A_body_must_be_declared_as_utf8_json(string? contentType)
    {
        var content = new StringContent(Prices()) { Headers = { ContentType = contentType is null ? null : MediaTypeHeaderValue.Parse(contentType) } };

        (await service.Price(content)).Problem(415, "unsupportedMediaType");
    }

    [Theory]
    [InlineData("zz")]
    [InlineData("ffffffff")]
    public async Task A_broken_chunk_is_the_clients_fault(string size)
    {
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, service.Client.BaseAddress!.Port);
        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(
            $"POST /v1/prices HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n{size}\r\n"));

        Assert.Equal("HTTP/1.1 400 Bad Request", await new StreamReader(socket.GetStream()).ReadLineAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_body_may_reach_the_limit_but_not_pass_it(bool chunked)
    {
        Task<Answer> Send(int bytes) => service.Send(new HttpRequestMessage(HttpMethod.Post, "/v1/prices")
        {
            Content = new StringContent(Prices().PadRight(bytes), new MediaTypeHeaderValue("application/json")),
            Headers = { TransferEncodingChunked = chunked },
        });

        (await Send(8_000_000)).Ok();
        (await Send(8_000_001)).Problem(413, "bodyTooLarge");
    }
}
