using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ExportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PeerTheory("python:scipy", "octave")]
    [InlineData("network")]
    [InlineData("recurrent")]
    public async Task The_examples_in_the_docs_reproduce_the_decoder(string receiver)
    {
        (
            await Labckf.RunAsync(
                $"evaluate qam --channel bps --snr 9 --order 4 --runs 1 --symbols 1000 --receiver {receiver} --out",
                _folder["run"]
            )
        ).Succeeded();
        (await Labckf.RunAsync("export", _folder["run"], "--out", _folder.Root)).Succeeded();

        string[] printed =
        [
            PeerScript.Python(_folder, Example("python", receiver)),
            PeerScript.Octave(_folder, Example("matlab", receiver)),
        ];

        Assert.All(printed, line =>
        {
            double[] bits = Numbers(line);
            Assert.InRange(bits[1], 0.001, 2.9);
            Assert.Equal(bits[1], bits[0], 1e-5);
        });
        if (receiver == "recurrent")
        {
            double[] withoutMemory = Numbers(
                PeerScript.Python(_folder, Regex.Replace(Example("python", "network"), "(?m)^assert.*$", ""))
            );
            Assert.NotEqual(withoutMemory[1], withoutMemory[0], 1e-4);
        }
    }

    [PeerFact("python:scipy", "octave")]
    public async Task Every_format_holds_what_the_run_recorded()
    {
        (
            await Labckf.RunAsync(
                $"train {Labckf.Small} --start qam --labels rows --iterations 8 --out",
                _folder["run"]
            )
        ).Succeeded();
        JsonNode manifest = Labckf.Manifest(_folder["run"]);
        manifest["tuned"] = JsonNode.Parse(
            """{ "awg.amplitude_vpp": 0.41, "predistortion": { "curve": [1, 0.02], "fir": [-0.1, 1, -0.1] } }"""
        );
        manifest["description"] = "µ 'quoted'";
        File.WriteAllText(_folder["run/run.json"], manifest.ToJsonString());

        (await Labckf.RunAsync("export", _folder["run"])).Succeeded();

        Assert.Equal(
            "8",
            PeerScript
                .Python(
                    _folder,
                    """
                    import json, numpy as np, scipy.io as sio
                    table = lambda name: np.loadtxt('run/' + name + '.csv', delimiter=',', skiprows=1, ndmin=2)
                    d, m = dict(np.load('run/export/run.npz')), sio.loadmat('run/export/run.mat', squeeze_me=True)
                    assert all(np.array_equal(np.squeeze(d[name]), m[name]) for name in d)
                    assert np.array_equal(d['constellation'], table('constellation')[:, 1:3] @ [1, 1j])
                    assert list(d['labels']) == list(range(8)) == list(d['bits'] @ [4, 2, 1])
                    assert np.array_equal(table('export/labels'), np.c_[d['labels'], d['bits']])
                    rates = [line['rate'] for line in map(json.loads, open('run/events.jsonl')) if line['kind'] == 'iteration']
                    assert list(d['curve_rate']) == rates == list(table('export/curve')[:, 1])
                    assert np.allclose(d['history_points'][0], table('start')[:, 1:3] @ [1, 1j], atol=1e-5)
                    assert np.allclose(d['history_points'][-1], d['constellation'], atol=1e-5)
                    assert np.array_equal(table('export/history')[:, 1:].copy().view(complex), d['history_points'])
                    assert np.array_equal(table('export/decoder_output_weights'), d['output_weights'])
                    assert d['tuned_awg_amplitude_vpp'] == 0.41 and list(d['tuned_predistortion_fir']) == [-0.1, 1, -0.1]
                    assert list(table('export/tuned')[0]) == [0.41, 1, 0.02, -0.1, 1, -0.1]
                    assert json.loads(str(d['run_json'])) == json.load(open('run/run.json'))
                    print(d['history_iteration'][-1])
                    """
                )
                .Trim()
        );
        Assert.Equal(
            "8 8 3 ckf",
            PeerScript.Octave(
                _folder,
                """
                load run/export/run.mat; assert(history_points(end, :).', constellation, 1e-5);
                printf('%d %d %d %s', numel(curve_rate), size(bits), jsondecode(run_json).settings.method)
                """
            )
        );

        // Eight iterations, counted 1 to 8, must not pass for the labels of eight points.
        Assert.All(["run.mat", "run.npz", "constellation.csv"], name =>
            Assert.Equal(
                Labckf.Constellation(_folder["run"]),
                ConstellationCsv.Format(ConstellationFile.Load(_folder[$"run/export/{name}"]).Constellation)
            )
        );
    }

    [Theory]
    [InlineData("complete", true)]
    [InlineData("stopped-ckf", false)]
    public async Task A_run_of_format_1_is_exported_and_nothing_is_overwritten(string fixture, bool finished)
    {
        string run = _folder["run"];
        Labckf.CopyFolder(
            Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Fixtures", "format-1", fixture),
            run
        );

        Outcome first = await Labckf.RunAsync("export --json", run),
            second = await Labckf.RunAsync("export --json", run);

        Assert.Equal(
            [Path.Combine(run, "export"), Path.Combine(run, "export-2")],
            [(string)first.Json["folder"], (string)second.Json["folder"]]
        );
        Assert.Equal(
            Directory.GetFiles(_folder["run/export"]).Select(Path.GetFileName).Order(),
            first.Json["files"].AsArray().Select(name => (string)name).Order()
        );
        Assert.Equal(finished, File.Exists(_folder["run/export/decoder_output_weights.csv"]));
        Assert.Equal(!finished, first.Error.Contains("has not finished", StringComparison.Ordinal));
        (await Labckf.RunAsync("export", run, "--out", run)).AssertRefused("already holds constellation.csv");
        Assert.False(File.Exists(_folder["run/run.mat"]));
    }

    [Fact]
    public async Task An_export_is_scored_as_its_constellation_and_not_as_its_samples()
    {
        const string Test = "--channel awgn --snr 8 --runs 1 --symbols 1000 --json";
        JsonNode first = (await Labckf.RunAsync($"evaluate qam --order 16 {Test} --out", _folder["run"])).Json;
        (await Labckf.RunAsync("export", _folder["run"])).Succeeded();

        JsonNode again = (await Labckf.RunAsync($"evaluate {Test}", _folder["run/export/run.mat"])).Json;

        Assert.Equal((double)first["gmi"]["mean"], (double)again["gmi"]["mean"]);
    }

    [Fact]
    public async Task What_is_not_a_run_is_refused_before_a_folder_is_made()
    {
        (await Labckf.RunAsync("export", _folder.Root, "--out", _folder["out"])).AssertRefused("There is no run in");
        (await Labckf.RunAsync("export", _folder["absent"], "--out", _folder["out"])).AssertRefused(
            "There is no file or run"
        );

        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    private static double[] Numbers(string line) =>
        [.. line.Split(' ').Select(number => double.Parse(number, CultureInfo.InvariantCulture))];

    // The page's first block in that language, with the second in place of its assert for a recurrent decoder.
    private static string Example(string language, string receiver)
    {
        string page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "how-to", "export.md"))
            .ReplaceLineEndings("\n");
        string[] blocks =
        [
            .. Regex.Matches(page, $"(?s)```{language}\n(.*?)```").Select(block => block.Groups[1].Value),
        ];
        return receiver == "network" ? blocks[0] : Regex.Replace(blocks[0], "(?m)^assert.*\n", blocks[1]);
    }
}
