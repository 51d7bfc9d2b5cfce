using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>The light at the receiver's input, both polarisations together, for a spectrum analyser.</summary>
/// <param name="Lines">The signal, as powers at offsets from the carrier.</param>
/// <param name="NoiseMwPerHz">White, and the same as the scope's captures hold.</param>
internal sealed record LinkSpectrum(IReadOnlyList<(double OffsetHz, double PowerMw)> Lines, double NoiseMwPerHz)
{
    private const int Segment = 512,
        MostSamples = 1 << 18;

    public static LinkSpectrum Darkness { get; } = new([], 0);

    /// <summary>At the reference drive and power, one polarisation carries the reference power.</summary>
    public static LinkSpectrum Of(VirtualLinkSettings link, IReadOnlyList<AwgOutput?> tributaries, double powerDbm)
    {
        const int Axes = 2,
            Polarisations = 2;
        double mwPerSquareVolt = Math.Pow(10, link.ReferencePowerDbm / 10) / (Axes * link.SignalVrms * link.SignalVrms);
        double noiseVrms = link.Noise ? LinkReceiver.NoiseVrms(link, bandHz: 1) : 0;
        double noiseMwPerHz = Polarisations * Axes * noiseVrms * noiseVrms * mwPerSquareVolt;
        if (tributaries.FirstOrDefault(output => output is not null) is not { } loop)
        {
            return new([], noiseMwPerHz);
        }

        int length = Math.Clamp(loop.Samples.Length, Segment, MostSamples);
        var grid = new CaptureGrid(loop.SampleRateHz, 1, Margin: 0, length, Seed: 0, IsTimeKnown: true);
        using LinkField x = new(length),
            y = new(length);
        new LinkTransmitter(link, grid, tributaries, powerDbm).Send(x, y);
        if (link.Optical)
        {
            // The analyser has no local oscillator, and dispersion leaves a spectrum as it is.
            var optics = link with { FrequencyOffsetHz = 0, WanderHz = 0, DispersionPsPerNm = 0 };
            new LinkOptics(optics, grid).Carry(x, y);
        }

        var fft = new ScrambledFft(Segment);
        double[] squareVolts = new double[Segment];
        AddPeriodograms(fft, x, squareVolts);
        AddPeriodograms(fft, y, squareVolts);
        return new(
            [.. squareVolts.Select((power, place) => (fft.Frequency(place) * grid.RateHz, power * mwPerSquareVolt))],
            noiseMwPerHz
        );
    }

    /// <summary>Welch's method with a Hann window, scaled so that the bins add up to the field's mean square.</summary>
    private static void AddPeriodograms(ScrambledFft fft, LinkField field, double[] squareVolts)
    {
        const double HannMeanSquare = 3.0 / 8;
        const int Stride = Segment / 4;
        int segments = 1 + ((field.Length - Segment) / Stride);
        double scale = 1 / (HannMeanSquare * Segment * Segment * segments);
        float[] window = [.. Enumerable.Range(0, Segment).Select(n => 0.5f - (0.5f * float.CosPi(2f * n / Segment)))];
        float[] i = new float[Segment],
            q = new float[Segment];
        for (int start = 0; start < segments * Stride; start += Stride)
        {
            TensorPrimitives.Multiply(field.I.Slice(start, Segment), window, i);
            TensorPrimitives.Multiply(field.Q.Slice(start, Segment), window, q);
            fft.Forward(i, q);
            for (int place = 0; place < Segment; place++)
            {
                squareVolts[place] += scale * ((i[place] * i[place]) + (q[place] * q[place]));
            }
        }
    }
}
