using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>Nonlinear phase noise: each span applies z ← z·exp(jγ·L_eff·P·|z|²) + n, with z in units of √P.</summary>
/// <remarks>The frame's mean rotation is then removed, using the sent symbols, as any receiver would.</remarks>
internal sealed class NlpnChannel(NlpnSettings settings) : SimulatedChannel, IDifferentiableChannel
{
    private readonly float _spanRotationRad = (float)settings.SpanRotationRad();
    private readonly float _spanNoiseSigma = (float)Math.Sqrt(settings.SpanNoiseVariance() / 2);

    public (ReceivedFrame Received, PullBack PullBack) Forward(Frame frame, ulong seed)
    {
        var spanInputs = new Stack<(float[] I, float[] Q)>();
        ReceivedFrame received = Propagate(frame, CountSingleFrame(frame, seed), spanInputs, out Complex correlation);

        void PullBack(Span<float> gradientI, Span<float> gradientQ)
        {
            // The mean rotation is arg Σ z·x*, so it depends on the sent samples both through z and directly.
            (float[] sentI, float[] sentQ) = frame.Modulate();
            float lossPerRotation = (float)(
                (TensorPrimitives.Dot(gradientI, received.Q) - TensorPrimitives.Dot(gradientQ, received.I))
                / correlation.Magnitude
            );
            TensorPrimitives.MultiplyAdd(sentQ, -lossPerRotation, gradientI, gradientI);
            TensorPrimitives.MultiplyAdd(sentI, lossPerRotation, gradientQ, gradientQ);
            float[] angles = new float[sentI.Length];
            MeanRotation.Apply(correlation.Phase, gradientI, gradientQ);
            foreach ((float[] i, float[] q) in spanInputs)
            {
                Powers(i, q, angles);
                Rotation.Apply(angles, -_spanRotationRad / MathF.Tau, gradientI, gradientQ);
                for (int n = 0; n < i.Length; n++)
                {
                    float viaPower = 2 * _spanRotationRad * ((gradientQ[n] * i[n]) - (gradientI[n] * q[n]));
                    gradientI[n] += viaPower * i[n];
                    gradientQ[n] += viaPower * q[n];
                }
            }

            TensorPrimitives.MultiplyAdd(received.Q, lossPerRotation, gradientI, gradientI);
            TensorPrimitives.MultiplyAdd(received.I, -lossPerRotation, gradientQ, gradientQ);
        }

        return (received, PullBack);
    }

    protected override ReceivedFrame Propagate(Frame frame, ulong noiseSeed, bool isTest) =>
        Propagate(frame, noiseSeed, spanInputs: null, out _);

    private static void Powers(ReadOnlySpan<float> i, ReadOnlySpan<float> q, Span<float> powers)
    {
        TensorPrimitives.Multiply(i, i, powers);
        TensorPrimitives.MultiplyAdd(q, q, powers, powers);
    }

    private ReceivedFrame Propagate(
        Frame frame,
        ulong noiseSeed,
        Stack<(float[] I, float[] Q)>? spanInputs,
        out Complex correlation
    )
    {
        (float[] sentI, float[] sentQ) = frame.Modulate();
        float[] i = [.. sentI],
            q = [.. sentQ],
            rented = ArrayPool<float>.Shared.Rent(i.Length);
        Span<float> angles = rented.AsSpan(0, i.Length);
        for (int span = 0; span < settings.Spans; span++)
        {
            spanInputs?.Push(([.. i], [.. q]));
            Powers(i, q, angles);
            Rotation.Apply(angles, _spanRotationRad / MathF.Tau, i, q);
            GaussianNoise.Add(SeededRandom.Derive(noiseSeed, span), _spanNoiseSigma, i, q);
        }

        correlation = MeanRotation.Remove(sentI, sentQ, i, q);
        ArrayPool<float>.Shared.Return(rented);
        return new ReceivedFrame(i, q);
    }
}
