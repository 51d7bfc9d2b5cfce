using LabCkf.Numerics;

namespace LabCkf.Tests;

public class ShrunkAverageTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    [InlineData(128)]
    public void Noise_alone_all_but_never_passes_for_a_gradient(int dimension) =>
        Assert.InRange(Estimates(dimension, mean: 0).Count(estimate => estimate.Any(value => value != 0)), 0, 3);

    [Theory]
    [InlineData(1)]
    [InlineData(128)]
    public void A_clear_gradient_is_kept_nearly_whole(int dimension) =>
        Assert.Equal(1, Estimates(dimension, mean: 1).Last().Average(), 0.2);

    private static IEnumerable<double[]> Estimates(int dimension, double mean)
    {
        var random = new SeededRandom(1);
        var average = new ShrunkAverage(dimension);
        for (int iteration = 0; iteration < 2000; iteration++)
        {
            average.Fade(0.9);
            for (int pair = 0; pair < 24; pair++)
            {
                average.Add([.. Enumerable.Range(0, dimension).Select(_ => mean + random.NextGaussian())], 1);
            }

            yield return average.Estimate();
        }
    }
}
