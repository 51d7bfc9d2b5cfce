using CsCheck;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class NetworkKernelTests
{
    [Fact]
    public void Forward_pass_matches_the_reference_at_any_size_and_width() =>
        Gen.Select(Gen.Int[4, 256], Gen.Int[1, 70], Gen.Int[1, 140], Gen.ULong)
            .SampleSeeded(25, (order, hidden, symbols, seed) =>
            {
                var problem = new Problem(new NetworkShape(order, hidden), symbols, seed);
                AssertForward<Lanes512>(problem);
                AssertForward<LanesNative>(problem);
            });

    [Theory]
    [InlineData(4, 2, 1)]
    [InlineData(7, 5, 65)]
    [InlineData(13, 35, 130)]
    public void Gradients_match_finite_differences_of_the_reference(int order, int hidden, int symbols)
    {
        var problem = new Problem(new NetworkShape(order, hidden), symbols, seed: 5);
        double[] perWeight = Slopes(problem, problem.Weights),
            perI = Slopes(problem, problem.I),
            perQ = Slopes(problem, problem.Q);

        AssertGradients<Lanes512>(problem, perWeight, perI, perQ);
        AssertGradients<LanesNative>(problem, perWeight, perI, perQ);
    }

    [Fact]
    public void A_symbol_outside_the_alphabet_is_refused()
    {
        var shape = new NetworkShape(4, 4);

        Assert.Throws<ArgumentException>(() => NetworkKernel.Run(shape, new float[shape.WeightCount], [4], [0f], [0f]));
    }

    [Fact]
    public void The_default_decoder_at_64_points_has_the_published_size() =>
        Assert.Equal(2336 - 128, NetworkShape.Default(64).WeightCount);

    private static void AssertForward<T>(Problem problem)
        where T : unmanaged, ILanes<T>
    {
        float[] losses = new float[problem.Symbols.Length];

        double total = problem.Run<T>(new NetworkOutputs { LossBits = losses });

        double[] expected = problem.ReferenceLosses();
        AssertClose(expected, losses);
        Assert.Equal(expected.Sum(), total, 1e-5 * (1 + expected.Sum()));
    }

    private static void AssertGradients<T>(Problem problem, double[] perWeight, double[] perI, double[] perQ)
        where T : unmanaged, ILanes<T>
    {
        var outputs = new NetworkOutputs
        {
            WeightGradient = new float[perWeight.Length],
            GradientI = new float[perI.Length],
            GradientQ = new float[perQ.Length],
        };

        problem.Run<T>(outputs);

        AssertClose(perWeight, outputs.WeightGradient.ToArray());
        AssertClose(perI, outputs.GradientI.ToArray());
        AssertClose(perQ, outputs.GradientQ.ToArray());
    }

    private static void AssertClose(double[] expected, float[] actual) =>
        Assert.All(expected.Zip(actual), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-4 * (1 + Math.Abs(pair.First)))
        );

    private static double[] Slopes(Problem problem, double[] values) =>
        [
            .. Enumerable
                .Range(0, values.Length)
                .Select(index =>
                {
                    const double Step = 1e-6;
                    double original = values[index];
                    values[index] = original + Step;
                    double above = problem.ReferenceLosses().Sum();
                    values[index] = original - Step;
                    double below = problem.ReferenceLosses().Sum();
                    values[index] = original;
                    return (above - below) / (2 * Step);
                }),
        ];

    private sealed class Problem(NetworkShape shape, int symbols, ulong seed)
    {
        public ushort[] Symbols { get; } = SymbolSequences.Uniform(shape.Order, symbols, seed);

        public double[] Weights { get; } = Gaussians(shape.WeightCount, seed + 1);

        public double[] I { get; } = Gaussians(symbols, seed + 2);

        public double[] Q { get; } = Gaussians(symbols, seed + 3);

        public double[] ReferenceLosses() =>
            [.. Symbols.Select((symbol, n) => NetworkKernel.LossBitsReference(shape, Weights, symbol, I[n], Q[n]))];

        public double Run<T>(NetworkOutputs outputs)
            where T : unmanaged, ILanes<T> =>
            NetworkKernel.Run<T>(shape, Singles(Weights), Symbols, Singles(I), Singles(Q), outputs);

        private static float[] Singles(double[] values) => Array.ConvertAll(values, value => (float)value);

        private static double[] Gaussians(int count, ulong seed)
        {
            var random = new SeededRandom(seed);
            return [.. Enumerable.Range(0, count).Select(_ => (double)(float)random.NextGaussian())];
        }
    }
}
