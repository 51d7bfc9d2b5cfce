using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Takes an attenuation sweep from wherever it stands to its end. Each point is stored as it comes.</summary>
internal sealed class AttenuationRun
{
    private const string PlanKey = "attenuations_db";

    private readonly string _name;
    private readonly Constellation _constellation;
    private readonly double[] _attenuationsDb;
    private readonly TestSettings _test;

    // In the order of the attenuations, as far as the sweep has come.
    private readonly List<AttenuationRow> _rows = [];

    private AttenuationRun(
        RunFolder? run,
        Experiment experiment,
        string name,
        Constellation constellation,
        double[] attenuationsDb
    )
    {
        (Run, Experiment) = (run, experiment);
        (_name, _constellation, _attenuationsDb) = (name, constellation, attenuationsDb);
        _test = new TestSettings
        {
            Runs = experiment.Test.Runs ?? BenchHost.TestOnABench.Runs,
            Symbols = experiment.Test.Symbols ?? BenchHost.TestOnABench.Symbols,
        };
    }

    /// <summary>Null when nothing is stored.</summary>
    public RunFolder? Run { get; }

    public Experiment Experiment { get; }

    public AttenuationTable Table => new(_name, _test, _rows);

    public static bool IsIn(RunManifest manifest) => manifest.AttenuationSweep is not null;

    /// <param name="run">Holds the constellation already.</param>
    public static AttenuationRun Start(
        RunFolder? run,
        Experiment experiment,
        string name,
        Constellation constellation,
        double[] attenuationsDb
    )
    {
        var sweep = new AttenuationRun(run, experiment, name, constellation, attenuationsDb);
        run?.Manifest.Tuned = experiment.Held.OrNull();
        run?.Manifest.Settings["test"] = SettingsJson.ToJson(sweep._test);
        sweep.SaveProgress();
        return sweep;
    }

    public static AttenuationRun Resume(RunFolder run, Experiment experiment)
    {
        JsonObject stored = run.Manifest.AttenuationSweep!;
        try
        {
            double[] planDb = stored[PlanKey].Deserialize<double[]>() ?? [];
            JsonObject?[] rows = stored["sweep"].Deserialize<JsonObject?[]>() ?? [];
            if (planDb is [] || rows.Length > planDb.Length || rows.Contains(null) || experiment.Bench is null)
            {
                throw new JsonException();
            }

            var sweep = new AttenuationRun(
                run,
                experiment with
                {
                    Held = run.Manifest.Tuned ?? OperatingPoint.None,
                },
                stored["name"]?.ToString() ?? "",
                ConstellationCsv.Load(run[RunFolder.ConstellationName]),
                planDb
            );
            sweep._rows.AddRange(rows.Select(row => AttenuationTable.RowOf(row!)));
            return sweep;
        }
        catch (JsonException error)
        {
            throw new BadInputException(
                $"{run[RunFolder.ManifestName]} is damaged (its sweep). Restore it from a copy, or undo any edit.",
                error
            );
        }
    }

    /// <exception cref="ChannelFailedException">Among other causes, no point gave a rate.</exception>
    public async Task FinishAsync(OpenChannel open, IRunObserver observer, CancellationToken cancellation)
    {
        if (Run?.Manifest.IsCompleted != true)
        {
            var use = new ChannelUse(open, Run, observer);
            await use.RunAsync(host => MeasureAsync((BenchHost)host, use, cancellation), cancellation);
            Run?.SetOutcome(RunStatus.Completed);
        }
    }

    private async Task MeasureAsync(BenchHost bench, ChannelUse use, CancellationToken cancellation)
    {
        AttenuationSweep.CheckLimits(bench.Session.Parameters, _attenuationsDb);
        int points = _attenuationsDb.Length,
            done = 0;
        using IDisposable stage = use.Stage("Sweeping", () =>
            ((double)done / points, Invariant($"{done} of {points} points"))
        );

        // A point that gave no rate is tried again, since the user may have mended the cause.
        for (; done < points; done++)
        {
            if (_rows.ElementAtOrDefault(done) is not { Problem: null })
            {
                SweepPoint point = await AttenuationSweep.MeasureAsync(
                    bench.Session,
                    bench.Channel,
                    _attenuationsDb[done],
                    new Transmission(_constellation, bench.Start),
                    _test,
                    Experiment.Seed,
                    cancellation
                );
                Store(done, AttenuationTable.RowOf(point));
            }
        }

        if (_rows.All(row => row.Problem is not null))
        {
            double usualDb = bench.Session.Testbed.Settings.Attenuator!.AttenuationDb;
            throw new ChannelFailedException(
                $"No attenuation gave a rate. {_rows.MinBy(row => row.AttenuationDb)!.Problem} "
                    + Invariant($"Start the sweep at the bench's own attenuation, {usualDb} dB.")
            );
        }
    }

    private void Store(int index, AttenuationRow row)
    {
        if (index < _rows.Count)
        {
            _rows[index] = row;
        }
        else
        {
            _rows.Add(row);
        }

        if (Run is not null)
        {
            // The manifest goes last, so that a point which it holds is in every file.
            Table.Save(Run, _constellation.Order);
            SaveProgress();
        }
    }

    private void SaveProgress()
    {
        JsonObject json = Table.ToJson();
        json[PlanKey] = JsonSerializer.SerializeToNode(_attenuationsDb);
        Run?.Manifest.AttenuationSweep = json;
        Run?.SaveManifest();
    }
}
