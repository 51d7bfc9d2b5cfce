using System.Numerics;

namespace LabCkf.Tests;

public class ConstellationTests
{
    [Fact]
    public void Sixteen_QAM_has_the_textbook_radii() =>
        Assert.Equal(
            [0.447, 1.000, 1.342],
            Points(Qam.Create(16)).Select(point => Math.Round(point.Magnitude, 3)).Distinct().Order()
        );

    [Fact]
    public void IPM_of_64_points_has_five_rings() =>
        Assert.Equal(
            [5, 10, 15, 18, 16],
            Points(Ipm.Create(64)).GroupBy(point => Math.Round(point.Magnitude, 6)).Select(ring => ring.Count())
        );

    [Fact]
    public void Both_baselines_give_distinct_points_at_unit_power_for_every_order()
    {
        foreach (int order in Enumerable.Range(4, 253))
        {
            foreach (Complex[] points in new[] { Points(Qam.Create(order)), Points(Ipm.Create(order)) })
            {
                Assert.Equal(order, points.Distinct().Count());
                Assert.Equal(1, points.Average(point => point.Magnitude * point.Magnitude), 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(4, 4)]
    [InlineData(8, 2)]
    [InlineData(12, 4)]
    [InlineData(32, 4)]
    [InlineData(64, 4)]
    [InlineData(128, 4)]
    [InlineData(5, 1)]
    public void QAM_has_the_symmetry_of_its_grid(int order, int fold) => Assert.Equal(fold, Qam.Create(order).Symmetry);

    [Theory]
    [InlineData(0.005, 4)]
    [InlineData(0.02, 1)]
    public void Symmetry_is_judged_to_a_hundredth(double shift, int fold)
    {
        double[] coordinates = Qam.Create(64).Coordinates.ToArray();
        coordinates[0] += shift;
        Assert.Equal(fold, new Constellation(coordinates).Symmetry);
    }

    [Fact]
    public void Unusable_points_or_labels_are_refused()
    {
        Assert.Throws<BadInputException>(() => new Constellation(new double[8]));
        Assert.Throws<BadInputException>(() => new Constellation([1, 0, 0, 1, -1, 0, 0, double.NaN]));
        Assert.Throws<BadInputException>(() => new Constellation([1, 0, 0, 1]));
        Assert.Throws<BadInputException>(() => new Constellation([1, 0, 0, 1, -1, 0, 0, -1], [0, 1, 1, 3]));
    }

    private static Complex[] Points(Constellation constellation) =>
        [.. Enumerable.Range(0, constellation.Order).Select(point => constellation[point])];
}
