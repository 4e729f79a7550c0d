using System.Xml;
using System.Xml.Linq;

namespace AeWeak.Api.Tests.Studies;

internal static class Svg
{
    /// <summary>Every text in a figure, which must be well-formed SVG with finite coordinates.</summary>
    public static string[] Texts(Answer figure)
    {
        Assert.Equal("image/svg+xml", figure.Response.Content.Headers.ContentType?.MediaType);
        Assert.DoesNotMatch("NaN|Infinity", figure.Text);
        using var reader = XmlReader.Create(new StringReader(figure.Text), new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore });
        return [.. XDocument.Load(reader).Descendants(XName.Get("text", "http://www.w3.org/2000/svg")).Select(text => text.Value)];
    }
}
