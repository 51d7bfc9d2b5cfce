using System.Numerics;

namespace LabCkf.Api;

/// <summary>Where a training stands after an iteration.</summary>
public sealed class TrainingResult
{
    internal TrainingResult(int iterations, Constellation points, IReadOnlyList<double> parameters, double loss) =>
        (Iterations, Points, Labels, Parameters, Loss) = (
            iterations,
            points.ToPoints(),
            points.Labels?.ToArray(),
            parameters,
            loss
        );

    /// <summary>How many have been done.</summary>
    public int Iterations { get; }

    /// <summary>The constellation, at unit mean power.</summary>
    public IReadOnlyList<Complex> Points { get; }

    /// <summary>
    /// Each point's bits as a number. Null unless the training was for GMI or had <see cref="Training.StartLabels"/>.
    /// </summary>
    public IReadOnlyList<int>? Labels { get; }

    /// <summary>Those of <see cref="Training.Model"/> that give these points. Empty without a model.</summary>
    public IReadOnlyList<double> Parameters { get; }

    /// <summary>
    /// Of the last iteration's probes: your loss, or the cross-entropy in bits. To publish a rate, use
    /// <see cref="Link.ScoreAsync"/>.
    /// </summary>
    public double Loss { get; }
}
