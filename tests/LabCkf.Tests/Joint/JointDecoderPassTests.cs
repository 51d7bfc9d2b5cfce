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

    // Hundreds of regions, so that the planes are carried across many lines and summed afresh several times.
    [Theory]
    [InlineData(64, 0.3f, 640)]
    [InlineData(64, 3, 705)]
    [InlineData(140, 0.3f, 1400)]
    public void A_long_frame_at_a_high_order_matches_as_closely(int order, float weightScale, ulong seed) =>
        AssertMatches<LanesNative>(order, 1024, weightScale, seed);

    [Fact]
    public void A_sample_that_is_not_a_number_spoils_its_own_loss_and_no_other()
    {
        var layout = new JointLayout(8);
        float[] state = Uniform(layout.Size, 1, 1);
        var received = new ReceivedFrame([0.5f, float.NaN, -1], [1, 0, 0.2f]);
        ushort[] symbols = [1, 2, 7];
        var roots = new Matrix32(3, 3);

        JointDecoderPass<LanesNative>.Measure(layout, state, symbols, received, roots.Row(0));
        new OutputLayerPass<LanesNative>(layout, state, symbols, received).Measure(
            TestMatrices.Random(1, layout.Size, 2),
            scale: 1,
            firstClass: 0,
            roots.Block(1, 0, 1, 3),
            roots.Block(2, 0, 1, 3)
        );

        Assert.All(Enumerable.Range(0, 3), row =>
            Assert.Equal([true, false, true], roots.Row(row).ToArray().Select(float.IsFinite))
        );
    }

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
        int pairs = 1 + (int)(seed / 100 % (ulong)OutputLayerPass<T>.MostPairs);
        int checkedPair = (int)(seed / 10_000 % (ulong)pairs);
        float[] state = Uniform(layout.Size, weightScale, seed + 1);
        float[] offset = Uniform(layout.Size, weightScale, seed + 2);
        Array.Clear(offset, 0, layout.OutputStart + (firstClass * layout.WeightsPerClass));
        Matrix32 offsets = TestMatrices.Random(pairs, layout.Size, seed + 6);
        offset.CopyTo(offsets.Row(checkedPair));
        ushort[] symbols = SymbolSequences.Uniform(order, length, seed + 3);
        var received = new ReceivedFrame(Uniform(length, 1.5f, seed + 4), Uniform(length, 1.5f, seed + 5));
        float[] centre = new float[length];
        var plusRows = new Matrix32(pairs, length);
        var minusRows = new Matrix32(pairs, length);

        JointDecoderPass<T>.Measure(layout, state, symbols, received, centre);
        new OutputLayerPass<T>(layout, state, symbols, received).Measure(
            offsets,
            0.5f,
            firstClass,
            plusRows,
            minusRows
        );

        (float[] plus, float[] minus) = (plusRows.Row(checkedPair).ToArray(), minusRows.Row(checkedPair).ToArray());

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
