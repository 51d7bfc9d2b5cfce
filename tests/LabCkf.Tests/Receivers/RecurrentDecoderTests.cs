using CsCheck;
using LabCkf.Channels;
using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

public class RecurrentDecoderTests
{
    private static readonly RecurrentShape Usual = new(new RecurrentSettings().Units);

    [Fact]
    public void Both_vector_widths_match_the_definition_at_any_size() =>
        Gen.Select(Gen.Int[2, 34], Gen.Int[1, 40], Gen.ULong)
            .SampleSeeded(40, (units, length, seed) =>
            {
                var shape = new RecurrentShape(units);
                float[] weights = RandomWeights(shape, seed);
                ReceivedFrame received = Noisy(RandomFrame(length), seed);
                (double I, double Q)[] exact = RecurrentKernel.EqualiseReference(shape, Doubles(weights), received);
                ReceivedFrame expected = Field(exact.Select(z => new System.Numerics.Complex(z.I, z.Q)));

                Assert.InRange(
                    DifferenceDb(
                        expected,
                        RecurrentKernel.Forward<Lanes512>(shape, weights, received.I, received.Q, remember: true).Output
                    ),
                    double.NegativeInfinity,
                    -110
                );
                Assert.InRange(
                    DifferenceDb(expected, RecurrentKernel.Equalise(shape, weights, received)),
                    double.NegativeInfinity,
                    -110
                );
            });

    [Theory]
    [InlineData(3, true)]
    [InlineData(8, true)]
    [InlineData(8, false)]
    [InlineData(17, false)]
    public void The_gradient_is_that_of_finite_differences(int units, bool crossEntropy)
    {
        const int First = 3,
            Count = 9;
        var shape = new RecurrentShape(units);
        float[] weights = RandomWeights(shape, seed: 5);
        Frame frame = RandomFrame(14);
        ReceivedFrame received = Noisy(frame, seed: 6);
        NetworkDecoder network = RandomNetwork();
        EqualiserLoss loss = crossEntropy ? EqualiserLosses.CrossEntropy(network) : EqualiserLosses.Distance;
        double Loss(int weight, double change)
        {
            double[] moved = Doubles(weights);
            moved[weight] += change;
            return RecurrentKernel
                .EqualiseReference(shape, moved, received)
                .Zip(frame.Symbols.ToArray())
                .Skip(First)
                .Take(Count)
                .Sum(pair =>
                {
                    ((double i, double q), ushort symbol) = pair;
                    double energy =
                        Math.Pow(i - frame.Constellation[symbol].Real, 2)
                        + Math.Pow(q - frame.Constellation[symbol].Imaginary, 2);
                    return crossEntropy
                        ? NetworkKernel.LossBitsReference(network.Shape, Doubles(network.Weights), symbol, i, q)
                        : energy / (1 + (energy / EqualiserLosses.OutlierEnergy));
                });
        }

        double[] expected =
        [
            .. Enumerable.Range(0, weights.Length).Select(weight => (Loss(weight, 1e-6) - Loss(weight, -1e-6)) / 2e-6),
        ];
        double[] native = new double[weights.Length],
            wide = new double[weights.Length];
        new RecurrentEqualiser(shape, weights).AddGradient(frame, received, First, Count, loss, native);
        RecurrentKernel.AddGradient<Lanes512>(
            shape,
            weights,
            received.I,
            received.Q,
            (z, gradientI, gradientQ) =>
                loss(
                    frame.Constellation,
                    frame.Symbols.Span.Slice(First, Count),
                    z.I.AsSpan(First, Count),
                    z.Q.AsSpan(First, Count),
                    gradientI.Slice(First, Count),
                    gradientQ.Slice(First, Count)
                ),
            wide
        );

        double tolerance = 2e-5 * expected.Max(Math.Abs);
        Assert.InRange(
            expected.Count(gradient => Math.Abs(gradient) > 10 * tolerance),
            0.95 * expected.Length,
            expected.Length
        );
        Assert.All([.. expected.Zip(native), .. expected.Zip(wide)], pair =>
            Assert.Equal(pair.First, pair.Second, tolerance)
        );
    }

