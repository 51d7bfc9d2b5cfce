using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>One capture through the link, from the AWG's two loops to the volts at the scope's inputs.</summary>
/// <remarks>
/// The drive is evaluated at the scope's own sampling instants, so there is one resampling and every later step runs at
/// the scope's rate.
/// Nothing is scaled to the waveform: a stronger drive or more light gives a higher SNR.
/// </remarks>
internal sealed class LinkCapture(VirtualLinkSettings link, ScopeRequest request, ulong seed)
{
    private const int PhaseBlock = 2048;
    private readonly double _rateHz = request.SampleRateHz * (1 + (link.ClockPpm * 1e-6));

    private enum Stream
    {
        Delay,
        Phase,
        Noise,
    }

    private double SkewSamples => link.SkewPs * 1e-12 * _rateHz;

    private double DispersionPsPerNm => link.Optical ? link.DispersionPsPerNm : 0;

    /// <summary>Samples computed before and after the record, for the filters to draw on.</summary>
    private int Margin =>
        LoopSampler.Taps + (int)Math.Abs(SkewSamples) + LinkFilters.DispersionMargin(DispersionPsPerNm, _rateHz);

    /// <summary>Per channel. The density is N0 = Es / SNR, white over the scope's whole band.</summary>
    private double NoiseVrms =>
        (link.Optical ? link.ReceiverVrms : link.ReferenceDriveVrms)
        * Math.Sqrt(_rateHz / link.SymbolRateBaud)
        * Math.Pow(10, -link.SnrDb / 20);

    /// <summary>A null output is 0 V, and a power of −∞ dBm is darkness.</summary>
    public void Run(AwgOutput? inPhase, AwgOutput? quadrature, double powerDbm, ScopeSink sink)
    {
        int length = request.Length + (2 * Margin);
        using SampleBuffer i = new(length),
            q = new(length);
        double gain =
            !link.Light ? 0
            : link.Optical
                ? link.ReceiverVrms / link.ReferenceDriveVrms * Math.Pow(10, (powerDbm - link.ReferencePowerDbm) / 20)
            : 1;
        double loopS = (inPhase ?? quadrature) is { } output ? output.Samples.Length / output.SampleRateHz : 0;
        double startS = (link.RandomDelay ? Random(Stream.Delay).NextDouble() * loopS : 0) - (Margin / _rateHz);
        Drive(inPhase, startS, gain, i.Span);
        Drive(quadrature, startS - (link.TxSkewPs * 1e-12), gain, q.Span);
        if (DispersionPsPerNm != 0)
        {
            LinkFilters.Disperse(i.Span, q.Span, DispersionPsPerNm, _rateHz);
        }

        if (link.Optical && (link.LinewidthHz != 0 || link.FrequencyOffsetHz != 0))
        {
            TurnCarrier(i.Span, q.Span);
        }

        SplitPolarisations(i.Span, q.Span, sink);
        foreach (int unconnected in request.Channels.Where(channel => channel > 4))
        {
            i.Span.Clear();
            sink(unconnected, i.Span[..request.Length]);
        }
    }

    private static void Scale(Span<float> samples, double gain, double offset = 0)
    {
        if (gain != 1)
        {
            TensorPrimitives.Multiply(samples, (float)gain, samples);
        }

        if (offset != 0)
        {
            TensorPrimitives.Add(samples, (float)offset, samples);
        }
    }

    private SeededRandom Random(Stream stream) => new(SeededRandom.Derive(seed, (long)stream));

    /// <summary>
    /// One axis of the modulated field, times <paramref name="gain"/>. For a small drive the field equals the volts.
    /// </summary>
    private void Drive(AwgOutput? output, double startS, double gain, Span<float> field)
    {
        if (output is null || gain == 0)
        {
            field.Clear();
            return;
        }

        using var copy = new SampleBuffer(output.Samples.Length);
        Span<float> loop = copy.Span;
        int topCode = link.DacBits > 0 ? Math.Max(1, (1 << (link.DacBits - 1)) - 1) : 1;
        TensorPrimitives.Multiply(output.Samples, topCode, loop);
        if (link.DacBits > 0)
        {
            TensorPrimitives.Round(loop, loop);
        }

        if (link.DacBandwidthHz > 0)
        {
            LinkFilters.GaussianLowPass(loop, link.DacBandwidthHz / output.SampleRateHz);
        }

        bool isLinear = !link.Optical || link.VPiV == 0;
        double perVolt = isLinear ? gain : Math.PI / (2 * link.VPiV);
        double voltsPerCode = output.AmplitudeVpp / (2 * topCode);

        // A DC block settles where the loop's mean is zero, whatever the AWG's own offset.
        double offsetV = link is { Optical: true, AcCoupled: true }
            ? -voltsPerCode * TensorPrimitives.Average<float>(loop)
            : output.OffsetV;
        Scale(loop, perVolt * voltsPerCode, perVolt * offsetV);
        LoopSampler.Sample(
            loop,
            (startS * output.SampleRateHz) - output.LagSamples,
            output.SampleRateHz / _rateHz,
            field
        );
        if (!isLinear)
        {
            TensorPrimitives.Sin(field, field);
            Scale(field, gain / perVolt);
        }
    }

