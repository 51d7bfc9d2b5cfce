using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>The constellation that an experiment starts from, and the run's own copy of it.</summary>
internal static class RunStart
{
    public const string FileName = "start.csv";

    /// <summary>QAM or IPM with <paramref name="order"/> points. Null if the name is neither.</summary>
    public static Constellation? BuiltIn(string name, int order) =>
        name.ToUpperInvariant() switch
        {
            "QAM" => Qam.Create(order),
            "IPM" => Ipm.Create(order),
            _ => null,
        };

    /// <param name="source">qam, ipm, FILE, FILE:NAME or a run's folder.</param>
    /// <param name="order">Of qam and ipm. A file has its own.</param>
    public static ConstellationFile Load(string source, string? labels, int order) =>
        BuiltIn(source, order) is { } points
            ? new ConstellationFile(points, null, []).WithLabels(labels)
            : ConstellationFile.Load(source, labels);

    /// <summary>
    /// The experiment with the run's copy as its start. The copy is made if the run has yet to begin.
    /// </summary>
    public static Experiment Keep(RunFolder run, Experiment experiment)
    {
        if (experiment.Start is not { } source)
        {
            return experiment;
        }

        string path = run[FileName];
        Constellation start =
            File.Exists(path) ? ConstellationCsv.Load(path)
            : run.Events.HasIterations
                ? throw new BadInputException(
                    $"{path} is missing, and the run cannot go on without the points that it started from. "
                        + "Restore it from a copy."
                )
            : experiment.StartPoints ?? Load(source, experiment.StartLabels, experiment.Order).Constellation;
        if (start.Order != experiment.Order)
        {
            throw new BadInputException(
                $"{(File.Exists(path) ? path : source)} has {start.Order} points, but the run has "
                    + $"{experiment.Order}. Restore it from a copy, or undo any edit."
            );
        }

        if (!File.Exists(path))
        {
            AtomicFile.WriteText(path, ConstellationCsv.Format(start));
        }

        return experiment with
        {
            StartPoints = start,
        };
    }
}
