using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Turns an experiment's objective and constraints into a loss and a model, or refuses them.</summary>
internal static class Shaping
{
    /// <summary>Needs no channel, so it can come before a run folder is made or a bench is touched.</summary>
    public static void ValidateShaping(this Experiment experiment, Constellation? start)
    {
        bool bitwise = experiment.Objective == Objective.Gmi;
        if (experiment.Method != Method.Ckf && (bitwise || experiment.Constraints.Any))
        {
            throw new BadInputException(bitwise
                ? $"{SettingKey.NameOf(experiment.Method)} trains only for mi. Use --method ckf to train for gmi."
                : $"{SettingKey.NameOf(experiment.Method)} cannot keep a symmetry or a PAPR limit. Use --method ckf, or leave the constraints out.");
        }

        if (bitwise)
        {
            GrayLabels.RequireWholeBits(experiment.Order);
            if (experiment.TrainedReceiver != ReceiverKind.Gaussian)
            {
                throw new BadInputException($"gmi is the Gaussian receiver's rate, and the {SettingKey.NameOf(experiment.TrainedReceiver)} receiver is trained for mi. Leave out one of the two.");
            }
        }

        experiment.Constraints.Check(experiment.Order, start);
    }

    public static ITrainer CreateCkf(this Experiment experiment, TrainingSetup setup)
    {
        Constraints constraints = experiment.Constraints;
        setup = setup with { Loss = experiment.Objective == Objective.Gmi ? new BitLoss() : null };
        return setup is { Loss: not null, Start: null }
            ? new GrayStartTrainer(setup, constraints, experiment.Ckf)
            : new CkfTrainer(setup with { Model = constraints.ModelFrom(setup.Start ?? SymmetricPoints.SymmetricQam(setup.Order, constraints.Symmetry).WithLabels(null)) }, experiment.Ckf);
    }

    /// <summary>For a run's description, after "trained": empty when nothing is out of the ordinary.</summary>
    public static string DescribeShaping(this Experiment experiment) => string.Concat(
        experiment.Objective == Objective.Gmi ? " for GMI" : "",
        experiment.Constraints.Symmetry > 1 ? FormattableString.Invariant($" with {experiment.Constraints.Symmetry}-fold symmetry") : "",
        experiment.Constraints.MaxPaprDb is { } limitDb ? FormattableString.Invariant($" within a PAPR of {limitDb} dB") : "");
}
