namespace LabCkf.Cli.Tests;

public sealed class RefusalTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("train --snrr 17", "Did you mean '--snr'?")]
    [InlineData("trian", "Did you mean 'train'?")]
    [InlineData("train --snr nan", "--snr: 'bps.snr_db' must be a finite number")]
    [InlineData("train --snr 17,5", "not \"17,5\"")]
    [InlineData("train --snr 1 --snr 2", "--snr")]
    [InlineData("train --order 3", "from 4 to 1024, not 3")]
    [InlineData("train --iterations 0", "--iterations")]
    [InlineData("train --seed -1", "--seed")]
    [InlineData("train --method adam", "Choose from: ckf, ckf-joint, backprop, spsa, reinforce")]
    [InlineData("train --channel fibre --snr 17", "--snr has no effect when the channel is fibre")]
    [InlineData("train --objective gmi --method spsa", "spsa trains only for mi")]
    [InlineData("train --channel nlpn --snr 17", "--snr has no effect when the channel is nlpn")]
    [InlineData("train --channel awgn --window 40", "--window has no effect")]
    [InlineData("train --launch-power 0", "--launch-power has no effect when the channel is bps")]
    [InlineData("train --bench b.toml --snr 17", "--snr has no effect on a bench")]
    [InlineData("train --bench virtual --channel bps", "Give one of them")]
    [InlineData("train --channel external", "needs a program")]
    [InlineData("train --method ckf-joint --receiver gaussian", "always trains for its network")]
    [InlineData("train --method backprop", "gradient")]
    [InlineData("train --method backprop --bench virtual", "gradient")]
    [InlineData("train missing.toml", "There is no file 'missing.toml'")]
    [InlineData("evaluate qam --iterations 5", "does not take '--iterations'")]
    [InlineData("evaluate 16qam", "Give qam or ipm")]
    [InlineData("evaluate", "evaluate --help")]
    public async Task A_bad_command_line_gets_one_line_and_leaves_nothing(string words, string saying)
    {
        (await Labckf.RunAsync(words, "--out", _folder["new/run"])).AssertRefused(saying);

        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Theory]
    [InlineData("[awgn]\nsnr_db = 10", "line 1: [awgn] has no effect when the channel is bps")]
    [InlineData("order = 16\n[spsa]", "line 2: [spsa] has no effect when the method is ckf")]
    [InlineData("bench = 'b.toml'\n[bps]\nlinewidth_hz = 0", "line 3: 'bps.linewidth_hz' has no effect on a bench")]
    [InlineData("bench = 'virtual'\nchannel = 'awgn'", "Keep one")]
    [InlineData("[stop]\nconverged_block = 5", "without 'converged_bits'")]
    [InlineData(" \n", "is empty")]
    [InlineData("snr = 10", "Did you mean 'snr_db' in [bps] or in [awgn]?")]
    [InlineData("iterations = 10", "It belongs in [stop]")]
    [InlineData("channel = 'external'\n[external]\ncommand = 'python channel.py'", "must be a list")]
    [InlineData(
        "channel = 'external'\n[external]\ncommand = ['./no such program']",
        "Cannot start './no such program'"
    )]
    public async Task A_bad_experiment_file_gets_one_line_and_leaves_nothing(string toml, string saying)
    {
        File.WriteAllText(_folder["e.toml"], toml);

        (await Labckf.RunAsync("train", _folder["e.toml"], "--out", _folder["run"])).AssertRefused(saying);

        Assert.False(Directory.Exists(_folder["run"]));
    }

    [Fact]
    public async Task Neither_a_run_nor_a_file_of_the_users_is_overwritten()
    {
        (await Labckf.RunAsync($"train {Labckf.Small} --iterations 1 --out", _folder["run"])).Succeeded();
        string manifest = File.ReadAllText(_folder["run/run.json"]);
        File.WriteAllText(_folder["report.html"], "mine");

        (await Labckf.RunAsync("train --out", _folder["run"])).AssertRefused("never overwritten");
        (await Labckf.RunAsync("evaluate qam --out", _folder["run"])).AssertRefused("never overwritten");
        (await Labckf.RunAsync("train --out", _folder.Root)).AssertRefused("would overwrite");
        (await Labckf.RunAsync("train --out", _folder["report.html"])).AssertRefused("Cannot use");

        Assert.Equal(
            (manifest, "mine"),
            (File.ReadAllText(_folder["run/run.json"]), File.ReadAllText(_folder["report.html"]))
        );
    }

    [Fact]
    public async Task Resume_needs_a_run() =>
        (await Labckf.RunAsync("resume", _folder.Root)).AssertRefused("There is no run");
}
