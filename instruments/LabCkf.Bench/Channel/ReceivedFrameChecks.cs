using System.Numerics.Tensors;
using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>What the frames of any receiver must be before they become a measurement.</summary>
internal static class ReceivedFrameChecks
{
    /// <summary>Null if every frame that was sent has come back whole and finite.</summary>
    public static Rejection? Of(IReadOnlyList<ReceivedFrame> frames, Upload sent)
    {
        int[] lengths = [.. sent.Loops.SelectMany(loop => loop.Frames, (_, frame) => frame.Length)];
        bool isWhole =
            frames.Select(frame => frame.I.Length).SequenceEqual(lengths)
            && frames.Select(frame => frame.Q.Length).SequenceEqual(lengths);
        if (!isWhole)
        {
            return new(RejectionKind.Partial, "The receiver's DSP did not give one sample for each symbol sent.");
        }

        return frames.All(frame => IsFinite(frame.I) && IsFinite(frame.Q))
            ? null
            : new(RejectionKind.Partial, "The receiver's DSP gave samples that are not numbers.");
    }

    private static bool IsFinite(float[] samples) => TensorPrimitives.IsFiniteAll<float>(samples);
}
