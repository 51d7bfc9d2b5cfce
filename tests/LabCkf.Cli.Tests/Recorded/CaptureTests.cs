using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

/// <summary>An exported waveform through NumPy's link, saved by NumPy's writers.</summary>
public sealed class CaptureTests(NumpyLab lab) : IClassFixture<NumpyLab>
{
    private const string Scipy = "python:scipy";

    [PeerFact(Scipy)]
    public async Task A_capture_scores_what_the_symbol_level_link_gives()
    {
        await PrepareAsync();
        JsonNode result = (await lab.EvaluateAsync("qam/ --capture long.bin --json")).Json;

        // 64-QAM through BPS at 20 dB and window 40 gives 5.63. The 8-bit scope costs 0.02 dB.
        Assert.Equal(5.63, (double)result["mi_slip_free"]["mean"], 0.025);
        Assert.Equal(5.63, (double)result["gmi_slip_free"]["mean"], 0.04);
        Assert.Equal(20, (double)result["recorded"]["snr_db"], 0.15);
        Assert.Equal(150e6, (double)result["recorded"]["frequency_offset_hz"], 1e6);
        Assert.Equal(
            (3, 24, 3900),
            ((int)result["recorded"]["loops"], (int)result["test"]["runs"], (int)result["test"]["symbols"])
        );
    }

    [PeerTheory(Scipy)]
    [InlineData("C1.trc C2.trc")]
    [InlineData("C1-bytes.trc C2-bytes.trc")]
    [InlineData("C2.trc C1.trc")]
    [InlineData("C1.csv C2.csv")]
    [InlineData("three.bin --scope-channels 1,3")]
    [InlineData("diverse.bin")]
    [InlineData("infiniivision.csv")]
    [InlineData("infiniium.csv")]
    [InlineData("tektronix.csv")]
    [InlineData("side-notes.csv")]
    [InlineData("rigol.csv")]
    [InlineData("excel.csv")]
    [InlineData("bare.txt --sample-rate 80e9")]
    [InlineData("capture.npz")]
    [InlineData("capture.mat")]
    public async Task Every_format_of_one_acquisition_gives_the_same_rate(string capture)
    {
        double expected = (double)JsonNode.Parse(await PrepareAsync())["mi_slip_free"]["mean"];

        Assert.Equal(
            expected,
            (double)
                (await lab.EvaluateAsync($"qam/waveform.json --json --capture {capture}")).Json["mi_slip_free"]["mean"],
            0.004
        );
    }

    [PeerFact(Scipy)]
    public async Task A_twin_of_saved_captures_foretells_another_order()
    {
        await PrepareAsync();
        const string Other = "qam --order 128 --runs 4 --symbols 20000 --json";

        JsonNode twin = (await lab.EvaluateAsync($"{Other} --twin-of qam/ --capture long.bin")).Json;
        JsonNode link = (await lab.EvaluateAsync($"{Other} --snr 20")).Json;

        Assert.Null(twin["mi_slip_free"]);
        Assert.Equal((double)link["mi_slip_free"]["mean"], (double)twin["foretold"]["mi_slip_free"]["mean"], 0.05);
    }

    [PeerFact(Scipy)]
    public async Task Dispersion_that_is_named_costs_no_rate()
    {
        double expected = (double)JsonNode.Parse(await PrepareAsync())["mi_slip_free"]["mean"];
        JsonNode result = (await lab.EvaluateAsync("qam/ --json --capture fibre.npz --dispersion 1360")).Json;

        // The fibre also turns the carrier. Against test phases 10° apart, any turn moves this rate by up to 0.016.
        Assert.Equal(expected, (double)result["mi_slip_free"]["mean"], 0.02);
    }

    [PeerTheory(Scipy)]
    [InlineData("C1-sequence.trc C2-sequence.trc")]
    [InlineData("segments.bin")]
    public async Task Each_segment_of_a_sequence_is_scored(string capture)
    {
        await PrepareAsync();
        JsonNode result = (await lab.EvaluateAsync($"qam/ --json --capture {capture}")).Json;

        Assert.Equal(16, (int)result["test"]["runs"]);
        Assert.Equal(5.63, (double)result["mi_slip_free"]["mean"], 0.03);
    }

