using System.Numerics.Tensors;
using LabCkf.Numerics;
using Stream = LabCkf.VirtualBench.CaptureGrid.Stream;

namespace LabCkf.VirtualBench;

/// <summary>The noise, the optical receiver, its cables and the scope's inputs.</summary>
internal sealed class LinkReceiver(VirtualLinkSettings link, ScopeRequest request)
{
    private const int MostOversampling = 4;

    public double ScopeRateHz { get; } = request.SampleRateHz * (1 + (link.ClockPpm * 1e-6));

    private double StopHz => CableResponse.ScopeStopRatio * link.ScopeBandwidthHz;

    /// <summary>So far below its bandwidth, the scope's filter leaves the signal alone and the noise white.</summary>
    private bool IsScopeSlow => 2 * StopHz > MostOversampling * ScopeRateHz;

    /// <summary>On each of I and Q, in an optical band. The density is N0 = Es / SNR.</summary>
    public static double NoiseVrms(VirtualLinkSettings link, double bandHz) =>
        link.SignalVrms * Math.Sqrt(bandHz / link.SymbolRateBaud) * Math.Pow(10, -link.SnrDb / 20);

    /// <summary>How much faster than the scope to compute, so that nothing folds before the scope's filter.</summary>
    public int Oversampling(double awgRateHz)
    {
        if (link.ScopeBandwidthHz == 0 || IsScopeSlow)
        {
            return 1;
        }

        double signalEdgeHz = (awgRateHz / 2) + (link.Optical ? Math.Abs(link.FrequencyOffsetHz) + link.WanderHz : 0);
        double neededHz = Math.Max(awgRateHz, StopHz + Math.Max(StopHz, signalEdgeHz));
        return (int)Math.Min(MostOversampling, Math.Ceiling(neededHz / ScopeRateHz));
    }

    public CableResponse Cable(int channel) =>
        new()
        {
            DelayS = link.RxDelaysPs.ElementAtOrDefault(channel - 1) * 1e-12,
            BandwidthHz = link.RxBandwidthsHz.ElementAtOrDefault(channel - 1),
            Order = link.FilterOrder,
            EchoS = link.RxEchoNs * 1e-9,
            EchoDb = link.RxEchoDb,
            ScopeBandwidthHz = IsScopeSlow ? 0 : link.ScopeBandwidthHz,
        };

    /// <summary>
    /// Uses up the field.
    /// The noise comes first, as an optical amplifier's does, so the receiver's faults act on it too.
    /// </summary>
    public void Receive(LinkField field, int firstChannel, CaptureGrid grid, ScopeSink sink)
    {
        if (link.IsHeterodyne && link.LoToSignalDb > 0)
        {
            AddSelfBeat(field);
        }

        if (link.Noise)
        {
            ulong seed = SeededRandom.Derive(grid.Seed, (long)Stream.Noise, firstChannel);
            GaussianNoise.Add(seed, (float)NoiseVrms(grid), field.I, field.Q);
        }

        (double lean, double upright) = double.SinCosPi(link.QuadratureErrorDeg / 180);
        if (link.IsHeterodyne)
        {
            field.Q.Clear();
        }
        else if (lean != 0)
        {
            LinkField.Scale(field.Q, upright);
            TensorPrimitives.MultiplyAdd(field.I, (float)lean, field.Q, field.Q);
        }

        double gainQ = (link.InvertQ ? -1 : 1) * Math.Pow(10, link.ImbalanceDb / 20);
        var outputI = new Output(firstChannel + (link.SwapIq ? 1 : 0), link.InvertI ? -1 : 1, link.DcOffsetIV, 0);
        var outputQ = new Output(firstChannel + (link.SwapIq ? 0 : 1), gainQ, link.DcOffsetQV, link.SkewPs * 1e-12);
        Deliver(outputI, field.I, spare: [], grid, sink);
        Deliver(outputQ, field.Q, spare: field.I, grid, sink);
    }

    /// <summary>Per channel, before any filter.</summary>
    private double NoiseVrms(CaptureGrid grid)
    {
        double bandHz = IsScopeSlow ? 2 * CableResponse.ScopeNoiseRatio * link.ScopeBandwidthHz : grid.RateHz;
        return NoiseVrms(link, bandHz);
    }

    /// <summary>One photodiode gives |A + E|² / 2A, which is Re E + |E|² / 2A and a constant that is blocked.</summary>
    private void AddSelfBeat(LinkField field)
    {
        double oscillatorV = Math.Sqrt(2) * link.ReceiverVrms * Math.Pow(10, link.LoToSignalDb / 20);
        Span<float> power = field.Q;
        TensorPrimitives.Multiply(power, power, power);
        TensorPrimitives.MultiplyAdd(field.I, field.I, power, power);
        LinkField.Scale(power, 1, -TensorPrimitives.Average<float>(power));
        TensorPrimitives.MultiplyAdd(power, (float)(0.5 / oscillatorV), field.I, field.I);
    }

    /// <param name="spare">Room for the record, if the output has a skew.</param>
    private void Deliver(Output output, Span<float> volts, Span<float> spare, CaptureGrid grid, ScopeSink sink)
    {
        if (!request.Channels.Contains(output.Channel))
        {
            return;
        }

        CableResponse cable = Cable(output.Channel);
        Span<float> record = volts.Slice(grid.Margin, request.Length);
        if (!cable.IsFlat)
        {
            BlockFilter
                .Of(cable with { DelayS = cable.DelayS + output.SkewS }, grid.RateHz)
                .Apply(volts, isLoop: false);
            for (int n = 0; grid.Oversampling > 1 && n < record.Length; n++)
            {
                record[n] = volts[grid.Margin + (n * grid.Oversampling)];
            }
        }
        else if (output.SkewS != 0)
        {
            // A short kernel is quicker for a delay alone.
            double position = grid.Margin - (output.SkewS * grid.RateHz),
                whole = Math.Floor(position);
            float[] kernel = LoopSampler.Kernel(position - whole);
            record = spare[..request.Length];
            LinkFilters.Correlate(volts[((int)whole - LoopSampler.Lead)..], kernel, record);
        }

        LinkField.Scale(record, output.Gain, output.OffsetV);
        InterleavedAdc.Apply(link, output.Channel, grid.StartCycles(Stream.Converter), record);
        sink(output.Channel, record);
    }

    /// <summary>One output of the optical receiver, and the scope channel that it is wired to.</summary>
    private readonly record struct Output(int Channel, double Gain, double OffsetV, double SkewS);
}
