using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>A twin with no memory: z = (g(x) + e)·exp(jφ), and then the real carrier recovery.</summary>
internal sealed class SymbolTwin : ITwin
{
    private const double NoRotationRad = 1e-3;
    private const int AligningPasses = 2;

    private readonly TwinReceiver _receiver;
    private readonly PointResponse _response;
    private readonly ResidualPool _residuals;
    private readonly CarrierTrack? _carrier;

    // A channel with no recovery of ours may still take each frame's mean rotation off, as receivers do.
    private readonly bool _removesRotation;

    public SymbolTwin(TwinReceiver receiver, IReadOnlyList<Arrival> frames, ulong seed)
    {
        _receiver = receiver;
        Signal[] Expected(PointResponse response) =>
            [.. frames.Select(frame => response.Apply(frame.OnLine, frame.LostMean)).Select(AsSignal)];
        ReceivedFrame[] turnedBack;
        Signal[] expected;
        if (receiver.HasCarrier)
        {
            _response = PointResponse.Fit(
                frames,
                [.. frames.AsParallel().AsOrdered().Select(frame => frame.RoughlyTurnedBack())]
            );
            expected = Expected(_response);
            _carrier = CarrierTrack.Draw(frames, expected, seed);
            turnedBack = [.. frames.Zip(_carrier.FramesRad, (frame, rad) => KnownPhase.TurnedBack(frame.Samples, rad))];
        }
        else
        {
            turnedBack = [.. frames.Select(frame => new ReceivedFrame(frame.I, frame.Q).Copy())];
            _removesRotation = frames
                .Zip(turnedBack, (frame, copy) => Align(copy.Copy(), AsSignal(frame.Sent())))
                .All(rad => Math.Abs(rad) < NoRotationRad);
            _response = PointResponse.Fit(frames, turnedBack);
            expected = Expected(_response);
            for (int pass = 0; _removesRotation && pass < AligningPasses; pass++)
            {
                foreach ((ReceivedFrame frame, Signal reference) in turnedBack.Zip(expected))
                {
                    Align(frame, reference);
                }

                _response = PointResponse.Fit(frames, turnedBack);
                expected = Expected(_response);
            }
        }

        Signal allExpected = Joined(expected),
            errors = Joined([.. turnedBack.Select(frame => new Signal(frame.I, frame.Q))]);
        TensorPrimitives.Subtract(errors.I, allExpected.I, errors.I);
        TensorPrimitives.Subtract(errors.Q, allExpected.Q, errors.Q);
        _residuals = new ResidualPool(allExpected, errors);
    }

    public IReadOnlyList<ReceivedFrame> Replay(ChannelQuery query, CancellationToken cancellation)
    {
        float gain = _receiver.HasCarrier ? (float)GainOf(query) : 1;
        return _receiver.Receive(
            query,
            (_, onLine, lostMean, random) =>
            {
                (float[] i, float[] q) = _response.Apply(onLine, lostMean);
                _residuals.AddTo(new Signal(i, q), random);
                TensorPrimitives.Multiply(i, 1 / gain, i);
                TensorPrimitives.Multiply(q, 1 / gain, q);
                _carrier?.Turn(new Signal(i, q), random);
                if (_removesRotation)
                {
                    Align(new ReceivedFrame(i, q), AsSignal(onLine.Modulate()));
                }

                return (i, q);
            },
            cancellation
        );
    }

    private static Signal AsSignal((float[] I, float[] Q) samples) => new(samples.I, samples.Q);

    /// <returns>The angle that was taken off.</returns>
    private static double Align(ReceivedFrame frame, Signal reference) =>
        MeanRotation.Remove(reference.I, reference.Q, frame.I, frame.Q).Phase;

    private static Signal Joined(Signal[] parts)
    {
        int length = parts.Sum(part => part.Length);
        var whole = new Signal(new float[length], new float[length]);
        int start = 0;
        foreach (Signal part in parts)
        {
            part.I.CopyTo(whole.I[start..]);
            part.Q.CopyTo(whole.Q[start..]);
            start += part.Length;
        }

        return whole;
    }

    // A bench's receiver fits one gain to each capture, so compression never makes the points arrive small.
    private double GainOf(ChannelQuery query)
    {
        (Complex along, double power) = (0, 0);
        foreach (Constellation points in query.Frames.Select(frame => frame.Constellation))
        {
            Complex lostMean = _receiver.LostMeanOf(points);
            for (int point = 0; point < points.Order; point++)
            {
                Complex x = points[point] - lostMean;
                along += points.ProbabilityOf(point) * _response[x] * Complex.Conjugate(x);
                power += points.ProbabilityOf(point) * x.Power();
            }
        }

        return along.Magnitude / power;
    }
}
