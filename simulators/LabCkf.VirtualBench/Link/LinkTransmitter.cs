using System.Numerics.Tensors;
using LabCkf.Numerics;
using Stream = LabCkf.VirtualBench.CaptureGrid.Stream;

namespace LabCkf.VirtualBench;

/// <summary>The DACs, cables, drivers and modulator, and the emulator that makes a second polarisation.</summary>
internal sealed class LinkTransmitter(
    VirtualLinkSettings link,
    CaptureGrid grid,
    IReadOnlyList<AwgOutput?> tributaries,
    double powerDbm
)
{
    /// <summary>From the drive's volts to those at the receiver, for a small drive.</summary>
    private double Gain =>
        !link.Light ? 0
        : !link.Optical ? 1
        : link.ReceiverVrms / link.ReferenceDriveVrms * Math.Pow(10, (powerDbm - link.ReferencePowerDbm) / 20);

    /// <param name="y">Null if nothing reaches it and nobody looks.</param>
    public void Send(LinkField x, LinkField? y)
    {
        AwgOutput? first = tributaries.FirstOrDefault(output => output is not null);
        double loopS = first is null ? 0 : first.Samples.Length / first.SampleRateHz;
        double startS = (grid.StartCycles(Stream.Delay) * loopS) - (grid.Margin / grid.RateHz);
        Modulate(firstTributary: 0, startS, x);
        if (link.HasEmulator)
        {
            Modulate(firstTributary: 0, startS - (link.EmulatorDelayNs * 1e-9), y!);
            AddLaserPhase(x, y!);
        }
        else if (link.HasFourTributaries)
        {
            Modulate(firstTributary: 2, startS, y!);
        }
        else
        {
            y?.Clear();
        }
    }

    private void Modulate(int firstTributary, double startS, LinkField field)
    {
        Drive(firstTributary, startS, field.I);
        Drive(firstTributary + 1, startS - (link.TxSkewPs * 1e-12), field.Q);
        if (link.Optical && link.TxQuadratureErrorDeg != 0)
        {
            (double lean, double upright) = double.SinCosPi(link.TxQuadratureErrorDeg / 180);
            TensorPrimitives.MultiplyAdd(field.Q, (float)lean, field.I, field.I);
            LinkField.Scale(field.Q, upright);
        }
    }

    /// <summary>One axis of the modulated field.</summary>
    private void Drive(int tributary, double startS, Span<float> field)
    {
        double gain = Gain;
        if (tributaries.ElementAtOrDefault(tributary) is not { } output || gain == 0)
        {
            field.Clear();
            return;
        }

        using var copy = new SampleBuffer(output.Samples.Length);
        Span<float> loop = copy.Span;
        double voltsPerCode = Convert(output, loop);
        Filter(tributary, loop, output.SampleRateHz);

        // A DC block settles where the loop's mean is zero, whatever the AWG's own offset.
        double offsetV = link is { Optical: true, AcCoupled: true }
            ? -voltsPerCode * TensorPrimitives.Average<float>(loop)
            : output.OffsetV;
        bool isLinear = !link.Optical || link.VPiV == 0;
        double perVolt = isLinear ? gain : Math.PI / (2 * link.VPiV);
        double driverGain = Math.Pow(10, link.TxGainsDb.ElementAtOrDefault(tributary) / 20);
        LinkField.Scale(loop, driverGain * perVolt * voltsPerCode, driverGain * perVolt * offsetV);

        double delayS = link.TxDelaysPs.ElementAtOrDefault(tributary) * 1e-12;
        LoopSampler.Sample(
            loop,
            ((startS - delayS) * output.SampleRateHz) - output.LagSamples,
            output.SampleRateHz / grid.RateHz,
            field,
            grid.Swing(link.JitterPs * 1e-12 * output.SampleRateHz, link.JitterHz, Stream.Jitter)
        );
        if (!isLinear)
        {
            double nullVolts = tributary % 2 == 0 ? link.BiasNullIV : link.BiasNullQV;
            TensorPrimitives.Subtract(field, (float)(Math.PI / 2 * nullVolts / link.BiasVPiV), field);
            TensorPrimitives.Sin(field, field);
            LinkField.Scale(field, gain / perVolt);
        }
    }

    /// <returns>The volts of one code.</returns>
    private double Convert(AwgOutput output, Span<float> codes)
    {
        int topCode = link.DacBits > 0 ? Math.Max(1, (1 << (link.DacBits - 1)) - 1) : 1;
        TensorPrimitives.Multiply(output.Samples, topCode, codes);
        if (link.DacBits > 0)
        {
            TensorPrimitives.Round(codes, codes);
        }

        return output.AmplitudeVpp / (2 * topCode);
    }

    private void Filter(int tributary, Span<float> loop, double awgRateHz)
    {
        if (link.DacBandwidthHz > 0)
        {
            LinkFilters.GaussianLowPass(loop, link.DacBandwidthHz / awgRateHz);
        }

        var cable = new CableResponse
        {
            BandwidthHz = link.TxBandwidthsHz.ElementAtOrDefault(tributary),
            Order = link.FilterOrder,
            EchoS = link.TxEchoNs * 1e-9,
            EchoDb = link.TxEchoDb,
        };
        if (!cable.IsFlat)
        {
            BlockFilter.Of(cable, awgRateHz).Apply(loop, isLoop: true);
        }
    }

    /// <summary>The emulator's long arm delays the laser's phase too, and adds a phase of its own.</summary>
    private void AddLaserPhase(LinkField x, LinkField y)
    {
        int lag = (int)Math.Round(link.EmulatorDelayNs * 1e-9 * grid.RateHz);
        using var walk = new SampleBuffer(x.Length + lag);
        var laser = new LaserPhase(grid, link.LinewidthHz / 2, Stream.TransmitterPhase);
        for (int start = 0; start < walk.Span.Length; start += LaserPhase.Block)
        {
            laser.Next(walk.Span[start..]);
        }

        Rotation.Apply(walk.Span[lag..], 1, x.I, x.Q);
        LinkField.Scale(walk.Span, 1, grid.StartCycles(Stream.Emulator));
        Rotation.Apply(walk.Span[..y.Length], 1, y.I, y.Q);
    }
}
