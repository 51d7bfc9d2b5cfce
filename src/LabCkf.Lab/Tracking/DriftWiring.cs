using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

internal static class DriftWiring
{
    /// <summary>Refuses a schedule that the channel cannot follow. Nothing is opened.</summary>
    public static void Check(Experiment experiment)
    {
        if (string.IsNullOrWhiteSpace(experiment.Track?.Drift))
        {
            return;
        }

        if (experiment.Bench is not null)
        {
            CheckOnBench(experiment);
        }
        else if (experiment.Channel.ReachesOutside)
        {
            throw new BadInputException(
                "An external channel takes no drift schedule. Remove it, and let your program make the drift."
            );
        }
        else
        {
            CheckOnModel(experiment, experiment.DriftOn(experiment.OfferedParameters()));
        }
    }

    private static void CheckOnBench(Experiment experiment)
    {
        Parameters instruments =
            experiment.Bench == Experiment.VirtualBench
                ? BenchParameters.OfAnyBench.With(VirtualBenchFile.LinkParameters(new()))
                : BenchParameters.Of(BenchFile.Load(experiment.Bench!));

        // Darkness would stop the iterations that are to end it, and the other polarisation needs two more inputs.
        foreach (DriftTrack track in experiment.DriftOn(instruments.With(experiment.Recovery.Parameters)).Tracks)
        {
            RequireUntuned(experiment, track);
            if (track.Parameter.Name is "light" or "optical" or "polarisation_deg")
            {
                throw new BadInputException(
                    $"track cannot make {track.Parameter.Name} drift. "
                        + "Put it in the drift of a simulation file, and track on 'labckf bench simulate'."
                );
            }
        }
    }

    private static void RequireUntuned(Experiment experiment, DriftTrack track)
    {
        if (experiment.Tune?.Any(setting => setting.Key == track.Parameter.Key) == true)
        {
            throw new BadInputException($"'{track.Parameter.Key}' is both tuned and made to drift. Keep one.");
        }
    }

    private static void CheckOnModel(Experiment experiment, Drift drift)
    {
        foreach (DriftTrack track in drift.Tracks)
        {
            RequireUntuned(experiment, track);
            string name = track.Parameter.Name;
            if (track.InSeconds)
            {
                throw new BadInputException(
                    $"The drift of {name} is in seconds, but a simulated link knows only iterations. "
                        + "Write its points as iteration:value."
                );
            }

            if (track.WalkStep > 0 && drift.At(0, 0).Find(track.Parameter.Key) is null)
            {
                throw new BadInputException(
                    $"{name} is unset, so its walk has nowhere to start. Give it a value, or a point such as 0:1."
                );
            }
        }

        // A model may refuse values that are each in range, and should do so now and not in a day's time.
        foreach (
            double at in drift.Tracks.SelectMany(track => track.Points, (_, point) => point.At).Prepend(0).Distinct()
        )
        {
            OperatingPoint point = drift.At((long)Math.Min(Math.Ceiling(at), int.MaxValue), 0);
            SettingPath.With(experiment, point.Settings).CreateModel();
        }
    }
}
