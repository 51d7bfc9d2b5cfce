using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Phase recovery for a frame whose mean was lost on the way.</summary>
/// <remarks>
/// The search compares the samples with the points as they arrived. Only afterwards is the mean added again, as a
/// constant, which brings the samples to the constellation's own scale and tells the receiver nothing.
/// </remarks>
internal static class ArrivedPoints
{
    /// <summary>The mean of random symbols and the noise of its estimate stay below this.</summary>
    private const double MeanTolerance = 0.02;

    /// <summary>As <see cref="ICarrierRecovery.RecoverInPlace"/>, for a frame from the <see cref="Receiver"/>.</summary>
    public static ReceivedFrame RecoverAsArrived(
        this ICarrierRecovery recovery,
        Frame sent,
        ReceivedFrame equalised,
        bool isTest
    )
    {
        Complex shift = ShiftOf(sent.Constellation, equalised.LostMean);
        double scale = 1;
        if (shift != 0)
        {
            Constellation points = sent.Constellation;
            Complex[] arrived = [.. points.ToPoints().Select(point => point - shift)];
            scale = Math.Sqrt(arrived.Select((point, k) => points.ProbabilityOf(k) * point.Power()).Sum());
            sent = sent with { Constellation = new(arrived.ToCoordinates(), probabilities: points.Probabilities) };
            ScaleAndAdd(equalised, 1 / scale, 0);
        }

        ReceivedFrame recovered = recovery.RecoverInPlace(sent, equalised.I, equalised.Q, isTest);
        ReceivedFrame?[] versions = [recovered, recovered.SlipFree, recovered.PilotAided?.Frame];
        foreach (ReceivedFrame version in versions.OfType<ReceivedFrame>())
        {
            ScaleAndAdd(version, scale, equalised.LostMean);
        }

        return recovered;
    }

    /// <summary>Whether the constellation has a mean, and this frame lost most of it.</summary>
    public static bool LostMeanOf(this ReceivedFrame equalised, Constellation sent) =>
        sent.HasMean() && IsMostlyLost(sent.Mean(), equalised.LostMean);

    private static bool IsMostlyLost(Complex mean, Complex lost) => (mean - lost).Magnitude < lost.Magnitude;

    // All of the mean or none where that is near, so that noise does not decide whether the points have a symmetry.
    private static Complex ShiftOf(Constellation sent, Complex lost)
    {
        const double Rounding = 1e-4;
        Complex mean = sent.Mean();
        if (mean.Magnitude < Rounding)
        {
            return 0;
        }

        Complex nearer = IsMostlyLost(mean, lost) ? mean : 0;
        return (lost - nearer).Magnitude < MeanTolerance ? nearer : lost;
    }

    private static void ScaleAndAdd(ReceivedFrame frame, double scale, Complex constant)
    {
        TensorPrimitives.Multiply(frame.I, (float)scale, frame.I);
        TensorPrimitives.Multiply(frame.Q, (float)scale, frame.Q);
        new Signal(frame.I, frame.Q).Add(constant);
    }
}