    /// <summary>A Wiener phase of variance 2π·linewidth·t, and the frequency offset, from a random start.</summary>
    private void TurnCarrier(Span<float> i, Span<float> q)
    {
        SeededRandom random = Random(Stream.Phase);
        double turns = random.NextDouble(),
            turnsPerSample = Math.IEEERemainder(link.FrequencyOffsetHz / _rateHz, 1);
        float stepTurns = (float)Math.Sqrt(link.LinewidthHz / (Math.Tau * _rateHz));
        Span<float> block = stackalloc float[PhaseBlock];
        for (int start = 0; start < i.Length; start += PhaseBlock)
        {
            GaussianNoise.Fill(random.NextUInt64(), stepTurns, block[..(PhaseBlock / 2)], block[(PhaseBlock / 2)..]);
            Span<float> phase = block[..Math.Min(PhaseBlock, i.Length - start)];
            turns -= Math.Round(turns);
            for (int n = 0; n < phase.Length; n++)
            {
                turns += turnsPerSample + phase[n];
                phase[n] = (float)turns;
            }

            Rotation.Apply(phase, 1, i.Slice(start, phase.Length), q.Slice(start, phase.Length));
        }
    }

    private void SplitPolarisations(Span<float> i, Span<float> q, ScopeSink sink)
    {
        (double toY, double toX) = double.SinCosPi(link.Optical ? link.PolarisationDeg / 180 : 0);
        if (request.Channels.Any(channel => channel is 3 or 4))
        {
            (double sin, double cos) = double.SinCosPi(link.PolarisationPhaseDeg / 180);
            using SampleBuffer yi = new(i.Length),
                yq = new(i.Length);
            TensorPrimitives.Multiply(i, (float)(toY * cos), yi.Span);
            TensorPrimitives.MultiplyAdd(q, (float)(-toY * sin), yi.Span, yi.Span);
            TensorPrimitives.Multiply(i, (float)(toY * sin), yq.Span);
            TensorPrimitives.MultiplyAdd(q, (float)(toY * cos), yq.Span, yq.Span);
            Receive(yi.Span, yq.Span, firstChannel: 3, sink);
        }

        Scale(i, toX);
        Scale(q, toX);
        Receive(i, q, firstChannel: 1, sink);
    }

    /// <summary>
    /// The noise comes first, as an optical amplifier's does, so the receiver's faults act on it too.
    /// </summary>
    private void Receive(Span<float> i, Span<float> q, int firstChannel, ScopeSink sink)
    {
        if (link.Noise)
        {
            GaussianNoise.Add(SeededRandom.Derive(seed, (long)Stream.Noise, firstChannel), (float)NoiseVrms, i, q);
        }

        (double lean, double upright) = double.SinCosPi(link.QuadratureErrorDeg / 180);
        if (lean != 0)
        {
            Scale(q, upright);
            TensorPrimitives.MultiplyAdd(i, (float)lean, q, q);
        }

        Span<float> outputI = i.Slice(Margin, request.Length),
            outputQ = q.Slice(Margin, request.Length);
        Scale(outputI, link.InvertI ? -1 : 1, link.DcOffsetIV);
        Deliver(firstChannel + (link.SwapIq ? 1 : 0), outputI, sink);
        if (link.SkewPs != 0)
        {
            // I has been delivered, so its buffer is free to take the delayed Q.
            double position = Margin - SkewSamples,
                whole = Math.Floor(position);
            LinkFilters.Correlate(q[((int)whole - LoopSampler.Lead)..], LoopSampler.Kernel(position - whole), outputI);
            outputQ = outputI;
        }

        Scale(outputQ, (link.InvertQ ? -1 : 1) * Math.Pow(10, link.ImbalanceDb / 20), link.DcOffsetQV);
        Deliver(firstChannel + (link.SwapIq ? 0 : 1), outputQ, sink);
    }

    private void Deliver(int channel, ReadOnlySpan<float> volts, ScopeSink sink)
    {
        if (request.Channels.Contains(channel))
        {
            sink(channel, volts);
        }
    }
}
