using System.Numerics;
using LabCkf.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace LabCkf.Dsp.Tests;

/// <summary>
/// A plain waveform-level link in double precision. It shares no filter, resampler or FFT with the code under test.
/// </summary>
internal sealed record ReferenceLink
{
    private const int Oversampling = 4;
    private const double VoltsRms = 0.05;

    public double ScopeRateHz { get; init; } = 80e9;
    public double SnrDb { get; init; } = double.PositiveInfinity;
    public double LinewidthHz { get; init; }
    public double OffsetHz { get; init; }
    public double ClockPpm { get; init; }
    public double DispersionPsPerNm { get; init; }

    /// <summary>The 3 dB point of a first-order low-pass filter at the transmitter.</summary>
    public double BandwidthHz { get; init; } = double.PositiveInfinity;
    public IqError Transmitter { get; init; }
    public IqError Receiver { get; init; }
    public Complex CarrierLeak { get; init; }
    public bool SwapAtTransmitter { get; init; }

    /// <summary>Null for two scope channels.</summary>
    public (double AngleRad, double PhaseRad)? Polarisation { get; init; }
    public double DcVolts { get; init; }
    public bool AcCoupled { get; init; }

    /// <summary>Of both converters; 0 for none. The scope's range is ±4.5 times the signal's RMS.</summary>
    public int Bits { get; init; }

    /// <summary>Where in the loop the capture starts, from 0 to 1.</summary>
    public double Start { get; init; } = 0.37;

    /// <summary>The carrier's phase at the first sample. Null for a random one.</summary>
    public double? PhaseRad { get; init; }
    public ulong Seed { get; init; } = 1;

    public Capture Run(UploadPlan plan, Upload upload) => Run(plan, upload, out _);

    /// <param name="phaseNoiseRad">At each of the scope's samples.</param>
    public Capture Run(UploadPlan plan, Upload upload, out double[] phaseNoiseRad)
    {
        Complex[] loop = Field(plan, upload);
        var random = new SeededRandom(Seed);
        int samples = upload.CaptureSamples;
        double interval = 1 / (ScopeRateHz * (1 + (ClockPpm * 1e-6))),
            loopSeconds = upload.I.Length / plan.AwgRateHz;
        double sigma = Math.Sqrt(Math.Pow(10, -SnrDb / 10) * ScopeRateHz / plan.Format.SymbolRateHz / 2);
        Complex[] jones = Polarisation is var (angle, delay)
            ? [Math.Cos(angle), Complex.FromPolarCoordinates(Math.Sin(angle), delay)]
            : [1];
        float[][] volts = [.. Enumerable.Range(0, 2 * jones.Length).Select(_ => new float[samples])];
        Complex quadrature = Complex.FromPolarCoordinates(
            Math.Pow(10, Receiver.GainDb / 20),
            double.DegreesToRadians(Receiver.PhaseDegrees)
        );

        phaseNoiseRad = new double[samples];
        double phase = Math.Tau * random.NextDouble();
        phase = PhaseRad ?? phase;
        for (int n = 0; n < samples; n++)
        {
            phaseNoiseRad[n] = phase += Math.Sqrt(Math.Tau * LinewidthHz * interval) * random.NextGaussian();
            Complex At(double time) =>
                Interpolate(loop, (Start + (time / loopSeconds)) * loop.Length)
                * Complex.FromPolarCoordinates(1, phase + (Math.Tau * OffsetHz * time));
            Complex onTime = At(n * interval),
                late = Receiver.SkewSeconds == 0 ? onTime : At((n * interval) - Receiver.SkewSeconds);
            for (int pair = 0; pair < jones.Length; pair++)
            {
                volts[2 * pair][n] = Digitise((onTime * jones[pair]).Real + (sigma * random.NextGaussian()), DcVolts);
                volts[(2 * pair) + 1][n] = Digitise(
                    (late * jones[pair] * quadrature).Imaginary
                        + (quadrature.Magnitude * sigma * random.NextGaussian()),
                    -DcVolts / 2
                );
            }
        }

        return new Capture(volts, 1 / ScopeRateHz);
    }

    private static Complex Interpolate(Complex[] loop, double position)
    {
        // Lagrange's polynomial through six points.
        long whole = (long)Math.Floor(position);
        double t = position - whole,
            a = t + 2,
            b = t + 1,
            d = t - 1,
            e = t - 2,
            f = t - 3;
        ReadOnlySpan<double> weights =
        [
            b * t * d * e * f / -120,
            a * t * d * e * f / 24,
            a * b * d * e * f / -12,
            a * b * t * e * f / 12,
            a * b * t * d * f / -24,
            a * b * t * d * e / 120,
        ];
        int first = (int)((whole - 2 + loop.Length) % loop.Length);
        Complex sum = 0;
        for (int k = 0; k < weights.Length; k++)
        {
            sum += weights[k] * loop[first + k < loop.Length ? first + k : first + k - loop.Length];
        }

        return sum;
    }

    private double Quantise(double value) =>
        Bits == 0 ? value : Math.Round(Math.Clamp(value, -1, 1) * ((1 << (Bits - 1)) - 1)) / ((1 << (Bits - 1)) - 1);

    private float Digitise(double value, double dcVolts) =>
        (float)((4.5 * VoltsRms * Quantise(value * Math.Sqrt(2) / 4.5)) + dcVolts);

    /// <summary>
    /// One loop of the field at unit power, finely sampled. Everything that does not change with time is done on its
    /// spectrum.
    /// </summary>
    private Complex[] Field(UploadPlan plan, Upload upload)
    {
        int length = upload.I.Length;
        Complex[] sent =
        [
            .. upload.I.Zip(upload.Q, (i, q) =>
                SwapAtTransmitter ? new Complex(Quantise(q), Quantise(i)) : new Complex(Quantise(i), Quantise(q))
            ),
        ];
        Fourier.Forward(sent, FourierOptions.Matlab);
        var field = new Complex[BitOperations.RoundUpToPowerOf2((uint)(Oversampling * upload.Loop.Length))];
        double beta2Length = -DispersionPsPerNm * 1e-3 * 1550e-9 * 1550e-9 / (Math.Tau * 299792458);
        int reach = (Math.Min(length, field.Length) - 1) / 2;
        for (int bin = -reach; bin <= reach; bin++)
        {
            double omega = Math.Tau * bin * plan.AwgRateHz / length;
            Complex here = sent[(bin + length) % length],
                mirror = Complex.Conjugate(sent[(length - bin) % length]);
            Complex qPath = Complex.FromPolarCoordinates(
                Math.Pow(10, Transmitter.GainDb / 20),
                -double.DegreesToRadians(Transmitter.PhaseDegrees) - (omega * Transmitter.SkewSeconds)
            );
            Complex link =
                Complex.FromPolarCoordinates(1, -beta2Length * omega * omega / 2)
                / new Complex(1, omega / Math.Tau / BandwidthHz);
            field[(bin + field.Length) % field.Length] =
                (((here + mirror) / 2) + (qPath * (here - mirror) / 2))
                * link
                / (length * Math.Sqrt(2) * plan.Format.DriveRms);
        }

        field[0] = (AcCoupled ? 0 : field[0]) + CarrierLeak;
        Fourier.Inverse(field, FourierOptions.NoScaling);
        return field;
    }
}
