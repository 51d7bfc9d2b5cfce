using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Makes the experiment that came with a start into one to track with.</summary>
internal static class TrackedExperiment
{
    public const string Table = "track";

    /// <param name="experiment">As evaluate would have it for the same request.</param>
    public static Experiment From(Experiment experiment, Request request, LabContext context)
    {
        experiment = request.Text(RequestKey.ExperimentFile) is { } file
            ? RequireSuitable(experiment, file, context)
            : Inherit(experiment, request);
        if (experiment.Predistortion is not null)
        {
            throw new BadInputException(
                "track does not tune a pre-distortion. Remove [predistortion], or tune it with labckf train and "
                    + "use that run."
            );
        }

        SettingNode track = SettingsJson.ToNode(SettingsJson.ToJson(experiment.Track ?? new()), $"[{Table}]");
        return experiment with
        {
            Start = null,
            StartLabels = null,

            // A stored run that does not say so began by probing its bench.
            Replay = experiment.Replays ? true : experiment.Replay,
            BestPilotSpacing = experiment.BestPilotSpacing is null ? null : false,
            Track = request.Inside(Table).Bind<TrackSettings>(track),
        };
    }

    /// <summary>Unless the user has chosen one, the start's symmetry, with a note.</summary>
    public static Experiment WithSymmetryOf(
        Constellation start,
        Experiment experiment,
        Request request,
        LabContext context
    )
    {
        Experiment kept = request.Has(RequestKey.Symmetry) ? experiment : experiment.WithSymmetryOf(start);
        if (kept.Constraints.Symmetry is var fold && fold != experiment.Constraints.Symmetry)
        {
            context.Note(
                $"The points keep their {fold}-fold symmetry, and need pilots. Give --symmetry 1 to free them."
            );
        }

        return kept;
    }

    // A run's limits, drift and choice of a twin were for that run, and its sizes for its channel.
    private static Experiment Inherit(Experiment stored, Request request)
    {
        Method method = CkfTrainers.Method;
        var ckf = (CkfSettings)stored.Table(method.Table)!;
        if (request.ChoosesChannel)
        {
            SettingNode unsized = SettingsJson.ToNode(
                SettingsJson.ToJson(ckf with { ProbePairs = null, FrameSymbols = null }),
                $"[{method.Table}]"
            );
            ckf = request.Inside(method.Table).Bind<CkfSettings>(unsized);
        }

        return stored.With(RequestKey.Method, method.Name).With(method.Table, ckf) with
        {
            Receiver = stored.TrainedReceiver,
            Replay = request.Has(RequestKey.Replay) ? stored.Replay : null,
            Track = stored.Track is null ? null : stored.Track with { Drift = "" },
            Stop = request.Inside("stop").Bind<StopSettings>(),
        };
    }

    private static Experiment RequireSuitable(Experiment experiment, string file, LabContext context)
    {
        SettingNode given = ExperimentLoader.Read(file);
        if (experiment.Method != CkfTrainers.Method)
        {
            throw (given.Find(RequestKey.Method) ?? given).Error(
                $"track always probes with ckf, not {experiment.Method.Name}. Remove 'method' and its table."
            );
        }

        IEnumerable<string> unused = IdleSettings
            .Of(experiment, training: true)
            .Where(idle => idle.Because != "channel")
            .Select(idle => idle.Key);
        foreach (string key in unused.Concat([RequestKey.Start, RequestKey.StartLabels, "stop.converged_bits"]))
        {
            if (given.Find(key) is { } node)
            {
                context.Note($"{node.Origin}: '{key}' has no effect in track.");
            }
        }

        return experiment with
        {
            Stop = experiment.Stop with { ConvergedBits = null },
        };
    }
}
