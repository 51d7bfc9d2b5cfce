using LabCkf.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace LabCkf.Tests;

public class ElementaryKernelTests
{
    public static TheoryData<int> Lengths => [0, 1, 7, 8, 9, 15, 16, 17, 255, 256, 257, 1000];

    [Fact]
    public void Elementary_functions_keep_their_stated_errors()
    {
        CheckElementary<Lanes512>();
        CheckElementary<LanesNative>();
    }

    // The known answers that Random123 publishes for Threefry-2x32 with 20 rounds.
    [Theory]
    [InlineData(0UL, 0u, 0u, 0x6b200159u, 0x99ba4efeu)]
    [InlineData(ulong.MaxValue, uint.MaxValue, uint.MaxValue, 0x1cb996fcu, 0xbb002be7u)]
    [InlineData(0x03707344_13198a2eUL, 0x243f6a88u, 0x85a308d3u, 0xc4923a9cu, 0x483df7a0u)]
    public void The_generator_is_Threefry(ulong key, uint x, uint y, uint first, uint second) =>
        Assert.Equal((first, second), GaussianNoise.ThreefryReference(key, x, y));

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Noise_matches_its_reference_at_both_widths(int length)
    {
        float[][] a = [Ramp(length), Ramp(length), Ramp(length)],
            b = [Ramp(length), Ramp(length), Ramp(length)];
        GaussianNoise.AddReference(0xFEDC_BA98_7654_3210, 0.5f, a[0], b[0]);
        GaussianNoise.Add<Lanes512>(0xFEDC_BA98_7654_3210, 0.5f, a[1], b[1]);
        GaussianNoise.Add<LanesNative>(0xFEDC_BA98_7654_3210, 0.5f, a[2], b[2]);

        AssertAgree(a, 1e-5);
        AssertAgree(b, 1e-5);
    }

    [Fact]
    public void Noise_is_white_and_Gaussian_into_the_tails()
    {
        const int Count = 500_000;
        float[] a = new float[Count],
            b = new float[Count];
        GaussianNoise.Fill(3, 2, a, b);
        double[] x = [.. a.Select(value => value / 2.0)],
            y = [.. b.Select(value => value / 2.0)];

        foreach (double level in new[] { -3.5, -2, -1, 0, 0.5, 2, 3.5 })
        {
            double expected = Normal.CDF(0, 1, level),
                tolerance = 4 * Math.Sqrt(expected * (1 - expected) / Count);
            Assert.Equal(expected, x.Count(value => value < level) / (double)Count, tolerance);
            Assert.Equal(expected, y.Count(value => value < level) / (double)Count, tolerance);
        }

        Assert.Equal(0, Correlation.Pearson(x, y), 4 / Math.Sqrt(Count));
        Assert.Equal(0, Correlation.Pearson(x[1..], x[..^1]), 4 / Math.Sqrt(Count));
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Rotation_matches_its_reference_at_both_widths(int length)
    {
        float[] angles = [.. Ramp(length).Select(value => 9 * value)];
        float[][] i = [Ramp(length), Ramp(length), Ramp(length)],
            q = [.. i.Select(ramp => ramp.Select(value => 1 - value).ToArray())];
        Rotation.ApplyReference(angles, -0.25f, i[0], q[0]);
        Rotation.Apply<Lanes512>(angles, -0.25f, i[1], q[1]);
        Rotation.Apply<LanesNative>(angles, -0.25f, i[2], q[2]);

        AssertAgree(i, 2e-6);
        AssertAgree(q, 2e-6);
    }

    private static float[] Ramp(int length) => [.. Enumerable.Range(0, length).Select(n => MathF.Sin(n))];

    private static void AssertAgree(float[][] results, double tolerance) =>
        Assert.All(results[1..], result =>
            Assert.Equal(results[0], result, (expected, actual) => Math.Abs(expected - actual) <= tolerance)
        );

    private static void CheckElementary<T>()
        where T : unmanaged, ILanes<T>
    {
        static double Lane(T value) => T.Sum(value & LaneSpans.First<T>(1));
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            float x = (float)((random.NextDouble() - 0.5) * (trial % 2 == 0 ? 240 : 3)),
                power = MathF.Pow(2, x);
            LaneMath.SinCosTurns(T.Create(x), out T sin, out T cos);
            Assert.Equal(1, Lane(LaneMath.Exp2(T.Create(x))) / Math.Pow(2, x), 5e-7);
            Assert.Equal(Math.Log2(power), Lane(LaneMath.Log2(T.Create(power))), 3e-7 * Math.Max(1, Math.Abs(x)));
            Assert.Equal(Math.Sin(Math.Tau * x), Lane(sin), 5e-7);
            Assert.Equal(Math.Cos(Math.Tau * x), Lane(cos), 5e-7);
        }
    }
}
