using System.Text;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>A run with one file damaged is refused in one line or used. No command may crash on it.</summary>
public sealed class StoredRunFuzzTests : IDisposable
{
    private const string Tiny = "--channel awgn --snr 8 --order 4 --runs 2 --symbols 500";
    private static readonly string Fixtures = Path.Combine(
        Repository.Root,
        "tests",
        "LabCkf.Cli.Tests",
        "Fixtures",
        "format-1"
    );

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("complete")]
    [InlineData("trained")]
    [InlineData("tracked")]
    public async Task No_command_crashes_on_a_damaged_record(string kind)
    {
        string whole = kind switch
        {
            "tracked" => await TrackAsync(),
            "trained" => await TrainAsync(),
            _ => Path.Combine(Fixtures, kind),
        };
        string[] further = kind == "complete" ? [] : ["--iterations", "14"];
        string[] files =
        [
            .. Directory
                .GetFiles(whole)
                .Select(Path.GetFileName)
                .Where(name => Path.GetExtension(name) is ".json" or ".jsonl" or ".csv")
                .Order(),
            "run.json",
            "run.json",
        ];
        int finished = 0;
        await Corruption.EachAsync(20, async random =>
        {
            using var run = new TempFolder();
            Labckf.CopyFolder(whole, run.Root);
            string file = run[files[random.Next(files.Length)]];
            await File.WriteAllBytesAsync(file, Corruption.OfText(await File.ReadAllBytesAsync(file), random));

            // Damaged settings may be a fair request for a very long run. Any other run must end or be refused.
            bool mayBeLong = SettingsOf(run.Root) != SettingsOf(whole);
            int[] fair = mayBeLong ? [0, CommandLine.BadInput, CommandLine.Interrupted] : [0, CommandLine.BadInput];
            TimeSpan limit = mayBeLong ? TimeSpan.FromSeconds(0.5) : TimeSpan.FromMinutes(5);
            int resumed = await WithinAsync(limit, ["resume", run.Root, .. further]);
            Assert.Contains(resumed, fair);
            Assert.Contains(await WithinAsync(limit, "evaluate", run.Root), fair);
            finished += resumed == 0 ? 1 : 0;
            UsedOrRefused(() => _ = new RunExport(ConstellationFile.Load(run.Root, null).Constellation, run.Root));
            UsedOrRefused(() => RunReport.Render(new RunWatcher(run.Root, TimeProvider.System).Look()));
        });
        Assert.True(finished >= 5, $"Only {finished} damaged runs were taken to their end.");
    }

    [Theory]
    [InlineData("stopped-ckf-joint/checkpoint.bin")]
    [InlineData("complete/decoder.bin")]
    public Task Any_damage_to_a_sealed_file_is_found_before_it_is_read(string name)
    {
        byte[] whole = File.ReadAllBytes(Path.Combine(Fixtures, name));
        return Corruption.EachAsync(200, async random =>
        {
            byte[] damaged = Corruption.OfBytes(whole, random);
            await File.WriteAllBytesAsync(_folder["sealed.bin"], damaged);

            Exception error = Record.Exception(() =>
                SealedFile.Read<int>(_folder["sealed.bin"], "", _ => throw new NotSupportedException("It was read."))
            );
            Assert.IsType(
                damaged.SequenceEqual(whole) ? typeof(NotSupportedException) : typeof(BadInputException),
                error
            );
        });
    }

    /// <summary>The checksum is right when the checkpoint is another run's, so its contents can be anything.</summary>
    [Theory]
    [InlineData("stopped-ckf-unguided-network")]
    [InlineData("stopped-ckf-joint")]
    [InlineData("stopped-reinforce-network")]
    public async Task A_trainer_takes_or_refuses_any_contents_in_little_memory(string name)
    {
        var experiment = SettingsFile.Experiment(Labckf.Manifest(Path.Combine(Fixtures, name))["settings"], name);
        await ResealedAsync(Path.Combine(Fixtures, name, "checkpoint.bin"), reader =>
        {
            TrainingState.Read(reader);
            experiment.CreateTrainer(new FakeHost().Channel.Capabilities).Load(reader);
        });
    }

    [Fact]
    public async Task A_tracker_refuses_counts_that_it_never_wrote()
    {
        foreach (int count in new[] { -1, 1 << 28, int.MaxValue })
        {
            byte[] bytes = BitConverter.GetBytes(count);
            Assert.Throws<InvalidDataException>(() => ModulationFormat.Read(new BinaryReader(new MemoryStream(bytes))));
            Assert.Throws<InvalidDataException>(() =>
                new RateWatch().Load(new BinaryReader(new MemoryStream([.. new byte[20], .. bytes])))
            );
        }

        string run = await TrackAsync();
        File.Copy(
            Path.Combine(Fixtures, "stopped-ckf", "checkpoint.bin"),
            Path.Combine(run, "checkpoint.bin"),
            overwrite: true
        );
        Assert.Contains(
            "does not fit the settings",
            (await Labckf.RunAsync("resume", run)).Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("\"command\": \"train\"", "\"command\": 1")]
    [InlineData("\"status\": \"completed\"", "\"status\": []")]
    [InlineData("\"name\": \"Trained\"", "\"name\": \"\\ud800\"")]
    [InlineData("\"mean\":", "\"mean\": 1e999, \"was\":")]
    [InlineData("\"uploads\":", "\"lost\":")]
    [InlineData("\"equipment\": []", "\"equipment\": [1]")]
    public async Task An_edit_that_breaks_the_manifest_is_named(string before, string after)
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, "complete"), _folder.Root);
        await File.WriteAllTextAsync(
            _folder["run.json"],
            (await File.ReadAllTextAsync(_folder["run.json"])).Replace(before, after, StringComparison.Ordinal)
        );

        (await Labckf.RunAsync("resume", _folder.Root)).AssertRefused("run.json is damaged");
    }

    [Fact]
    public void A_log_passes_over_lines_that_it_never_wrote_in_little_memory()
    {
        const string Good = """{"kind":"iteration","iteration":3}""";
        string[] bad =
        [
            """{"kind":1}""",
            """{"kind":"iteration"}""",
            """{"kind":"iteration","iteration":2.5}""",
            """{"kind":"a","kind":"b"}""",
            """{"kind":"promotion","promotion":""}""",
        ];
        File.WriteAllBytes(
            _folder["events.jsonl"],
            [
                .. new byte[20 << 20],
                .. Encoding.ASCII.GetBytes($"\n{Good}\n{string.Join('\n', bad)}\n"),
                .. new byte[20 << 20],
            ]
        );

        Assert.InRange(
            Corruption.Allocated(() => new EventLog(_folder["events.jsonl"], TimeProvider.System).Dispose()),
            0,
            8 << 20
        );
        Assert.Equal(Good, Assert.Single(EventLog.Read(_folder["events.jsonl"])).ToJsonString());
    }

    private static void UsedOrRefused(Action use)
    {
        try
        {
            use();
        }
        catch (BadInputException error)
        {
            Assert.NotEmpty(error.Message);
        }
    }

    private static string SettingsOf(string run)
    {
        try
        {
            return RunManifest.Read(run).Settings.ToJsonString();
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private static async Task<int> WithinAsync(TimeSpan limit, params string[] arguments)
    {
        using var stop = new CancellationTokenSource(limit);
        return await CommandLine.RunAsync(arguments, new Terminal(TextWriter.Null, TextWriter.Null), stop.Token);
    }

    private Task ResealedAsync(string path, Action<BinaryReader> load)
    {
        byte[] contents = File.ReadAllBytes(path)[8..^4];
        load(new BinaryReader(new MemoryStream(contents)));
        return Corruption.EachAsync(40, random =>
        {
            SealedFile.Write(_folder["resealed.bin"], writer =>
                writer.Write(Corruption.OfBytes(contents, random, headerBytes: 128))
            );
            Assert.InRange(
                Corruption.Allocated(() => UsedOrRefused(() => SealedFile.Read(_folder["resealed.bin"], "", reader =>
                        {
                            load(reader);
                            return 0;
                        }))),
                0,
                64 << 20
            );
            return Task.CompletedTask;
        });
    }

    /// <summary>It has no decoder to fit, so that it resumes in a moment.</summary>
    private async Task<string> TrainAsync()
    {
        await File.WriteAllTextAsync(_folder["e.toml"], "final_test = 'gaussian-only'");
        (
            await Labckf.RunAsync($"train {Tiny} --iterations 12 --out", _folder["trained"], _folder["e.toml"])
        ).Succeeded();
        return _folder["trained"];
    }

    /// <summary>Stopped before its final test.</summary>
    private async Task<string> TrackAsync()
    {
        (await Labckf.RunAsync($"track qam {Tiny} --iterations 12 --out", _folder["tracked"])).Succeeded();
        using RunFolder run = RunFolder.Open(_folder["tracked"], TimeProvider.System);
        run.Manifest.Results = null;
        run.SetOutcome(RunStatus.Interrupted);
        return run.Root;
    }
}
