using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Turns an experiment's objective and constraints into a loss and a model, or refuses them.</summary>
internal static class ShapingRules
{
    /// <summary>
    /// Shaped points keep their symmetry behind a phase search, as in training. Without it the start would be measured
    /// with its cycle slips, and any lopsided candidate would seem to gain.
    /// </summary>
    public static Experiment WithSymmetryOf(this Experiment experiment, Constellation? start)
    {
        bool isBlind = experiment.HasCarrier && !experiment.Recovery.Kind.SendsPilots;
        bool isOpen = experiment is { Constraints.Symmetry: 1, Shaping: not ShapingKind.Geometric };
        return isBlind && isOpen && start?.Symmetry is (2 or 4) and int fold && start.Order % fold == 0
            ? experiment with
            {
                Constraints = experiment.Constraints with { Symmetry = fold },
            }
            : experiment;
    }

    /// <summary>Needs no channel, so it can come before a run folder is made or a bench is touched.</summary>
    public static void ValidateShaping(this Experiment experiment, Constellation? start)
    {
        bool bitwise = experiment.Objective == Objective.Gmi;
        if (!experiment.Method.CanShape && (experiment.ChoosesProbabilities() || start?.Probabilities is not null))
        {
            throw new BadInputException(
                $"{experiment.Method.Name} trains equally likely points, and can neither learn nor keep probabilities. "
                    + "Use --method ckf."
            );
        }

        if (!experiment.Method.CanShape && (bitwise || experiment.Constraints.Any))
        {
            throw new BadInputException(
                bitwise
                    ? $"{experiment.Method.Name} trains only for mi. Use --method ckf to train for gmi."
                    : $"{experiment.Method.Name} cannot keep a symmetry or a PAPR limit. "
                        + "Use --method ckf, or leave the constraints out."
            );
        }

        if (bitwise)
        {
            GrayLabels.RequireWholeBits(experiment.Order);
            if (experiment.TrainedReceiver != ReceiverKind.Gaussian)
            {
                throw new BadInputException(
                    "gmi is the Gaussian receiver's rate, and the "
                        + $"{SettingKey.NameOf(experiment.TrainedReceiver)} receiver is trained for mi. "
                        + "Leave out one of the two."
                );
            }
        }

        experiment.Constraints.Check(experiment.Order, start);
    }

    /// <summary>
    /// A tracker keeps its start in service until that is beaten, so the start itself must be what the experiment asks
    /// for.
    /// </summary>
    public static void ValidateService(this Experiment experiment, Constellation start)
    {
        const double RoundingDb = 0.005;
        const double RoundingBits = 0.001;
        experiment.ValidateShaping(start);
        if (experiment.Objective == Objective.Gmi && start.Labels is null)
        {
            throw new BadInputException(
                "The start has no labels, so it has no GMI to track. "
                    + "Give --labels, or first train from it with --objective gmi."
            );
        }

        if (experiment.Constraints.ZeroMean == true && start.HasMean())
        {
            throw new BadInputException(
                FormattableString.Invariant(
                    $"The start has a mean of {start.MeanDb():F0} dB, and it would stay in service until beaten. "
                ) + "First train from it with --zero-mean."
            );
        }

        if (experiment.Constraints.EntropyBits is { } bits && Math.Abs(start.EntropyBits - bits) > RoundingBits)
        {
            throw new BadInputException(
                FormattableString.Invariant($"The start's entropy is {start.EntropyBits:F3} bit, not {bits}, ")
                    + "and it would stay in service until beaten. First train from it with --entropy."
            );
        }

        if (start.PaprDb > experiment.Constraints.MaxPaprDb + RoundingDb)
        {
            throw new BadInputException(
                FormattableString.Invariant($"The start's PAPR of {start.PaprDb:F2} dB is above the limit of ")
                    + FormattableString.Invariant($"{experiment.Constraints.MaxPaprDb} dB, and it ")
                    + "would stay in service until beaten. "
                    + "First train from it with --max-papr."
            );
        }
    }

    private static bool ChoosesProbabilities(this Experiment experiment) =>
        experiment.Shaping != ShapingKind.Geometric || experiment.Constraints.EntropyBits is not null;

    /// <summary>For a run's description, after "trained": empty when nothing is out of the ordinary.</summary>
    public static string DescribeShaping(this Experiment experiment) =>
        string.Concat(
            experiment.Objective == Objective.Gmi ? " for GMI" : "",
            experiment.Shaping == ShapingKind.Geometric ? "" : $" with {SettingKey.NameOf(experiment.Shaping)} shaping",
            experiment.Constraints.EntropyBits is { } bits
                ? FormattableString.Invariant($" at an entropy of {bits} bit")
                : "",
            experiment.Constraints.Symmetry > 1
                ? FormattableString.Invariant($" with {experiment.Constraints.Symmetry}-fold symmetry")
                : "",
            experiment.Constraints is { ZeroMean: true, Symmetry: 1 } ? " with zero mean" : "",
            experiment.Constraints.MaxPaprDb is { } limitDb
                ? FormattableString.Invariant($" within a PAPR of {limitDb} dB")
                : ""
        );
}