    [PeerTheory(Scipy)]
    [InlineData("ipm/ --capture scope.bin", "another waveform")]
    [InlineData("louder/ --capture scope.bin", "another waveform")]
    [InlineData("qam/ --capture bare.txt --sample-rate 64e9", "Could not align")]
    [InlineData("qam/ --capture bare.txt --sample-rate 20e9", "needs 35.2 GSa/s")]
    [InlineData("qam/ --capture bare.txt", "--sample-rate")]
    [InlineData("qam/ --capture short.bin", "too short")]
    [InlineData("qam/ --capture clipped.bin", "clipped")]
    [InlineData("qam/ --capture zeros.bin", "Could not align")]
    [InlineData("qam/ --capture noise.bin", "noise alone")]
    [InlineData("qam/ --capture gap.bin", "The SNR is")]
    [InlineData("qam/ --capture C1.trc", "1 channel(s)")]
    [InlineData("qam/ --capture C1.trc C1.trc", "the same samples")]
    [InlineData("qam/ --capture C1.trc dark.trc", "channel")]
    [InlineData("qam/ --capture C1.trc C2-later.trc", "The SNR is")]
    [InlineData("qam/ --capture C1.trc C2-sequence.trc", "not of one acquisition")]
    [InlineData("qam/ --capture three.bin", "--scope-channels")]
    [InlineData("qam/ --capture three.bin --scope-channels 1,4", "3: three.bin, 3")]
    [InlineData("qam/ --capture scope.bin --snr 17", "--snr has no effect")]
    [InlineData("qam/ --capture scope.bin --bench virtual", "--bench has no effect")]
    [InlineData("qam --capture scope.bin", "not an exported waveform")]
    [InlineData("scope.bin", "--capture FILE")]
    [InlineData("qam --dispersion 100", "needs --capture")]
    public async Task What_is_no_whole_capture_of_this_waveform_never_becomes_a_number(string arguments, string saying)
    {
        await PrepareAsync();

        (await lab.EvaluateAsync($"{arguments} --out refused/")).AssertRefused(saying);
        Assert.False(Path.Exists(lab["refused"]));
    }

    [PeerFact(Scipy)]
    public async Task A_stored_evaluation_has_a_report_and_can_be_scored_elsewhere()
    {
        await PrepareAsync();
        JsonNode result = (
            await lab.EvaluateAsync("qam/ --capture scope.bin --window 64 --pilot-spacing 32 --json --out stored/")
        ).Json;

        Assert.Equal(result["mi"].ToJsonString(), Labckf.Manifest(lab["stored"])["results"]["mi"].ToJsonString());
        Assert.Contains("window 64", await File.ReadAllTextAsync(lab["stored/report.html"]), StringComparison.Ordinal);
        Assert.Equal(32, (int)result["pilot_spacing"]);
        (await lab.EvaluateAsync("stored/")).AssertRefused("made on recorded data");
        Assert.Equal(
            5.46,
            (double)
                (await lab.EvaluateAsync("stored/ --channel awgn --snr 18 --runs 2 --symbols 20000 --json")).Json["mi"][
                    "mean"
                ],
            0.03
        );
    }

    [PeerFact(Scipy)]
    public async Task Dispersion_that_is_left_is_measured_and_warned_of()
    {
        Assert.InRange((double)JsonNode.Parse(await PrepareAsync())["recorded"]["dispersion_left_ps_per_nm"], 0, 30);
        Outcome outcome = await lab.EvaluateAsync("qam/ --capture fibre.npz --dispersion 1000 --json");

        Assert.Equal(360, (double)outcome.Json["recorded"]["dispersion_left_ps_per_nm"], 60.0);
        Assert.Contains("of dispersion is left", outcome.Error, StringComparison.Ordinal);
    }

    [PeerFact(Scipy)]
    public async Task A_waveform_exported_for_blocks_is_scored_over_blocks()
    {
        double sliding = (double)JsonNode.Parse(await PrepareAsync())["mi_slip_free"]["mean"];
        (await Labckf.RunAsync("export qam --recovery block --symbols 3900 --out", lab["blocks"])).Succeeded();

        double blocks = (double)
            (await lab.EvaluateAsync("blocks/ --capture scope.bin --json")).Json["mi_slip_free"]["mean"];

        Assert.NotEqual(sliding, blocks);
        Assert.Equal(sliding, blocks, 0.02);
    }

    [PeerFact(Scipy)]
    public async Task The_example_stands_in_for_a_lab()
    {
        await PrepareAsync();
        using var folder = new TempFolder();
        string example = Path.Combine(Repository.Root, "examples", "recorded", "capture.py");
        PeerScript.Python(folder, $"import sys; sys.argv = ['', r'{lab["qam"]}']; exec(open(r'{example}').read())");

        Assert.Equal(
            17,
            (double)
                (await Labckf.RunAsync("evaluate --json", lab["qam"], "--capture", folder["capture.csv"])).Json[
                    "recorded"
                ]["snr_db"],
            0.15
        );
    }

    /// <returns>The results of the plainest capture.</returns>
    private Task<string> PrepareAsync() =>
        lab.OnceAsync(async () =>
        {
            foreach (
                (string name, string arguments) in new[]
                {
                    ("qam", "qam"),
                    ("ipm", "ipm"),
                    ("louder", "qam --headroom 11"),
                }
            )
            {
                (await Labckf.RunAsync($"export {arguments} --symbols 3900 --out", lab[name])).Succeeded();
            }

            await NumpyLab.RunAsync("capture", lab["qam"], lab.Root, "20");
            return (await lab.EvaluateAsync("qam/ --capture scope.bin --json")).Succeeded().Output;
        });
}
