using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

/// <summary>
/// The paper's filter as it is written: 2N points, a frame for each, and an inverse, in double precision.
/// </summary>
internal sealed class LiteralJointFilter(int order, double[] start, double initialVariance)
{
    public Vector<double> State { get; private set; } = Vector<double>.Build.Dense(start);

    public Matrix<double> Covariance { get; private set; } =
        Matrix<double>.Build.DenseDiagonal(start.Length, initialVariance);

    /// <summary>√(cross-entropy in nats) of each symbol.</summary>
    public static double[] RootLosses(int order, double[] w, ReadOnlySpan<ushort> symbols, ReceivedFrame received)
    {
        int hidden = order / 2;
        Matrix<double> first = Matrix<double>.Build.DenseOfRowMajor(hidden, 3, w.Skip(2 * order).Take(3 * hidden));
        Matrix<double> second = Matrix<double>.Build.DenseOfRowMajor(
            order,
            hidden + 1,
            w.Skip((2 * order) + (3 * hidden))
        );
        return
        [
            .. symbols
                .ToArray()
                .Select(
                    (symbol, n) =>
                    {
                        Vector<double> units = (
                            first * Vector<double>.Build.Dense([received.I[n], received.Q[n], 1])
                        ).Map(sum => sum > 0 ? sum : 0.01 * sum);
                        Vector<double> logits = second * Vector<double>.Build.Dense([.. units, 1]);
                        return Math.Sqrt(
                            logits.Maximum()
                                - logits[symbol]
                                + Math.Log((logits - logits.Maximum()).PointwiseExp().Sum())
                        );
                    }
                ),
        ];
    }

    /// <param name="rotation">Turns the encoder's pairs; the paper's is the identity.</param>
    /// <param name="decoderScale">The paper's is 1.</param>
    public async Task StepAsync(
        IChannel channel,
        ReadOnlyMemory<ushort> symbols,
        ulong noiseSeed,
        double q,
        double r,
        Matrix<double> rotation,
        double decoderScale
    )
    {
        int size = State.Count;
        Matrix<double> p = Covariance + Matrix<double>.Build.DenseDiagonal(size, q);
        Matrix<double> spread = Math.Sqrt(size) * p.Cholesky().Factor;
        spread.SetSubMatrix(0, 0, spread.SubMatrix(0, size, 0, 2 * order) * rotation.Transpose());
        double Scale(int point) => point % size < 2 * order ? 1 : decoderScale;
        Matrix<double> offsets = spread.Append(-spread);
        double[][] points =
        [
            .. offsets.EnumerateColumns().Select((offset, n) => (State + (Scale(n) * offset)).ToArray()),
            State.ToArray(),
        ];
        Frame[] frames = [.. points.Select(point => new Frame(new Constellation(point.AsSpan(0, 2 * order)), symbols))];
        IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(
            new ChannelQuery(frames, noiseSeed) { RepeatNoise = true },
            CancellationToken.None
        );

        double[][] roots = [.. points.Select((point, n) => RootLosses(order, point, symbols.Span, received[n]))];
        Matrix<double> t = Matrix<double>.Build.Dense(symbols.Length, 2 * size, (row, n) =>
            roots[^1][row] + ((roots[n][row] - roots[^1][row]) / Scale(n))
        );
        Vector<double> mean = t.RowSums() / (2 * size);
        Matrix<double> centred = t.MapIndexed((row, _, value) => value - mean[row], Zeros.Include);
        Matrix<double> s =
            (centred * centred.Transpose() / (2 * size)) + Matrix<double>.Build.DenseDiagonal(symbols.Length, r);
        Matrix<double> c = offsets * centred.Transpose() / (2 * size);
        Matrix<double> gain = c * s.Inverse();
        State -= gain * mean;
        Covariance = p - (gain * c.Transpose());
    }
}
