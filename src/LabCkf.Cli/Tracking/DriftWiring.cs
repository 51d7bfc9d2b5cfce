using System.Reflection;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Cli;

/// <summary>Joins a drift schedule to whichever channel an experiment has.</summary>
internal static class DriftWiring
{
    /// <summary>Refuses a schedule that the channel cannot follow. Nothing is opened.</summary>
    public static void Check(WiredExperiment experiment)
    {
        if (Parse(experiment) is not { } drift)
        {
            return;
        }

        if (experiment.Bench is not null)
        {
            BenchDrift.Check(
                drift,
                experiment.Bench == WiredExperiment.VirtualBench ? null : BenchFile.Load(experiment.Bench)
            );
            return;
        }

        if (drift.Tracks.FirstOrDefault(track => track.InSeconds) is { } timed)
        {
            throw new BadInputException(
                $"The drift of {timed.Key} is in seconds, but a simulated link knows only iterations. Write its points as iteration:value."
            );
        }

        object settings = TableOf(experiment).GetValue(experiment)!;
        if (
            drift
                .ValuesIn(drift.Apply(settings, 0, 0))
                .FirstOrDefault(each =>
                    each.Value is null && drift.Tracks.Any(track => track.Key == each.Key && track.WalkStep > 0)
                )
                .Key is
            { } unset
        )
        {
            throw new BadInputException(
                $"{unset} is unset, so its walk has nowhere to start. Give it a value, or a point such as 0:1."
            );
        }

        // A model may refuse values that are each in range, and should do so now and not in a day's time.
        foreach (
            double at in drift.Tracks.SelectMany(track => track.Points, (_, point) => point.At).Prepend(0).Distinct()
        )
        {
            ModelOf(experiment, drift.Apply(settings, (long)Math.Min(Math.Ceiling(at), int.MaxValue), 0));
        }
    }

    public static ILinkDrift Follow(WiredExperiment experiment, IChannelHost host) =>
        (Parse(experiment), host) switch
        {
            (null, _) => new UnscheduledLink(host.Channel),
            ({ } drift, BenchHost bench) => new BenchDrift(drift, bench),
            ({ } drift, _) => new DriftingModel(drift, TableOf(experiment).GetValue(experiment)!, settings =>
                ModelOf(experiment, settings)
            ),
        };

    private static Drift? Parse(WiredExperiment experiment)
    {
        if (string.IsNullOrWhiteSpace(experiment.Track?.Drift))
        {
            return null;
        }

        Type[] records = experiment switch
        {
            { Bench: WiredExperiment.VirtualBench } => [typeof(BenchDrift.Attenuator), typeof(VirtualLinkSettings)],
            { Bench: not null } => [typeof(BenchDrift.Attenuator)],
            { Channel: ChannelKind.External } => throw new BadInputException(
                "An external channel takes no drift schedule. Remove it, and let your program make the drift."
            ),
            _ => [TableOf(experiment).PropertyType],
        };
        return new Drift(experiment.Track.Drift, "iterations", experiment.Seed, records);
    }

    /// <summary>A simulated channel's settings are the table that has its name.</summary>
    private static PropertyInfo TableOf(WiredExperiment experiment) =>
        SettingKey.Of(typeof(WiredExperiment)).Single(key => key.Name == experiment.ChannelName).Property;

    private static IChannel ModelOf(WiredExperiment experiment, object settings)
    {
        WiredExperiment drifted = experiment with { };
        TableOf(experiment).SetValue(drifted, settings);
        return drifted.CreateModel();
    }
}
