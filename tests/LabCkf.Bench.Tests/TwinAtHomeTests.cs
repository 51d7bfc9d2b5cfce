using System.Text.Json.Nodes;
using LabCkf.Api;
using LabCkf.Files;

namespace LabCkf.Bench.Tests;

/// <summary>Training on the captures that a bench run kept, after that bench has gone.</summary>
public sealed class TwinAtHomeTests(TwinAtHomeTests.KeptRun kept) : IClassFixture<TwinAtHomeTests.KeptRun>, IDisposable
{
    private const string Small = "--order 4 --runs 2 --symbols 2000 --rival false";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Another_order_and_recovery_are_foretold_as_the_bench_then_measures_them()
    {
        const string Choices = "--recovery pilots --pilot-spacing 32 --runs 4 --symbols 8000 --json";
        await using Rig rig = KeptRun.NewRig();

        JsonNode home = (await Labckf.RunAsync($"evaluate qam --order 16 {Choices} --twin-of", kept.Run)).Json;
        JsonNode bench = (await rig.RunAsync($"evaluate qam --order 16 {Choices}")).Json;

        Assert.Equal((double)bench["mi"]["mean"], (double)home["foretold"]["mi"]["mean"], 0.06);
    }

    [Fact]
    public async Task A_result_is_marked_as_foretold_wherever_it_is_shown()
    {
        string run = _folder["home"];
        const string Train = "train --order 4 --objective gmi --iterations 3 --runs 2 --symbols 2000 --twin-of";

        string printed = (await Labckf.RunAsync(Train, kept.Run, "--out", run)).Succeeded().Output;
        JsonNode json = (await Labckf.RunAsync("resume --json", run)).Json;
        RunResult result = await new Lab().ResumeAsync(run);
        (await Labckf.RunAsync("export", run)).Succeeded();

        Assert.Contains("Foretold, not measured.", printed);
        Assert.Contains($"labckf evaluate {run} --bench FILE", printed);
        Assert.Equal(["name", "test", "foretold"], Labckf.Manifest(run)["results"].AsObject().Select(each => each.Key));
        Assert.Equal(
            ["name", "test", "foretold", "training", "settings", "run"],
            json.AsObject().Select(each => each.Key)
        );
        Assert.True(result.IsForetold);
        Assert.Contains("foretold.gain_over_rival", result.Figures.Keys);
        Assert.All(result.Figures.Keys, key => Assert.StartsWith("foretold.", key));
        Assert.All(Labckf.Events(run, "iteration"), line => Assert.True((bool)line["foretold"]));
        Assert.Contains("foretold by a twin, not measured", await File.ReadAllTextAsync(_folder["home/report.html"]));
        using var export = ArrayFile.Open(_folder["home/export/run.mat"]);
        Assert.Contains(export.Entries, entry => entry.Name == "foretold_gmi_mean");
        Assert.DoesNotContain(export.Entries, entry => entry.Name.StartsWith("result", StringComparison.Ordinal));
        (await Labckf.RunAsync("track", run)).AssertRefused("nothing to track");
    }

    [Fact]
    public async Task A_sweep_has_columns_of_their_own_for_foretold_rates()
    {
        await File.WriteAllTextAsync(
            _folder["grid.toml"],
            $"channel = 'twin'\nconstellation = 'qam'\norder = 4\nrival = true\ntwin.of = '{kept.Run}'\n"
                + "test = { runs = 2, symbols = 2000 }\n[grid]\n'bps.window' = [20, 40]\n"
        );

        (await Labckf.RunAsync("sweep", _folder["grid.toml"], "--out", _folder["sweep"])).Succeeded();

        string[] lines = await File.ReadAllLinesAsync(Directory.GetFiles(_folder["sweep"], "*.csv").Single());
        string[] columns = lines[0].Split(',');
        Assert.All(columns.Where(name => name.EndsWith("_mean", StringComparison.Ordinal)), name =>
            Assert.StartsWith("foretold_", name)
        );
        Assert.All(lines[1..], line => Assert.NotEmpty(line.Split(',')[Array.IndexOf(columns, "foretold_mi_mean")]));
        Assert.Contains("foretold, not measured", await File.ReadAllTextAsync(_folder["sweep/report.html"]));
    }

