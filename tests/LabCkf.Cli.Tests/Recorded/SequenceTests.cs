using System.Globalization;
using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

/// <summary>Captures of sequences from a transmitter in NumPy, which has no preamble and no guards.</summary>
public sealed class SequenceTests : IDisposable
{
    private const string Signal = "--symbol-rate 28e9 --roll-off 0.2";

    private readonly TempFolder _folder = new();

    [PeerTheory("python:numpy")]
    [InlineData("prbs=7 bits=2 snr_db=9", 127)]
    [InlineData("prbs=9 bits=2 wire=1 snr_db=9", 511)]
    [InlineData("prbs=11 q_delay=9 snr_db=12", 2047)]
    [InlineData("prbs=9 y_delay=100", 511, 2)]
    [InlineData("prbs=15 snr_db=12", 32_767)]
    [InlineData("prbs=15 bits=6 symbols=45000 snr_db=8", 32_767)]
    [InlineData("length=5000 own_y=1", 5000, 2)]
    [InlineData("length=100000 bits=6 dispersion=1360 snr_db=20", 100_000)]
    public async Task The_snr_is_that_of_the_link_however_the_pattern_repeats(
        string link,
        int period,
        int polarisations = 1
    )
    {
        double trueDb = await SendAsync(link);

        JsonNode result = (await EvaluateAsync($"qam {Signal} --json")).Json;

        Assert.Equal(period, (int)result["recorded"]["period_symbols"]);
        Assert.InRange((double)result["recorded"]["snr_db"] - trueDb, -0.25, 0.15);
        Assert.Equal(polarisations == 2, result["per_polarisation"] is not null);
    }

    [PeerFact("python:numpy")]
    public async Task A_twin_of_the_capture_foretells_the_snr_of_the_link()
    {
        double trueDb = await SendAsync("length=20000 snr_db=15");

        string words = $"evaluate qam --order 4 {Signal} --runs 2 --symbols 10000 --json --twin-of";
        JsonNode result = (await Labckf.RunAsync(words, _folder["sent.npy"], "--capture", _folder["capture.npz"])).Json;

        Assert.InRange((double)result["foretold"]["snr_db_slip_free"]["mean"] - trueDb, -0.4, 0.1);
    }

    /// <summary>An equaliser of 31 taps has 62 weights for these 128 symbols.</summary>
    [PeerFact("python:numpy")]
    public async Task The_distortion_of_short_patterns_is_not_learned()
    {
        double excessDb = 0;
        for (int seed = 1; seed <= 4; seed++)
        {
            double trueDb = await SendAsync($"length=128 drive=0.7 snr_db=35 symbols=10000 seed={seed}");
            Outcome outcome = await EvaluateAsync($"qam --order 16 {Signal} --json");
            excessDb += ((double)outcome.Json["recorded"]["snr_db"] - trueDb) / 4;
            Assert.Contains("since a longer one could learn this pattern", outcome.Error);
        }

        Assert.InRange(excessDb, -0.6, 0.3);
    }

    /// <summary>Here much of the distortion is the same PRBS again, at about the emulator's delay.</summary>
    [PeerFact("python:numpy")]
    public async Task Distortion_that_looks_like_an_echo_of_a_prbs_is_not_cancelled()
    {
        double trueDb = await SendAsync("prbs=9 bits=6 drive=0.7 snr_db=35 y_delay=200 symbols=10000");

        JsonNode result = (await EvaluateAsync($"qam {Signal} --json")).Json;

        Assert.InRange((double)result["recorded"]["snr_db"] - trueDb, -1, 0.15);
    }

    [PeerFact("python:numpy")]
    public async Task What_would_give_no_rate_or_a_flattered_one_is_refused()
    {
        await SendAsync("prbs=9 symbols=10000");

        (await EvaluateAsync("qam --symbol-rate 28e9")).AssertRefused("needs its --symbol-rate and its --roll-off");
        (await EvaluateAsync($"qam {Signal} --receiver network")).AssertRefused("could learn a pattern of 511");
        (await EvaluateAsync($"qam {Signal} --receiver recurrent")).AssertRefused("the rule of a PRBS");
        (await EvaluateAsync("qam --symbol-rate 14e9 --roll-off 0.2")).AssertRefused("8192 are needed");
        (await EvaluateAsync("qam --symbol-rate 30e9 --roll-off 0.2")).AssertRefused("not in the capture");
    }

    public void Dispose() => _folder.Dispose();

    /// <returns>The SNR that the link has.</returns>
    private async Task<double> SendAsync(string link) =>
        double.Parse(
            await NumpyLab.RunScriptAsync("foreign_lab.py", [_folder.Root, .. link.Split(' ')]),
            CultureInfo.InvariantCulture
        );

    private Task<Outcome> EvaluateAsync(string words) =>
        Labckf.RunAsync($"evaluate {words}", "--sent", _folder["sent.npy"], "--capture", _folder["capture.npz"]);
}
