using CsCheck;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench.Tests;

public class KernelTests
{
    private static readonly Gen<float> Sample = Gen.Int[-1000, 1000].Select(value => value / 1000f);

    [Fact]
    public void The_sampler_matches_its_reference_at_both_widths() =>
        Gen.Select(Sample.Array[1, 80], Gen.Int[-100_000, 100_000], Gen.Int[1, 60_000], Gen.Int[0, 70])
            .SampleSeeded(100, (loop, start, step, length) =>
            {
                // At multiples of 1/512 the table holds the reference's own kernel.
                float[] expected = new float[length],
                    wide = new float[length],
                    native = new float[length];
                LoopSampler.SampleReference(loop, start / 512.0, step / 512.0, expected);
                LoopSampler.Sample<Lanes512>(loop, start / 512.0, step / 512.0, wide);
                LoopSampler.Sample<LanesNative>(loop, start / 512.0, step / 512.0, native);
                AssertClose(expected, wide, native);
            });

    [Fact]
    public void The_filter_matches_its_reference_at_both_widths() =>
        Gen.Select(Sample.Array[40, 240], Sample.Array[1, 41])
            .SampleSeeded(100, (input, taps) =>
            {
                int length = input.Length - taps.Length + 1;
                float[] expected = new float[length],
                    wide = new float[length],
                    native = new float[length];
                LinkFilters.CorrelateReference(input, taps, expected);
                LinkFilters.Correlate<Lanes512>(input, taps, wide);
                LinkFilters.Correlate<LanesNative>(input, taps, native);
                AssertClose(expected, wide, native);
            });

    private static void AssertClose(float[] expected, params float[][] results) =>
        Assert.All(results.SelectMany(result => expected.Zip(result)), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-5f)
        );
}
