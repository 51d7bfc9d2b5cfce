using System.Globalization;
using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

public sealed class WaveformExportTests : IDisposable
{
    private const string Short = "--runs 2 --symbols 2000";
    private static readonly string Fixtures = Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Fixtures");

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("qam", 64e9, 256, 12)]
    [InlineData("ipm --order 256 --awg M8195A --headroom 15", 54.4e9, 128, 15)]
    [InlineData("qam --order 4 --awg 33622A --symbol-rate 10e6 --sample-rate 25e6 --roll-off 0.5", 25e6, 1, 12)]
    public async Task The_samples_have_the_stated_rate_length_and_level(
        string arguments,
        double rateHz,
        int granularity,
        double headroomDb
    )
    {
        JsonNode play = await ExportAsync($"{arguments} {Short}", "out");
        double[] i = Samples("out/waveform_i.txt"),
            q = Samples("out/waveform_q.txt");

        Assert.Equal(
            (rateHz, 0, i.Length),
            ((double)play["sample_rate_hz"], i.Length % granularity, (int)play["samples"])
        );
        Assert.Equal(-headroomDb, 10 * Math.Log10(i.Concat(q).Average(sample => sample * sample)), 0.05);
        Assert.Equal((double)play["peak"], i.Concat(q).Max(Math.Abs), 1e-6);
        Assert.Equal(
            i.Zip(q, (a, b) => FormattableString.Invariant($"{a:F7},{b:F7}")).Prepend("i,q"),
            await File.ReadAllLinesAsync(_folder["out/waveform.csv"])
        );
        Assert.Null(play["amplitude_vpp"]);
    }

    [Fact]
    public async Task Too_little_headroom_clips_at_full_scale_and_says_so()
    {
        Outcome outcome = (await Labckf.RunAsync($"export qam {Short} --headroom 3 --out", _folder["out"])).Succeeded();

        Assert.Equal(1, Samples("out/waveform_i.txt").Max(Math.Abs));
        Assert.Contains("were clipped", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_waveform_played_straight_into_the_scope_loses_nothing()
    {
        await ExportAsync($"qam --order 16 {Short}", "out");
        JsonNode result = (await ScoreLoopbackAsync("out")).Json;

        Assert.Equal(
            (4, 4),
            (Math.Round((double)result["mi"]["mean"], 3), Math.Round((double)result["gmi"]["mean"], 3))
        );
        Assert.InRange((double)result["recorded"]["snr_db"], 45, 200);
    }

    [Fact]
    public async Task A_tuned_run_gives_its_headroom_and_its_predistortion_to_the_samples()
    {
        JsonNode play = await ExportAsync(
            $"{Short}",
            "out",
            TunedRun("""{"signal.headroom_db": 14, "predistortion": {"curve": [1, 0.1], "fir": [1]}}""")
        );
        double[] i = Samples("out/waveform_i.txt"),
            q = Samples("out/waveform_q.txt");

        // Cardano's root of x + 0.1 x³ = y undoes the curve, once its rise in RMS is put back.
        static double Root(double y) =>
            Math.Cbrt((5 * y) + Math.Sqrt((25 * y * y) + (1000 / 27.0)))
            + Math.Cbrt((5 * y) - Math.Sqrt((25 * y * y) + (1000 / 27.0)));
        double gain = Math.Pow(10, 0.7);
        for (int step = 0; step < 6; step++)
        {
            gain /= Math.Sqrt(i.Concat(q).Average(sample => Math.Pow(Root(gain * sample), 2)));
        }

        Assert.InRange((double)(await ScoreLoopbackAsync("out")).Json["recorded"]["snr_db"], 15, 30);
        Assert.InRange(
            (double)(await ScoreLoopbackAsync("out", sample => Root(gain * sample))).Json["recorded"]["snr_db"],
            45,
            200
        );
        Assert.Equal(-14, 20 * Math.Log10((double)play["rms"]), 0.05);
        Assert.Equal(0.1, (double)play["tuned"]["predistortion"]["curve"][1]);
    }

    [Fact]
    public async Task A_bench_file_gives_the_signal_and_the_amplitude_and_its_limit_holds()
    {
        await File.WriteAllTextAsync(
            _folder["bench.toml"],
            """
            signal = { symbol_rate_baud = 10e6 }
            limits = { max_amplitude_vpp = 0.6 }
            awg = { address = "GPIB0::1::INSTR", model = "33622A", channels = [1, 2], amplitude_vpp = 0.4 }
            scope = { address = "GPIB0::2::INSTR" }
            """
        );
        JsonNode play = await ExportAsync($"qam {Short} --bench", "out", _folder["bench.toml"]);

        Assert.Equal((40e6, 0.4), ((double)play["sample_rate_hz"], (double)play["amplitude_vpp"]));
        (
            await Labckf.RunAsync(
                "export",
                TunedRun("""{"awg.amplitude_vpp": 0.7}"""),
                "--bench",
                _folder["bench.toml"]
            )
        ).AssertRefused("'limits.max_amplitude_vpp'");
    }

    [Theory]
    [InlineData("--awg M8195A --sample-rate 80e9", "cannot play 80 GSa/s")]
    [InlineData("--awg M8195A --runs 2 --symbols 100000", "do not fit the AWG")]
    [InlineData("--awg 33622A", "too slow")]
    [InlineData("--awg mine", "--sample-rate")]
    [InlineData("--sample-rate 64", "from 1000")]
    [InlineData("--headroom 0", "from 3 to 40")]
    public async Task A_waveform_that_cannot_be_played_is_refused_before_anything_is_written(
        string arguments,
        string saying
    )
    {
        (await Labckf.RunAsync($"export qam {arguments} --out", _folder["out"])).AssertRefused(saying);
        Assert.False(Path.Exists(_folder["out"]));
    }

    [Fact]
    public async Task A_damaged_description_is_refused_or_means_the_same_symbols()
    {
        await ExportAsync("qam --order 4 --awg M8195A --runs 1 --symbols 32000", "out");
        byte[] whole = await File.ReadAllBytesAsync(_folder["out/waveform.json"]);
        var original = WaveformFile.Load(_folder["out"]);

        await Corruption.EachAsync(60, async random =>
        {
            await File.WriteAllBytesAsync(_folder["damaged.json"], Corruption.OfText(whole, random));
            try
            {
                Assert.True(original.Loop.I.AsSpan().SequenceEqual(WaveformFile.Load(_folder["damaged.json"]).Loop.I));
            }
            catch (BadInputException error)
            {
                Assert.Contains("damaged.json", error.Message, StringComparison.Ordinal);
            }
        });
    }

    public void Dispose() => _folder.Dispose();

    private async Task<JsonNode> ExportAsync(string arguments, string folder, params string[] more) =>
        (await Labckf.RunAsync($"export {arguments}", [.. more, "--json", "--out", _folder[folder]])).Json["waveform"];

    private async Task<Outcome> ScoreLoopbackAsync(string folder, Func<double, double> link = null)
    {
        string[] loop =
        [
            .. Samples($"{folder}/waveform_i.txt")
                .Zip(Samples($"{folder}/waveform_q.txt"), (i, q) =>
                    FormattableString.Invariant($"{link?.Invoke(i) ?? i:F6},{link?.Invoke(q) ?? q:F6}")
                ),
        ];
        await File.WriteAllLinesAsync(_folder["capture.csv"], [.. loop[20_000..], .. loop]);
        return await Labckf.RunAsync(
            "evaluate --json --sample-rate 64e9",
            _folder[folder],
            "--capture",
            _folder["capture.csv"]
        );
    }

    private string TunedRun(string tuned)
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, "format-1", "complete"), _folder["run"]);
        JsonNode manifest = Labckf.Manifest(_folder["run"]);
        manifest["tuned"] = JsonNode.Parse(tuned);
        File.WriteAllText(_folder["run/run.json"], manifest.ToJsonString());
        return _folder["run"];
    }

    private double[] Samples(string file) =>
        [.. File.ReadAllLines(_folder[file]).Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
}