    [Fact]
    public void The_named_arrays_give_the_decoders_rate_by_the_documented_formula()
    {
        var shape = new RecurrentShape(5);
        var decoder = new RecurrentDecoder(
            new RecurrentEqualiser(shape, RandomWeights(shape, seed: 1)),
            RandomNetwork()
        );
        Frame frame = RandomFrame(50);
        ReceivedFrame received = Noisy(frame, seed: 2);
        var w = decoder
            .Arrays()
            .ToDictionary(
                array => array.Name,
                array => Matrix<double>.Build.DenseOfRowMajor(array.Rows, array.Columns, Doubles(array.Values))
            );

        Matrix<double>[] y = [.. received.I.Zip(received.Q, (i, q) => Matrix<double>.Build.Dense(2, 1, [i, q]))],
            z = [.. y.Select(sample => w["direct_weights"] * sample)];
        foreach (
            (string d, IEnumerable<int> order) in new[]
            {
                ("forward", Enumerable.Range(0, 50)),
                ("backward", Enumerable.Range(0, 50).Reverse()),
            }
        )
        {
            Matrix<double> s = 0 * w[d + "_biases"];
            foreach (int n in order)
            {
                z[n] += w[d + "_readout_weights"] * s;
                s = (
                    (w[d + "_input_weights"] * y[n]) + (w[d + "_feedback_weights"] * s) + w[d + "_biases"]
                ).PointwiseTanh();
            }
        }

        double bits = z.Zip(frame.Symbols.ToArray(), (sample, symbol) =>
            {
                Matrix<double> u = (w["hidden_weights"] * sample) + w["hidden_biases"];
                Vector<double> odds = (
                    (w["output_weights"] * u.PointwiseMaximum(w["leak_slope"][0, 0] * u)) + w["output_biases"]
                )
                    .Column(0)
                    .PointwiseExp();
                return -Math.Log2(odds[symbol] / odds.Sum());
            })
            .Average();
        Assert.Equal(bits, decoder.CrossEntropyBits(frame.Symbols.Span, received), 1e-4);
    }

    [Fact]
    public async Task A_fit_wins_back_what_residual_dispersion_costs_the_memoryless_network_and_survives_storage()
    {
        var compensated = new FibreSettings { LaunchPowerDbm = -8, StepsPerSpan = 1 };
        FibreSettings link = compensated with { ResidualDispersionPsPerNm = 150 };
        Frame lesson = RandomFrame(60_000),
            test = RandomFrame(60_000, seed: 2);
        ReceivedFrame taught = await SendAsync(link, lesson),
            tested = await SendAsync(link, test, seed: 2),
            ideal = await SendAsync(compensated, test, seed: 2);
        double bestBits = GaussianReceiver.Score(test.Constellation, test.Symbols.Span, ideal).CrossEntropyBits;

        ILearnedDecoder recurrent = DecoderFitting.Fit(Usual, [lesson], [taught], seed: 1, CancellationToken.None);
        ILearnedDecoder memoryless = DecoderFitting.Fit(
            memory: null,
            [lesson],
            [taught],
            seed: 1,
            CancellationToken.None
        );

        double bits = recurrent.CrossEntropyBits(test.Symbols.Span, tested);
        Assert.Equal(bestBits, bits, 0.02);
        Assert.InRange(memoryless.CrossEntropyBits(test.Symbols.Span, tested) - bits, 0.5, 4);
        Assert.All([recurrent, memoryless], decoder =>
        {
            ILearnedDecoder loaded = ILearnedDecoder.Load(new BinaryReader(new MemoryStream(Saved(decoder))));
            Assert.Equal(
                (decoder.Kind, decoder.CrossEntropyBits(test.Symbols.Span, tested)),
                (loaded.Kind, loaded.CrossEntropyBits(test.Symbols.Span, tested))
            );
        });
    }

    [Theory]
    [InlineData(0, 3)]
    [InlineData(4, 1)]
    [InlineData(7, 64)]
    public void A_newer_format_or_an_impossible_size_is_refused(int place, byte value)
    {
        byte[] bytes = Saved(new RecurrentDecoder(new RecurrentEqualiser(Usual), RandomNetwork()));
        bytes[place] = value;

        Assert.Throws<InvalidDataException>(() => ILearnedDecoder.Load(new BinaryReader(new MemoryStream(bytes))));
    }

    private static double[] Doubles(ReadOnlySpan<float> values) => [.. values.ToArray().Select(value => (double)value)];

    private static float[] Gaussian(int count, double sigma, ulong seed) =>
        new SeededRandom(seed) is var random
            ? [.. Enumerable.Range(0, count).Select(_ => (float)(sigma * random.NextGaussian()))]
            : null;

    // Large enough to bend the tanh, and small enough that the recurrence forgets its rounding errors.
    private static float[] RandomWeights(RecurrentShape shape, ulong seed) =>
        Gaussian(shape.WeightCount, 0.8 / Math.Sqrt(shape.Units), seed);

    private static NetworkDecoder RandomNetwork() =>
        new(NetworkShape.Default(16), Gaussian(NetworkShape.Default(16).WeightCount, 0.4, seed: 9));

    private static ReceivedFrame Noisy(Frame frame, ulong seed)
    {
        ReceivedFrame received = Sent(frame);
        GaussianNoise.Add(seed, 0.3f, received.I, received.Q);
        return received;
    }

    private static byte[] Saved(ILearnedDecoder decoder)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        decoder.Save(writer);
        return stream.ToArray();
    }
}
