using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>A twin with no memory: z = (g(x) + e)·exp(jφ), and then the real carrier recovery.</summary>
internal sealed class SymbolTwin : ITwin
{
    private readonly TwinReceiver _receiver;
    private readonly PointResponse _response;
    private readonly ResidualPool _residuals;
    private readonly CarrierTrack? _carrier;

    public SymbolTwin(TwinReceiver receiver, IReadOnlyList<Arrival> frames, ulong seed)
    {
        _receiver = receiver;
        ReceivedFrame RoughlyTurnedBack(Arrival frame)
        {
            (float[] i, float[] q) = frame.Sent();
            return KnownPhase.TurnedBack(frame.Samples, KnownPhase.EstimateRad(frame.Samples, new PointSet(i, q)));
        }

        ReceivedFrame[] turnedBack = receiver.HasCarrier
            ? [.. frames.AsParallel().AsOrdered().Select(RoughlyTurnedBack)]
            : [.. frames.Select(frame => new ReceivedFrame(frame.I, frame.Q))];
        _response = PointResponse.Fit(frames, turnedBack);
        Signal[] expected =
        [
            .. frames.Select(frame => _response.Apply(frame.OnLine, frame.LostMean)).Select(y => new Signal(y.I, y.Q)),
        ];
        if (receiver.HasCarrier)
        {
            _carrier = CarrierTrack.Draw(frames, expected, seed);
            turnedBack = [.. frames.Zip(_carrier.FramesRad, (frame, rad) => KnownPhase.TurnedBack(frame.Samples, rad))];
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
            (onLine, lostMean, random) =>
            {
                (float[] i, float[] q) = _response.Apply(onLine, lostMean);
                _residuals.AddTo(new Signal(i, q), random);
                TensorPrimitives.Multiply(i, 1 / gain, i);
                TensorPrimitives.Multiply(q, 1 / gain, q);
                _carrier?.Turn(new Signal(i, q), random);
                return (i, q);
            },
            cancellation
        );
    }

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