    [Fact]
    public async Task A_run_of_the_joint_filter_goes_on_when_its_captures_have_gone()
    {
        Labckf.CopyFolder(kept.Run, _folder["copy"]);
        await File.WriteAllTextAsync(
            _folder["home.toml"],
            "channel = 'twin'\nfinal_test = 'gaussian-only'\ntwin.of = 'copy'\n"
        );
        const string Train = $"train {Small} --method ckf-joint --iterations 2 --json";
        JsonNode first = (await Labckf.RunAsync(Train, _folder["home.toml"], "--out", _folder["home"])).Json;
        Directory.Delete(_folder["copy"], recursive: true);

        JsonNode further = (await Labckf.RunAsync("resume --iterations 3 --json", _folder["home"])).Json;

        Assert.Equal(3, (int)further["training"]["iterations"]);
        Assert.Equal(
            first["foretold"]["twin"]["captures"].ToJsonString(),
            further["foretold"]["twin"]["captures"].ToJsonString()
        );
    }

    [Fact]
    public async Task Captures_at_other_settings_are_left_out_and_plain_QAM_is_said_to_show_little()
    {
        await using Rig rig = KeptRun.NewRig();
        (
            await rig.RunAsync("evaluate qam --order 4 --runs 1 --symbols 6000 --attenuations 10,13 --keep-captures")
        ).Succeeded();

        Outcome home = await Labckf.RunAsync(
            "evaluate qam --order 16 --runs 2 --symbols 2000 --json --twin-of",
            rig["out"]
        );

        JsonNode foretold = home.Json["foretold"];
        Assert.Contains("1 of 2 uploads were made at other settings", home.Error);
        Assert.Equal(10, (double)foretold["tuned"]["attenuator.attenuation_db"]);
        Assert.Contains("extrapolates for 4 of the 16 points", foretold["twin"]["cautions"].ToJsonString());
        Assert.Contains("interpolates for 12 of the 16 points", foretold["twin"]["cautions"].ToJsonString());
    }

    [Theory]
    [InlineData("removed", "To keep them, add --keep-captures")]
    [InlineData("cut short", "cannot be used as a kept capture")]
    [InlineData("one bit", "cannot be used as a kept capture")]
    [InlineData("other arrays", "has no array 'set_up'")]
    public async Task A_damaged_capture_is_refused_by_name_and_leaves_no_run(string damage, string saying)
    {
        Labckf.CopyFolder(kept.Run, _folder["copy"]);
        string file = _folder["copy/kept-captures/000001-twin.mat"];
        byte[] bytes = await File.ReadAllBytesAsync(file);
        bytes[bytes.Length / 3] ^= 1;
        await File.WriteAllBytesAsync(file, damage == "cut short" ? bytes[..(bytes.Length / 4)] : bytes);
        if (damage == "removed")
        {
            Directory.Delete(_folder["copy/kept-captures"], recursive: true);
        }
        else if (damage == "other arrays")
        {
            ArrayWriter.Write(file, [NumericArray.Scalar("x", 1)]);
        }

        Outcome outcome = await Labckf.RunAsync("train --twin-of", _folder["copy"], "--out", _folder["home"]);

        outcome.AssertRefused(saying);
        Assert.Contains(_folder["copy"], outcome.Error);
        Assert.False(Directory.Exists(_folder["home"]));
    }

    [Theory]
    [InlineData("train --keep-captures", "It applies to a bench")]
    [InlineData("evaluate qam --bench virtual --keep-captures", "Add --out DIR")]
    [InlineData("train --capture scope.bin", "Add --twin-of EXPORT")]
    [InlineData("train --twin-of nowhere", "There is no run in")]
    [InlineData("train --twin-of run --bench virtual", "both name the channel")]
    [InlineData("train --twin-of run --snr 12", "has no effect when the channel is twin")]
    [InlineData("train --channel twin", "Give --twin-of RUN")]
    public async Task Options_that_do_not_go_together_are_refused(string words, string saying)
    {
        string[] folder = words.StartsWith("train", StringComparison.Ordinal) ? ["--out", _folder["out"]] : [];

        (await Labckf.RunAsync(words, folder)).AssertRefused(saying);
    }

    public sealed class KeptRun : IAsyncLifetime, IDisposable
    {
        private readonly TempFolder _folder = new();

        public string Run => _folder["bench"];

        public async Task InitializeAsync()
        {
            await using Rig rig = NewRig();
            (await rig.RunAsync($"train {Small} --iterations 6 --keep-captures")).Succeeded();
            Labckf.CopyFolder(rig["out"], Run);
        }

        public Task DisposeAsync() => Task.CompletedTask;

        public void Dispose() => _folder.Dispose();

        internal static Rig NewRig() => new(new() { Link = new() { SnrDb = 11 } });
    }
}
