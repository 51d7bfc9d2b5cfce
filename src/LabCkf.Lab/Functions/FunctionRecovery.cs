using System.Numerics;
using LabCkf.Dsp;

namespace LabCkf.Wiring;

/// <summary>Carrier recovery by a function in Python or MATLAB, one frame at a time.</summary>
/// <remarks>
/// The function stands for the blind search alone. A symmetric constellation's ambiguity is settled as after our own,
/// or QAM would lose to any lopsided constellation.
/// </remarks>
internal static class FunctionRecovery
{
    private const string Meaning = "the samples of received, each turned back by the carrier's phase";
    private const double MostMagnitudeError = 0.01;

    /// <param name="caller">Null where there is no function, and the recovery is only described.</param>
    public static RecoveryKind Kind(FunctionCaller? caller) =>
        new(UserFunctions.ChoiceName, settings => new BlindPhaseSearch(settings, (frame, samples, turns) =>
            Find(caller!, frame, samples, turns)
        ))
        {
            IdleKeys = ["test_phases"],
            Describe = _ => caller is null ? "a recovery function" : $"the {caller.TitleOf(UserFunctions.Recovery)}",
        };

    private static void Find(FunctionCaller caller, Frame frame, ReceivedFrame samples, Span<float> turns)
    {
        var expected = new ExpectedArray(ElementType.Complex64, [samples.Length], Meaning);
        var call = new FunctionCall(UserFunctions.Recovery, ["received", "points"], expected)
        {
            Arrays =
            {
                ["received"] = EngineArray.OfSamples(samples),
                ["points"] = EngineArray.OfPoints(frame.Constellation.ToPoints()),
            },
        };
        ReceivedFrame turned = caller.Call(call)!.Samples(0, samples.Length);
        for (int n = 0; n < samples.Length; n++)
        {
            Complex before = new(samples.I[n], samples.Q[n]),
                after = new(turned.I[n], turned.Q[n]);

            // Only the phase is used, so a gain or a decision would otherwise be dropped without a word.
            if (Math.Abs(after.Magnitude - before.Magnitude) > MostMagnitudeError)
            {
                throw caller.Fail(call.Function, $"changed the magnitude of a sample. Return {Meaning}.");
            }

            turns[n] = (float)((before * Complex.Conjugate(after)).Phase / Math.Tau);
        }
    }
}
