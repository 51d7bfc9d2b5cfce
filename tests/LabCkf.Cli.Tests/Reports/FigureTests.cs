using System.Buffers.Binary;
using System.Xml.Linq;
using LabCkf.Runs;
using SkiaSharp;

namespace LabCkf.Cli.Tests;

public sealed class FigureTests
{
    [Theory]
    [InlineData(false, 2.5, 0.25)]
    [InlineData(true, 10, 0.5)]
    public void A_point_lies_where_its_values_put_it_in_both_formats(bool logX, double x, double across)
    {
        Figure figure = new Figure("x", "y")
        {
            LogX = logX,
            XRange = logX ? new(1, 100) : new(0, 10),
            YRange = new(0, 4),
        }.Points("", [x, double.NaN], [3, 1], colour: "#ff0000");

        XElement area = XElement.Parse(figure.ToSvg()).Elements().Single(part => part.Name.LocalName == "svg");
        XElement circle = area.Descendants().Single(mark => mark.Name.LocalName == "circle");
        (double left, double top) = ((double)circle.Attribute("cx"), (double)circle.Attribute("cy"));
        Assert.Equal(across, (left - (double)area.Attribute("x")) / (double)area.Attribute("width"), 0.002);
        Assert.Equal(0.25, (top - (double)area.Attribute("y")) / (double)area.Attribute("height"), 0.002);

        using SKBitmap png = SKBitmap.Decode(figure.ToPng(scale: 2));
        Assert.Equal(
            (SKColors.Red, SKColors.White),
            (png.GetPixel((int)(2 * left), (int)(2 * top)), png.GetPixel(1, 1))
        );
    }

    [Theory]
    [InlineData(false, 88)]
    [InlineData(true, 180)]
    public void A_PNG_states_the_width_of_its_columns_at_400_dpi_or_more(bool wide, double millimetres)
    {
        byte[] png = new Figure("x", "y") { Wide = wide }
            .Line("", [1, 2], [1, 2])
            .ToPng();

        int chunk = png.AsSpan().IndexOf("pHYs"u8);
        double perMillimetre = BinaryPrimitives.ReadUInt32BigEndian(png.AsSpan(chunk + 4)) / 1e3;
        using SKBitmap decoded = SKBitmap.Decode(png);
        Assert.Equal(millimetres, decoded.Width / perMillimetre, 0.01);
        Assert.InRange(25.4 * perMillimetre, 400, 600);
    }

    [Fact]
    public void Long_numbers_on_an_axis_keep_apart()
    {
        XElement svg = XElement.Parse(new Figure("x", "y").Line("", [1_000_000, 1_700_000], [1, 2]).ToSvg());

        string[] labels =
        [
            .. svg.Descendants()
                .Where(part => part.Name.LocalName == "text" && part.Value.Length == 7)
                .Select(text => text.Value),
        ];
        Assert.Equal(["1000000", "1200000", "1400000", "1600000"], labels);
    }

    [Fact]
    public void Any_name_stays_text_and_nothing_is_referred_to()
    {
        const string Name = "</text><script>a&b \"光\" é";
        string svg = new Figure("SNR, dB", "Rate")
            .ErrorBars(Name, [1, 2, 3], [1, 2, 2.5], [0.1, double.NaN, 0.2])
            .Band("", [1, 2, 3], [0.5, 1.5, 2], [1.5, 2.5, 3])
            .Line("bell\a", [1, 3], [1, 2], dashed: true)
            .Level("QAM", 1.2)
            .ToSvg();

        string[] texts =
        [
            .. XElement
                .Parse(svg)
                .Descendants()
                .Where(part => part.Name.LocalName == "text")
                .Select(text => text.Value),
        ];
        Assert.All([Name, "SNR, dB", "bell", "QAM"], text => Assert.Contains(text, texts));
        Assert.DoesNotMatch("<script|url\\(|href=| id=|NaN", svg);
    }

    [Theory]
    [InlineData(new double[0])]
    [InlineData(new[] { 2.0 })]
    [InlineData(new[] { 1e9, 1e9 })]
    [InlineData(new[] { double.NaN, double.PositiveInfinity })]
    public void Few_equal_or_missing_values_still_give_a_figure(double[] values) =>
        Assert.Contains(
            "Rate",
            new Figure("x", "Rate")
                .Line("a", values, values)
                .Band("b", values, values, values)
                .ErrorBars("c", values, values, values)
                .ToSvg(),
            StringComparison.Ordinal
        );
}
