using LabCkf.Runs;
using static LabCkf.Cli.Tests.SweepRig;

namespace LabCkf.Cli.Tests;

public sealed class SweepFigureTests : IDisposable
{
    private readonly SweepRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task Qam_keeps_its_colour_and_a_gain_is_over_qam_on_the_same_link()
    {
        const string Series = """
            grid.snr_db = [3, 5]
            [[series]]
            name = "Same link"
            [[series]]
            name = "Other link"
            constellation = "ipm"
            order = 8
            [[series]]
            name = "Square"
            constellation = "qam"
            [[series]]
            name = "With a rival"
            rival = true
            """;
        (await _rig.RunAsync(Small + Series)).Succeeded();
        var folder = new SweepFolder(_rig.Out);

        Dictionary<string, Figure> figures = SweepFigures
            .Of(new SweepStatus(folder, folder.ReadPlan()).Tables[0].Results)
            .ToDictionary(each => each.Figure.YLabel.Replace(", bit/symbol", ""), each => each.Figure);

        IEnumerable<double> Column(string series, string column) =>
            _rig.Rows.Where(row => row["series"] == series && row[column] != "").Select(row => Number(row[column]));
        IEnumerable<double> OnlyCurve(string figure) =>
            figures[figure].Series.Single(series => series.Mark != FigureMark.Level).Points.Select(point => point.Y);
        string Colour(string figure) => figures[figure].Series.Single(series => series.Name == "Square").Colour;
        Assert.All(figures.Values, figure => Assert.Equal("SNR, dB", figure.XLabel));
        Assert.Equal(Colour("MI, Gaussian"), Colour("GMI"));
        Assert.Equal(Column("With a rival", "gain_over_rival_mean"), OnlyCurve("Gain over the rival"));
        Assert.Equal(
            Column("Same link", "mi_mean").Zip(Column("Square", "mi_mean"), (own, qam) => own - qam),
            OnlyCurve("Gain over QAM")
        );
    }

    [Theory]
    [InlineData("nlpn.launch_power_dbm", "Launch power, dBm")]
    [InlineData("cross.snr_db", "SNR in the test, dB")]
    [InlineData("fibre.loss_db_per_km", "Loss, dB/km")]
    [InlineData("bps.window", "Phase search window, symbols")]
    [InlineData("set.bias.i_v", "Bias i, V")]
    [InlineData("ckf.damping", "Damping")]
    public void An_axis_has_a_name_and_a_unit(string key, string heading) =>
        Assert.Equal(heading, SettingLabel.Of(key).Heading);
}
