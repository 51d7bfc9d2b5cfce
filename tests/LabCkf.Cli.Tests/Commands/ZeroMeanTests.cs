using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ZeroMeanTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public ZeroMeanTests() =>
        File.WriteAllText(_folder["start.csv"], "i,q\n4,0\n2,2\n2,-2\n1,0\n0,1\n0,-1\n-1,0.5\n-1,-0.5\n");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--method ckf", 24)]
    [InlineData("--objective gmi", 24)]
    [InlineData("--max-papr 2", 2)]
    [InlineData("--max-papr 0", 0)]
    [InlineData("--method ckf-joint", 24)]
    [InlineData("--method backprop", 24)]
    [InlineData("--method spsa", 24)]
    [InlineData("--method reinforce", 24)]
    public async Task Every_method_holds_the_mean_at_zero_and_keeps_a_peak_limit(string options, double mostPaprDb)
    {
        string words = $"train {Labckf.Small} --iterations 5 --zero-mean {options} --start";

        (await Labckf.RunAsync(words, _folder["start.csv"], "--out", _folder["run"])).Succeeded();

        Constellation result = ConstellationCsv.Load(Path.Combine(_folder["run"], "constellation.csv"));
        Assert.InRange(result.Mean().Magnitude, 0, 1e-6);
        Assert.InRange(result.PaprDb, -1e-4, mostPaprDb + 1e-4);
        Assert.True((bool)Labckf.Manifest(_folder["run"])["settings"]["constraints"]["zero_mean"]);
    }

    [Fact]
    public void A_probe_has_no_mean_either()
    {
        IConstellationModel model = new Constraints { ZeroMean = true, MaxPaprDb = 3 }.ModelFrom(Qam.Create(16));

        Constellation probe = model.Build([.. model.Start.Select((value, k) => value + (0.02 * k))]);

        Assert.InRange(probe.Mean().Magnitude, 0, 1e-8);
        Assert.InRange(probe.PaprDb, 0, 3 + 1e-8);
    }

    [Fact]
    public async Task Export_warns_of_a_mean_and_only_of_one()
    {
        const string Words = "export --runs 1 --symbols 1000 --out";

        Outcome lopsided = await Labckf.RunAsync(Words, _folder["a"], _folder["start.csv"]);
        Outcome qam = await Labckf.RunAsync(Words, _folder["b"], "qam");

        Assert.Contains(
            "Warning: The constellation has a mean, at -8 dB",
            lopsided.Succeeded().Error,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("Warning", qam.Succeeded().Error, StringComparison.Ordinal);
    }
}
