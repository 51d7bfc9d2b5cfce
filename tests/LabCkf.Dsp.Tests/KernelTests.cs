using System.Numerics;
using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Dsp.Tests;

public class KernelTests
{
    private static float[] Noise(int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, length).Select(_ => (float)random.NextGaussian())];
    }

    private static Signal ComplexNoise(int length, ulong seed) => new(Noise(length, seed), Noise(length, seed + 100));

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 5)]
    [InlineData(63, 1)]
    [InlineData(64, 31)]
    [InlineData(65, 2)]
    [InlineData(1000, 129)]
    public void The_filter_matches_its_reference_at_both_widths(int length, int taps)
    {
        float[] input = Noise(length + taps - 1, 1),
            tapsA = Noise(taps, 2),
            tapsB = Noise(taps, 3);
        float[] expectedA = Noise(length, 4),
            expectedB = Noise(length, 5);
        float[] wideA = [.. expectedA],
            wideB = [.. expectedB],
            nativeA = [.. expectedA],
            nativeB = [.. expectedB];
        Fir.AddReference(input, tapsA, expectedA);
        Fir.AddReference(input, tapsB, expectedB);

        Fir.Add<Lanes512>(input, tapsA, tapsB, wideA, wideB);
        Fir.Add<LanesNative>(input, tapsA, tapsB, nativeA, nativeB);

        float[] expected = [.. expectedA, .. expectedB, .. expectedA, .. expectedB],
            actual = [.. wideA, .. wideB, .. nativeA, .. nativeB];
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(15, 2)]
    [InlineData(16, 1)]
    [InlineData(17, 3)]
    [InlineData(2100, 8)]
    public void The_correlation_matches_its_reference_at_both_widths(int length, int lags)
    {
        Signal a = ComplexNoise(length + lags - 1, 1),
            b = ComplexNoise(length, 2);
        Complex[] expected =
        [
            .. Enumerable.Range(0, lags).Select(lag => Correlation.Reference(a.Slice(lag, length), b)),
        ];

        Assert.Equal(expected, Correlation.Of<Lanes512>(a, b, lags), (x, y) => (x - y).Magnitude < 1e-3);
        Assert.Equal(expected, Correlation.Of<LanesNative>(a, b, lags), (x, y) => (x - y).Magnitude < 1e-3);
    }

    [Fact]
    public void Kernels_refuse_an_input_that_is_too_short()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() =>
            Fir.Add(new float[64], new float[2], new float[2], new float[64], new float[64])
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => Correlation.Of(ComplexNoise(64, 1), ComplexNoise(64, 2), 2));
    }

    [Theory]
    [InlineData(1.25, 0.55)]
    [InlineData(2.5, 0.58)]
    [InlineData(2.5, 0.01)]
    [InlineData(125, 0.4)]
    public void The_resampler_reads_a_tone_between_its_samples_and_gives_zero_off_the_ends(
        double samplesPerSymbol,
        double frequency
    )
    {
        float[] tone =
        [
            .. Enumerable
                .Range(0, (int)(200 * samplesPerSymbol))
                .Select(n => 3 + (float)Math.Sin(Math.Tau * frequency * n / samplesPerSymbol)),
        ];
        float[] wide = new float[400],
            native = new float[400];
        Resampler resampler = Resampler.AntiAlias(0.1, samplesPerSymbol);

        resampler.Resample<Lanes512>(tone, -0.3 * samplesPerSymbol, 0.5013 * samplesPerSymbol, 3, 2, wide);
        resampler.Resample<LanesNative>(tone, -0.3 * samplesPerSymbol, 0.5013 * samplesPerSymbol, 3, 2, native);

        Assert.All(Enumerable.Range(80, 240), n =>
            Assert.Equal(2 * Math.Sin(Math.Tau * frequency * ((0.5013 * n) - 0.3)), wide[n], 0.006)
        );
        Assert.Equal(wide, native, (a, b) => Math.Abs(a - b) < 1e-4);
        Assert.Equal([0, 0], [wide[0], wide[^1]]);
    }

    [Fact]
    public void The_resampler_stops_what_would_fold_onto_the_signal()
    {
        float[] tone = [.. Enumerable.Range(0, 2000).Select(n => (float)Math.Sin(Math.Tau * 1.45 * n / 4))];
        float[] output = new float[500];

        Resampler.AntiAlias(0.1, 4).Resample(tone, 100, 2, 0, 1, output);

        Assert.InRange(output.Max(Math.Abs), 0, 1e-3);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.05)]
    [InlineData(0.1)]
    [InlineData(0.25)]
    [InlineData(0.5)]
    [InlineData(1)]
    public void The_cut_pulse_through_itself_is_a_Nyquist_pulse_to_50_dB(double rollOff)
    {
        double[] pulse =
        [
            .. Enumerable
                .Range(-4 * Pulse.HalfSpanSymbols(rollOff), (8 * Pulse.HalfSpanSymbols(rollOff)) + 1)
                .Select(n => Pulse.At(n / 4.0, rollOff)),
        ];
        double[] overall =
        [
            .. Enumerable
                .Range(0, pulse.Length / 4)
                .Select(lag => pulse.Skip(4 * lag).Zip(pulse, (a, b) => a * b).Sum() / 4),
        ];

        Assert.Equal(1, overall[0], 1e-4);
        Assert.InRange(2 * overall.Skip(1).Sum(value => value * value), 0, 1e-5);
    }

    [Fact]
    public void A_frequency_shift_keeps_its_angle_over_a_long_capture()
    {
        const int Length = 3_000_000;
        Signal tone = new Signal(new float[Length], new float[Length]).Fill(1).Shift(-0.0312345);

        Assert.All([0, 1023, 1024, Length - 1], n =>
            Assert.InRange((tone[n] - Complex.FromPolarCoordinates(1, -Math.Tau * 0.0312345 * n)).Magnitude, 0, 5e-5)
        );
    }

    [Fact]
    public void Least_squares_agrees_with_a_QR_solution_of_the_written_out_problem()
    {
        Regressor[] regressors =
        [
            new(ComplexNoise(120, 1), 5),
            new(ComplexNoise(120, 2), 1),
            new(ComplexNoise(120, 3), 3),
        ];
        Signal target = ComplexNoise(120, 4);
        var range = new SymbolRange(7, 101);
        IEnumerable<int> rows = Enumerable.Range(range.Start, range.Length);
        Matrix<Complex> design = CreateMatrix.DenseOfRows(
            rows.Select(n =>
                regressors.SelectMany(each =>
                    Enumerable.Range(n - (each.Taps / 2), each.Taps).Select(m => each.Signal[m])
                )
            )
        );

        Complex[] fitted = [.. LeastSquares.Fit(regressors, target, range).SelectMany(taps => taps)];

        Assert.Equal(
            design.QR().Solve(CreateVector.DenseOfEnumerable(rows.Select(n => target[n]))).ToArray(),
            fitted,
            (a, b) => (a - b).Magnitude < 1e-5
        );
    }

    [Fact]
    public void A_level_is_right_under_a_large_offset()
    {
        ChannelLevel level = ChannelLevel.Of([
            .. Enumerable.Range(0, 100_000).Select(n => (float)(-2 + (0.001 * Math.Cos(Math.Tau * n / 100)))),
        ]);

        Assert.Equal(-2, level.MeanVolts, 1e-6);
        Assert.Equal(0.001 / Math.Sqrt(2), level.RmsVolts, 1e-6);
        Assert.Equal(2.001, level.PeakVolts, 1e-6);
    }

    [Fact]
    public void The_spectrum_puts_a_tone_at_its_signed_frequency_with_its_power()
    {
        Signal tone = new Signal(new float[20000], new float[20000]).Fill(0.1).Shift(-0.125);

        Spectrum spectrum = Spectrum.Of(new Capture([tone.I.ToArray(), tone.Q.ToArray()], 1 / 80e9));

        Assert.Equal(-10e9, spectrum.FrequencyHz[Array.IndexOf(spectrum.DensityDb, spectrum.DensityDb.Max())], 1.0);
        Assert.Equal(0.01, spectrum.DensityDb.Sum(db => Math.Pow(10, db / 10)) * 80e9 / 1024, 1e-6);
    }
}
