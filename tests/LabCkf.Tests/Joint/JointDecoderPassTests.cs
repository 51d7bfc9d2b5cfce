using CsCheck;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class JointDecoderPassTests
{
    [Fact]
    public void Both_vector_widths_match_a_plain_network_at_any_order_length_and_confidence() =>
        Gen.Select(
                Gen.Int[4, 21],
                Gen.Int[1, 70],
                Gen.Int[0, 2].Select(power => 0.3f * MathF.Pow(10, power)),
                Gen.ULong
            )
            .SampleSeeded(60, (order, length, weightScale, seed) =>
            {
                AssertMatches<Lanes512>(order, length, weightScale, seed);
                AssertMatches<LanesNative>(order, length, weightScale, seed);
            });

    [Fact]
    public void A_tiny_loss_keeps_its_digits()
    {
        // Only the output biases are set: the sent class leads three rivals by 30, so the loss is 3·e⁻³⁰.
        var layout = new JointLayout(4);
        float[] state = new float[layout.Size],
            root = new float[1];
        state[^1] = 30;

        JointDecoderPass<LanesNative>.Measure(layout, state, [3], new ReceivedFrame([0], [0]), root);

        Assert.Equal(1, root[0] / Math.Sqrt(3 * Math.Exp(-30)), 1e-5);
    }

    [Fact]
    public void The_exported_decoder_is_the_same_network()
    {
        var layout = new JointLayout(10);
        float[] state = Uniform(layout.Size, 2, 1);
        ushort[] symbols = SymbolSequences.Uniform(10, 200, 2);
        var received = new ReceivedFrame(Uniform(200, 1, 3), Uniform(200, 1, 4));
        double expectedBits =
            LiteralJointFilter
                .RootLosses(10, [.. state.Select(weight => (double)weight)], symbols, received)
                .Average(root => root * root) / Math.Log(2);

        Assert.Equal(expectedBits, layout.Decoder(state).CrossEntropyBits(symbols, received), 1e-4);
    }

    private static float[] Uniform(int length, float scale, ulong seed) =>
        [.. TestMatrices.Random(1, length, seed).Row(0).ToArray().Select(value => scale * value)];

    private static void AssertMatches<T>(int order, int length, float weightScale, ulong seed)
        where T : unmanaged, ILanes<T>
    {
        var layout = new JointLayout(order);
        int firstClass = (int)(seed % (ulong)order);
        float[] state = Uniform(layout.Size, weightScale, seed + 1),
            offset = Uniform(layout.Size, weightScale, seed + 2);
        Array.Clear(offset, 0, layout.OutputStart + (firstClass * layout.WeightsPerClass));
        ushort[] symbols = SymbolSequences.Uniform(order, length, seed + 3);
        var received = new ReceivedFrame(Uniform(length, 1.5f, seed + 4), Uniform(length, 1.5f, seed + 5));
        float[] centre = new float[length],
            plus = new float[length],
            minus = new float[length];

        JointDecoderPass<T>.Measure(layout, state, symbols, received, centre);
        new JointDecoderPass<T>(layout, state, symbols, received).MeasurePair(offset, 0.5f, firstClass, plus, minus);

        // Logits grow as the square of the weights, and their rounding with them.
        double tolerance = 3e-6 * (1 + (weightScale * weightScale));
        foreach ((double sign, float[] actual) in new[] { (0.0, centre), (0.5, plus), (-0.5, minus) })
        {
            double[] expected = LiteralJointFilter.RootLosses(
                order,
                [.. state.Zip(offset, (weight, change) => weight + (sign * change))],
                symbols,
                received
            );
            Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance));
        }
    }
}
