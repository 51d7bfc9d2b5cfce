using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>What all 2N cubature points predict, from the few frames that differ.</summary>
/// <remarks>
/// Only the first 2M pairs move the encoder. Frames 2i and 2i + 1 are pair i's, and the last frame is the centre's,
/// which every point that moves the decoder alone would have sent.
/// </remarks>
internal static class JointMeasurement
{
    public static int FrameCount(JointLayout layout) => (2 * layout.EncoderSize) + 1;

    public static Frame[] Frames(JointLayout layout, FullCovarianceFilter filter, byte[] symbols) =>
    [
        .. Enumerable.Range(0, 2 * layout.EncoderSize).Select(frame => new Frame(layout.Constellation(Point(filter, frame / 2, frame % 2 == 0 ? 1 : -1)), symbols)),
        new Frame(layout.Constellation(filter.State), symbols),
    ];

    /// <summary>Fills the filter's predictions.</summary>
    /// <returns>The centre's mean cross-entropy in bits.</returns>
    public static double Predict<T>(JointLayout layout, FullCovarianceFilter filter, byte[] symbols, IReadOnlyList<ReceivedFrame> received, CancellationToken cancellation)
        where T : unmanaged, ILanes<T>
    {
        ReceivedFrame centre = received[^1];
        var shared = new JointDecoderPass<T>(layout, filter.State, symbols, centre);
        Workers.Run(layout.Size, (long)layout.Size * layout.Size * symbols.Length, pair =>
        {
            if (cancellation.IsCancellationRequested)
            {
                return;
            }

            Span<float> plus = filter.Predictions.Plus(pair), minus = filter.Predictions.Minus(pair);
            if (pair >= layout.OutputStart)
            {
                shared.MeasurePair(filter.Offset(pair), (pair - layout.OutputStart) / layout.WeightsPerClass, plus, minus);
                return;
            }

            bool movesEncoder = pair < layout.EncoderSize;
            JointDecoderPass<T>.Measure(layout, Point(filter, pair, 1), symbols, movesEncoder ? received[2 * pair] : centre, plus);
            JointDecoderPass<T>.Measure(layout, Point(filter, pair, -1), symbols, movesEncoder ? received[(2 * pair) + 1] : centre, minus);
        });
        cancellation.ThrowIfCancellationRequested();

        float[] roots = new float[symbols.Length];
        JointDecoderPass<T>.Measure(layout, filter.State, symbols, centre, roots);
        return TensorPrimitives.SumOfSquares<float>(roots) / (symbols.Length * Math.Log(2));
    }

    private static float[] Point(FullCovarianceFilter filter, int pair, float sign)
    {
        float[] point = new float[filter.Size];
        TensorPrimitives.MultiplyAdd(filter.Offset(pair), sign, filter.State, point);
        return point;
    }
}
