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
    /// <summary>The noise of the lost mean's estimate stays below this.</summary>
    private const double MeanTolerance = 0.02;

    /// <summary>A DC block also takes the chance mean of the symbols, whose RMS is 1/√N.</summary>
    private const double ChanceMeanSigmas = 3;

    /// <summary>As <see cref="ICarrierRecovery.OnLine"/>, so that any pilots are true once the mean is gone.</summary>
    public static Frame OnLine(this ICarrierRecovery recovery, Frame frame, bool blocksMean)
    {
        if (!blocksMean || recovery.DataShare == 1)
        {
            return recovery.OnLine(frame);
        }

        // Pilots are offsets from the points as they will arrive, which are these on another scale.
        (Frame arriving, double scale) = Shifted(frame, frame.Constellation.Mean());
        Frame line = recovery.OnLine(arriving);
        if (line.Offsets is var (i, q))
        {
            ScaleAndAdd(new ReceivedFrame(i, q), scale, 0);
        }

        return line with
        {
            Constellation = frame.Constellation,
        };
    }

    /// <summary>
    /// As <see cref="ICarrierRecovery.RecoverInPlace"/>, for a frame from the <see cref="Receiver"/>.
    /// </summary>
    public static ReceivedFrame RecoverAsArrived(
        this ICarrierRecovery recovery,
        Frame sent,
        ReceivedFrame equalised,
        bool isTest
    )
    {
        Complex shift = ShiftOf(sent, equalised.LostMean);
        double scale = 1;
        if (shift != 0)
        {
            (sent, scale) = Shifted(sent, shift);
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

    /// <returns>The frame with its points less the shift, at unit power, and their RMS before that scaling.</returns>
    private static (Frame Frame, double Scale) Shifted(Frame frame, Complex shift)
    {
        Constellation points = frame.Constellation;
        Complex[] shifted = [.. points.ToPoints().Select(point => point - shift)];
        double power = shifted.Select((point, k) => points.ProbabilityOf(k) * point.Power()).Sum();
        var arrived = new Constellation(shifted.ToCoordinates(), probabilities: points.Probabilities);
        return (frame with { Constellation = arrived }, Math.Sqrt(power));
    }

    private static bool IsMostlyLost(Complex mean, Complex lost) => (mean - lost).Magnitude < lost.Magnitude;

    // All of the mean or none where that is near, so that noise does not decide whether the points have a symmetry.
    private static Complex ShiftOf(Frame sent, Complex lost)
    {
        const double Rounding = 1e-4;
        Complex mean = sent.Constellation.Mean();
        if (mean.Magnitude < Rounding)
        {
            return 0;
        }

        Complex nearer = IsMostlyLost(mean, lost) ? mean : 0;
        double tolerance = MeanTolerance + (ChanceMeanSigmas / Math.Sqrt(sent.Symbols.Length));
        return (lost - nearer).Magnitude < tolerance ? nearer : lost;
    }

    private static void ScaleAndAdd(ReceivedFrame frame, double scale, Complex constant)
    {
        TensorPrimitives.Multiply(frame.I, (float)scale, frame.I);
        TensorPrimitives.Multiply(frame.Q, (float)scale, frame.Q);
        new Signal(frame.I, frame.Q).Add(constant);
    }
}
