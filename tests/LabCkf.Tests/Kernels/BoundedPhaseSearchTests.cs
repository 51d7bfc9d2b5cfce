using LabCkf.Numerics;

namespace LabCkf.Tests;

public class BoundedPhaseSearchTests
{
    public enum Layout
    {
        Scattered,
        Grid,
        Ring,
        Line,
        Coincident,
        DenseCore,
        OneFarPoint,
    }

    public static TheoryData<Layout> Layouts => [.. Enum.GetValues<Layout>()];

    [Theory]
    [InlineData(Layout.Scattered, 64, 36, 40, 1, 2048, 0.1)]
    [InlineData(Layout.Scattered, 1024, 36, 40, 1, 700, 0.1)]
    [InlineData(Layout.Grid, 1024, 12, 1, 1, 150, 0.02)]
    [InlineData(Layout.Grid, 64, 36, 64, 4, 2048, 0.1)]
    [InlineData(Layout.Grid, 64, 36, 40, 1, 500, 0)] // Four phases tie.
    [InlineData(Layout.Grid, 4, 4, 9, 4, 100, 0.3)] // One phase is left.
    [InlineData(Layout.Scattered, 16, 1024, 20, 1, 100, 0.1)]
    [InlineData(Layout.Scattered, 16, 2, 4096, 1, 5000, 0.3)]
    [InlineData(Layout.Scattered, 64, 17, 2, 1, 300, 20)] // Nearly all samples lie beyond the table and the cells.
    public void Every_choice_minimises_the_windowed_distance(
        Layout layout,
        int order,
        int phases,
        int window,
        int sectors,
        int length,
        double sigma
    )
    {
        var random = new SeededRandom(1);
        Points alphabet = Alphabet(layout, order, random);
        AssertExact(alphabet, Samples(alphabet, length, sigma, random), phases, window, sectors);
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void That_holds_for_random_sizes_noise_and_outliers(Layout layout)
    {
        var random = new SeededRandom(2 + (ulong)layout);
        for (int trial = 0; trial < 25; trial++)
        {
            Points alphabet = Alphabet(layout, 4 + random.Next(100), random);
            double sigma = Math.Pow(10, 0.5 - (4 * random.NextDouble()));
            Points samples = Samples(alphabet, 1 + random.Next(500), sigma, random);
            samples.I[random.Next(samples.I.Length)] *= MathF.Pow(10, random.Next(5));
            int sectors = 1 << random.Next(3);
            AssertExact(alphabet, samples, sectors * (2 + random.Next(20)), 1 + random.Next(100), sectors);
        }
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void No_bound_exceeds_its_distance(Layout layout)
    {
        const int Length = 1600;
        const int Phases = 24;
        var random = new SeededRandom(3);
        Points alphabet = Alphabet(layout, 64, random);
        Points samples = Samples(alphabet, Length, 0.1, random);
        (samples.I[0], samples.Q[0], samples.Q[1], samples.I[2], samples.Q[3]) = (0, 0, 0, 0, 1e-12f);
        double[,] distances = Distances(alphabet, samples, Phases, Phases);
        int row = LaneSpans.WholeVectors<LanesNative>(Phases);
        using var nearest = new NearestPoints<LanesNative>(alphabet.Set);
        using var table = new DistanceTable<LanesNative>(nearest, Phases, row, samples.Set);
        float[] sums = new float[2 * row];
        double slack = 0;

        for (int n = 0; n <= Length - LanesNative.Count; n++)
        {
            table.SumBounds(samples.Set.Slice(n, LanesNative.Count), sums);
            for (int phase = 0; phase < Phases; phase++)
            {
                double distance = distances[n, phase];
                Assert.True(sums[row + phase] < distance + (2e-6 * (1 + distance)), $"Sample {n}, phase {phase}");
                slack += (distance - sums[row + phase]) / (Length * Phases);
            }
        }

        // Loose bounds would still give the right phases, but slowly.
        Assert.InRange(slack, -1e-6, 0.03 * nearest.Spacing * nearest.Spacing);
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void No_cell_misses_a_nearest_point(Layout layout)
    {
        const int Length = 4800;
        var random = new SeededRandom(4);
        Points alphabet = Alphabet(layout, 300, random);
        Points places = Samples(alphabet, Length, 0.7, random);
        (float[] wide, float[] narrow) = (new float[Length], new float[Length]);
        using var wideCells = new NearestPoints<Lanes512>(alphabet.Set);
        using var narrowCells = new NearestPoints<LanesNative>(alphabet.Set);

        wideCells.SquaredDistances(places.Set, (1, 0), wide);
        narrowCells.SquaredDistances(places.Set, (1, 0), narrow);

        double[,] distances = Distances(alphabet, places, 1, 1);
        Assert.All(wide, (distance, n) => Assert.Equal(distances[n, 0], distance, 1e-6 * distance));
        Assert.All(narrow, (distance, n) => Assert.Equal(distances[n, 0], distance, 1e-6 * distance));
    }

    [Fact]
    public void A_sample_that_is_not_finite_counts_as_zero()
    {
        var random = new SeededRandom(5);
        Points alphabet = Alphabet(Layout.Scattered, 64, random);
        Points samples = Samples(alphabet, 2000, 0.05, random);
        (float[] clean, float[] spoilt) = (new float[2000], new float[2000]);
        (samples.I[100], samples.Q[100], samples.I[112], samples.Q[112]) = (0, 0, 0, 0);
        PhaseSearch.Search(alphabet.Set, samples.Set, 36, 40, clean);
        (samples.I[100], samples.Q[112]) = (float.NaN, float.PositiveInfinity);

        PhaseSearch.Search(alphabet.Set, samples.Set, 36, 40, spoilt);

        Assert.Equal(clean, spoilt);
    }

    [Fact]
    public void A_crowded_alphabet_is_searched_exactly_too()
    {
        const int Window = 64;
        const int Phases = 36;
        var random = new SeededRandom(6);
        Points alphabet = Alphabet(Layout.Scattered, 64, random);
        alphabet.I[0] = 240;
        for (int n = 0; n < 64; n++)
        {
            (alphabet.I[n], alphabet.Q[n]) = (alphabet.I[n] / 30, alphabet.Q[n] / 30);
        }

        Points samples = Samples(alphabet, 600, 0.09, random);
        float[] turns = new float[600];

        PhaseSearch.Search(alphabet.Set, samples.Set, Phases, Window, turns);

        for (int n = 0; n < turns.Length; n += 7)
        {
            double Cost(double phaseTurns) =>
                PhaseSearch.WindowCostReference(alphabet.Set, samples.Set, Window, n, phaseTurns);
            double best = Enumerable.Range(0, Phases).Min(phase => Cost((double)phase / Phases));
            Assert.Equal(best, Cost(turns[n]), 2e-6 * (Window + best));
        }
    }

    private static void AssertExact(Points alphabet, Points samples, int phases, int window, int sectors)
    {
        int length = samples.I.Length;
        (float[] wide, float[] narrow) = (new float[length], new float[length]);
        BoundedPhaseSearch<Lanes512>.Search(alphabet.Set, samples.Set, phases, window, wide, sectors);
        BoundedPhaseSearch<LanesNative>.Search(alphabet.Set, samples.Set, phases, window, narrow, sectors);

        double[,] distances = Distances(alphabet, samples, phases, phases / sectors);
        for (int n = 0; n < length; n++)
        {
            double[] costs = new double[phases / sectors];
            for (int k = Math.Max(0, n - (window / 2)); k < Math.Min(length, n - (window / 2) + window); k++)
            {
                for (int phase = 0; phase < costs.Length; phase++)
                {
                    costs[phase] += distances[k, phase];
                }
            }

            double best = costs.Min();
            Assert.Equal(best, costs[(int)MathF.Round(wide[n] * phases)], 2e-6 * (window + best));
            Assert.Equal(best, costs[(int)MathF.Round(narrow[n] * phases)], 2e-6 * (window + best));
        }
    }

    private static double[,] Distances(Points alphabet, Points samples, int phases, int searched)
    {
        double[,] distances = new double[samples.I.Length, searched];
        for (int n = 0; n < samples.I.Length; n++)
        {
            for (int phase = 0; phase < searched; phase++)
            {
                double turns = (double)phase / phases;
                distances[n, phase] = PhaseSearch.WindowCostReference(alphabet.Set, samples.Set, 1, n, turns);
            }
        }

        return distances;
    }

    private static Points Alphabet(Layout layout, int order, SeededRandom random)
    {
        int side = (int)Math.Ceiling(Math.Sqrt(order));
        double OnGrid(int index) => (index - ((side - 1) / 2.0)) * 2.4 / side;
        double Scatter(double size) => size * random.NextGaussian();
        var points = new Points(new float[order], new float[order]);
        for (int n = 0; n < order; n++)
        {
            (double i, double q) = layout switch
            {
                Layout.Grid => (OnGrid(n % side), OnGrid(n / side)),
                Layout.Ring => Math.SinCos(Math.Tau * n / order),
                Layout.Line => (Scatter(1), 0.2),
                Layout.Coincident => (n % 2, n % 3 == 0 ? -0.5 : 0.5),
                Layout.DenseCore => n % 4 == 0 ? (Scatter(1.4), Scatter(1.4)) : (Scatter(0.05), Scatter(0.05)),
                Layout.OneFarPoint => n == 0 ? (7, 0) : (Scatter(0.3), Scatter(0.3)),
                _ => (Scatter(0.7), Scatter(0.7)),
            };
            (points.I[n], points.Q[n]) = ((float)i, (float)q);
        }

        return points;
    }

    // The phase walks quickly, so that the best test phase often changes within a window.
    private static Points Samples(Points alphabet, int length, double sigma, SeededRandom random)
    {
        var samples = new Points(new float[length], new float[length]);
        double phaseRad = Math.Tau * random.NextDouble();
        for (int n = 0; n < length; n++)
        {
            int point = random.Next(alphabet.I.Length);
            phaseRad += 0.02 * random.NextGaussian();
            (double sin, double cos) = Math.SinCos(phaseRad);
            (float i, float q) = (alphabet.I[point], alphabet.Q[point]);
            samples.I[n] = (float)((i * cos) - (q * sin) + (sigma * random.NextGaussian()));
            samples.Q[n] = (float)((i * sin) + (q * cos) + (sigma * random.NextGaussian()));
        }

        return samples;
    }

    private sealed record Points(float[] I, float[] Q)
    {
        public PointSet Set => new(I, Q);
    }
}
