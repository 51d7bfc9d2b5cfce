using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A loss that a function in Python or MATLAB measures, one frame at a time.</summary>
internal sealed class FunctionLoss(FunctionCaller caller) : ILoss
{
    private const string Meaning = "one number that is zero at best and never negative";

    public bool IsCrossEntropy => false;

    /// <summary>Null if the experiment can be trained for a loss of the user's.</summary>
    public static string? Objection(Experiment experiment) =>
        !experiment.Method.CanShape ? $"{experiment.Method.Name} cannot train for it. Use the method ckf"
        : experiment.Objective != Objective.Mi ? "gmi is a loss of its own. Leave the objective out"
        : experiment.Shaping != ShapingKind.Geometric || experiment.Constraints.EntropyBits is not null
            ? "probabilities are learned only for mi or gmi. Leave the shaping and the entropy out"
        : experiment.TrainedReceiver != ReceiverKind.Gaussian
            ? "a learned receiver is a loss of its own. Leave the receiver out"
        : null;

    /// <summary>The same method, training for this loss.</summary>
    public Method In(Method method) =>
        method with
        {
            Create = (setup, settings) => method.Create(setup with { Loss = this }, settings),
        };

    public double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received)
    {
        var call = new FunctionCall(UserFunctions.Loss, ["received", "sent", "points"], ExpectedArray.Number(Meaning))
        {
            Arrays =
            {
                ["received"] = EngineArray.OfSamples(received),
                ["indices"] = EngineArray.Of(ElementType.Uint16, symbols),
                ["points"] = EngineArray.OfPoints(constellation.ToPoints()),
            },
        };
        double loss = caller.Call(call)!.Values<double>()[0];

        // The filter measures its square root, in single precision.
        return loss is >= 0 and <= float.MaxValue
            ? loss
            : throw caller.Fail(call.Function, FormattableString.Invariant($"returned {loss}. Return {Meaning}."));
    }
}
