using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ExternalChannelTests : IDisposable
{
    private const string Train = "train --order 16 --iterations 4 --runs 2 --symbols 1000 --json";
    private static readonly string Examples = Path.Combine(Repository.Root, "examples", "external");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PeerFact("python:numpy")]
    public Task The_python_example_trains_and_is_awgn_at_15_dB() =>
        AssertExampleWorksAsync(Examples, Peers.Python, "channel.py");

    [PeerFact("octave")]
    public Task The_matlab_example_trains_and_is_awgn_at_15_dB() =>
        AssertExampleWorksAsync(Examples, "octave", "--norc", "--no-history", "--eval", "channel");

    [PeerTheory("python:numpy")]
    [InlineData(
        "raise RuntimeError('scope unplugged')",
        "ended before answering request 3 (exit code 1, last message: RuntimeError: scope unplugged)"
    )]
    [InlineData("os._exit(0)", "ended before answering request 3 (exit code 0)")]
    [InlineData("received[1][5] = np.nan", "returned NaN for symbol 5 of frame 1")]
    [InlineData("received[0][0] = np.inf", "an infinite or huge value")]
    [InlineData("received[2] *= 0", "only zeros for frame 2")]
    [InlineData("received.pop()", "replied with the wrong length")]
    [InlineData("number -= 1", "answered request 2 when asked request 3")]
    public async Task A_fault_stops_the_run_with_exit_code_3_and_it_resumes(string fault, string saying)
    {
        WriteScript($"if number == 3: {fault}");
        WriteExperiment(_folder.Root, 300, Peers.Python, "channel.py");

        Outcome broken = await Labckf.RunAsync(Train, _folder["e.toml"], "--out", _folder["run"]);

        Assert.Equal((3, ""), (broken.ExitCode, broken.Output));
        Assert.Contains(saying, broken.Error, StringComparison.Ordinal);
        Assert.Equal("failed", (string)Labckf.Manifest(_folder["run"])["outcome"]["status"]);
        Assert.Equal(2, (int)Labckf.Manifest(_folder["run"])["training"]["queries"]);
        WriteScript("pass");
        Assert.Equal(4, (int)(await Labckf.RunAsync("resume --json", _folder["run"])).Json["training"]["iterations"]);
    }

    [PeerFact("python:numpy")]
    public async Task A_hang_is_ended_and_the_resumed_run_equals_an_unbroken_one()
    {
        WriteScript("time.sleep(3600)");
        WriteExperiment(_folder.Root, 0.5, Peers.Python, "channel.py");

        Outcome hung = await Labckf.RunAsync(Train, _folder["e.toml"], "--out", _folder["run"]);

        Assert.Equal(3, hung.ExitCode);
        Assert.Contains("did not answer request 1 within 0.5 s", hung.Error, StringComparison.Ordinal);
        WriteScript("pass");
        JsonNode manifest = Labckf.Manifest(_folder["run"]);
        manifest["settings"]["external"]["timeout_s"] = 300;
        File.WriteAllText(_folder["run/run.json"], manifest.ToJsonString());
        WriteExperiment(_folder.Root, 300, Peers.Python, "channel.py");
        (await Labckf.RunAsync("resume", _folder["run"])).Succeeded();
        (await Labckf.RunAsync(Train, _folder["e.toml"], "--out", _folder["whole"])).Succeeded();
        Labckf.AssertSameRun(_folder["whole"], _folder["run"]);
        (await Labckf.RunAsync("evaluate", _folder["run"])).AssertRefused("Say where to score it");
    }

    [PeerFact("python:numpy")]
    public async Task Arguments_arrive_as_typed_and_the_program_may_tidy_up_and_a_wrong_scale_is_pointed_out()
    {
        const string Awkward = "a b; $HOME \"c\" *";
        WriteScript(
            "received = [0.05 * frame for frame in received]",
            after: "import sys; open('seen', 'w').write(sys.argv[1])"
        );
        WriteExperiment(_folder.Root, 300, Peers.Python, "channel.py", Awkward);

        Outcome outcome = (
            await Labckf.RunAsync("evaluate qam --runs 1 --symbols 5000 --experiment", _folder["e.toml"])
        ).Succeeded();

        Assert.Equal(Awkward, File.ReadAllText(_folder["seen"]));
        Assert.Matches(@"gain of 0\.0(49|5)", outcome.Error);
    }

    [PeerFact("python:numpy")]
    public Task Blocked_files_are_tried_again_by_us_and_by_the_python_example()
    {
        const string Scanner = """
            import itertools, os
            def blocked(operation):
                calls = itertools.count(1)
                def attempt(*paths):
                    if next(calls) % 3:
                        raise PermissionError(32, "Being scanned")
                    operation(*paths)
                return attempt
            os.remove, os.replace = blocked(os.remove), blocked(os.replace)

            """;
        File.WriteAllText(_folder["channel.py"], Scanner + File.ReadAllText(Path.Combine(Examples, "channel.py")));
        return AssertBlocksAreOutlastedAsync(Peers.Python, "channel.py");
    }

    [PeerFact("octave")]
    public Task Blocked_files_are_tried_again_by_the_matlab_example()
    {
        // These stand in for Octave's own. As in MATLAB, a delete that fails raises no error.
        const string TwoInThree = "persistent calls = 0; calls++; if mod(calls, 3)";
        File.WriteAllText(_folder["delete.m"], $"function delete(path)\n{TwoInThree} return; end; unlink(path); end");
        File.WriteAllText(
            _folder["rename.m"],
            $"function rename(from, to)\n{TwoInThree} error('Being scanned'); end; builtin('rename', from, to); end"
        );
        File.Copy(Path.Combine(Examples, "channel.m"), _folder["channel.m"]);
        return AssertBlocksAreOutlastedAsync("octave", "--norc", "--no-history", "--eval", "channel");
    }

    private async Task AssertBlocksAreOutlastedAsync(params string[] command)
    {
        WriteExperiment(_folder.Root, 300, command);
        int tries = 0;
        BlockedFile.BeforeRename.Value = (_, to) =>
        {
            if (Path.GetFileName(to) == "request.bin" && ++tries % 3 != 0)
            {
                throw new IOException("Being scanned.", BlockedFile.SharingViolation);
            }
        };

        Outcome outcome = await Labckf.RunAsync(
            "evaluate qam --order 4 --runs 3 --symbols 400000 --json --experiment",
            _folder["e.toml"]
        );

        Assert.Equal(2, (double)outcome.Json["mi"]["mean"], 0.001);
        Assert.Equal(2 * 3, tries);
    }

    private async Task AssertExampleWorksAsync(string directory, params string[] command)
    {
        WriteExperiment(directory, 300, command);

        JsonNode json = (
            await Labckf.RunAsync(
                "train --order 32 --iterations 3 --runs 3 --symbols 50000 --json",
                _folder["e.toml"],
                "--out",
                _folder["run"]
            )
        ).Json;

        Assert.Equal(AwgnQuadrature.Mi(Qam.Create(32), 15), (double)json["baselines"]["qam"]["mi"]["mean"], 0.015);
        Assert.Equal(
            AwgnQuadrature.Mi(ConstellationCsv.Load(_folder["run/constellation.csv"]), 15),
            (double)json["mi"]["mean"],
            0.015
        );
        Assert.Empty(Labckf.Events(_folder["run"], "warning"));
    }

    private void WriteExperiment(string directory, double timeoutSeconds, params string[] command) =>
        File.WriteAllText(
            _folder["e.toml"],
            FormattableString.Invariant($"channel = 'external'\n[external]\ndirectory = '{directory}'\ntimeout_s ")
                + FormattableString.Invariant($"= {timeoutSeconds}\ncommand = ")
                + FormattableString.Invariant($"[{string.Join(", ", command.Select(word => $"'{word}'"))}]")
        );

    // The shipped example, with one statement put in before each reply and one at its end.
    private void WriteScript(string beforeReply, string after = "") =>
        File.WriteAllText(
            _folder["channel.py"],
            File.ReadAllText(Path.Combine(Examples, "channel.py"))
                .Replace("    with open(draft", $"    {beforeReply}\n    with open(draft", StringComparison.Ordinal)
                + after
        );
}
