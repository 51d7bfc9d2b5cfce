using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>Nonlinear phase noise: each span applies z ← z·exp(jγ·L_eff·P·|z|²) + n, with z in units of √P.</summary>
/// <remarks>
/// With two polarisations P is the power of each, and |z|² becomes Manakov's (8/9)·(|x|² + |y|²). The frame's mean
/// rotation is then removed, using the sent symbols, as any receiver would.
/// </remarks>
internal sealed class NlpnChannel : SimulatedChannel<NlpnSettings>
{
    private const string Name = "nlpn";
    private const double ManakovFactor = 8.0 / 9;
    private const long SlotStream = -0x5107;

    public NlpnChannel(NlpnSettings settings)
        : base(Name, settings) => Capabilities = Capabilities with { HasGradient = true };

    public static ChannelKind Kind { get; } =
        ChannelKind.Of(
            Name,
            "Nonlinear phase noise in a fibre without dispersion.",
            new NlpnSettings(),
            (settings, context) => new NlpnChannel(settings) { Polarisations = context.Polarisations },
            settings => FormattableString.Invariant($"NLPN at {settings.LaunchPowerDbm} dBm")
        );

    protected override ReceivedFrame Propagate(NlpnSettings settings, ChannelQuery query, Frame frame, ulong noiseSeed)
    {
        // One pairing for the whole query, so that the frames of a ± pair differ by their points alone.
        SharedSlots? slots =
            Polarisations == 2 ? new(frame.Symbols.Length, SeededRandom.Derive(query.Seed, SlotStream)) : null;
        float spanRotationRad = (float)(settings.SpanRotationRad() * (slots is null ? 1 : ManakovFactor));
        float spanNoiseSigma = (float)Math.Sqrt(settings.SpanNoiseVariance() / 2);
        Stack<(float[] I, float[] Q)>? spanInputs = query.WantsGradient ? new() : null;
        (float[] sentI, float[] sentQ) = frame.Modulate();
        float[] i = [.. sentI];
        float[] q = [.. sentQ];
        float[] rented = ArrayPool<float>.Shared.Rent(i.Length);
        Span<float> powers = rented.AsSpan(0, i.Length);
        for (int span = 0; span < settings.Spans; span++)
        {
            spanInputs?.Push(([.. i], [.. q]));
            Powers(i, q, powers);
            slots?.Sum(powers);
            Rotation.Apply(powers, spanRotationRad / MathF.Tau, i, q);
            GaussianNoise.Add(SeededRandom.Derive(noiseSeed, span), spanNoiseSigma, i, q);
        }

        ArrayPool<float>.Shared.Return(rented);
        Complex correlation = MeanRotation.Remove(sentI, sentQ, i, q);
        return new ReceivedFrame(i, q) { PullBack = spanInputs is null ? null : PullBack };

        void PullBack(Span<float> gradientI, Span<float> gradientQ)
        {
            // The mean rotation is arg Σ z·x*, so it depends on the sent samples both through z and directly.
            float perTurn = TensorPrimitives.Dot(gradientI, q) - TensorPrimitives.Dot(gradientQ, i);
            float lossPerRotation = (float)(perTurn / correlation.Magnitude);
            TensorPrimitives.MultiplyAdd(sentQ, -lossPerRotation, gradientI, gradientI);
            TensorPrimitives.MultiplyAdd(sentI, lossPerRotation, gradientQ, gradientQ);
            MeanRotation.Apply(correlation.Phase, gradientI, gradientQ);
            foreach ((float[] inputI, float[] inputQ) in spanInputs)
            {
                PullBackSpan(spanRotationRad, slots, inputI, inputQ, gradientI, gradientQ);
            }

            TensorPrimitives.MultiplyAdd(q, lossPerRotation, gradientI, gradientI);
            TensorPrimitives.MultiplyAdd(i, -lossPerRotation, gradientQ, gradientQ);
        }
    }

    private static void PullBackSpan(
        float rotationRad,
        SharedSlots? slots,
        float[] i,
        float[] q,
        Span<float> gradientI,
        Span<float> gradientQ
    )
    {
        float[] powers = new float[i.Length];
        Powers(i, q, powers);
        slots?.Sum(powers);
        Rotation.Apply(powers, -rotationRad / MathF.Tau, gradientI, gradientQ);
        float[] viaPower = new float[i.Length];
        for (int n = 0; n < i.Length; n++)
        {
            viaPower[n] = 2 * rotationRad * ((gradientQ[n] * i[n]) - (gradientI[n] * q[n]));
        }

        slots?.Sum(viaPower);
        for (int n = 0; n < i.Length; n++)
        {
            gradientI[n] += viaPower[n] * i[n];
            gradientQ[n] += viaPower[n] * q[n];
        }
    }

    private static void Powers(ReadOnlySpan<float> i, ReadOnlySpan<float> q, Span<float> powers)
    {
        TensorPrimitives.Multiply(i, i, powers);
        TensorPrimitives.MultiplyAdd(q, q, powers, powers);
    }
}
