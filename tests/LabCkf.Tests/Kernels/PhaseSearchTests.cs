using LabCkf.Numerics;

namespace LabCkf.Tests;

public class PhaseSearchTests
{
    [Theory]
    [InlineData(64, 36, 40, 300)]
    [InlineData(64, 36, 64, 17)]
    [InlineData(5, 7, 1, 65)]
    [InlineData(4, 2, 2, 1)]
    [InlineData(16, 9, 33, 2048)]
    [InlineData(16, 12, 63, 4200)]
    [InlineData(4, 6, 700, 6000)]
    [InlineData(256, 4, 5, 129)]
    public void Every_choice_minimises_the_windowed_distance(int order, int phases, int window, int length) =>
        Check(order, phases, window, length, 1);

    [Fact]
    public void That_holds_for_random_sizes()
    {
        var random = new SeededRandom(2);
        for (ulong trial = 0; trial < 40; trial++)
        {
            Check(4 + random.Next(20), 2 + random.Next(15), 1 + random.Next(70), 1 + random.Next(200), trial);
        }
    }

    private static void Check(int order, int phases, int window, int length, ulong seed)
    {
        // Noise this heavy makes the best phase wander, so that a window that is off by one chooses wrongly.
        (Constellation alphabet, _, ReceivedFrame received) = NoisyPoints.Draw(order, length, 0.7, seed);
        float[] wide = new float[length],
            narrow = new float[length];
        PhaseSearch.Search<Lanes512>(alphabet.Points, received.Samples, phases, window, wide);
        PhaseSearch.Search<LanesNative>(alphabet.Points, received.Samples, phases, window, narrow);

        // In long frames, the ends and the borders between blocks are checked whole and the rest is sampled.
        foreach (
            int n in Enumerable
                .Range(0, length)
                .Where(n =>
                    n < 100
                    || n > length - 100
                    || Math.Abs(Math.IEEERemainder(n, Math.Max(2048, 4 * window))) < 50
                    || n % 37 == 0
                )
        )
        {
            double Cost(double turns) =>
                PhaseSearch.WindowCostReference(alphabet.Points, received.Samples, window, n, turns);
            double best = Enumerable.Range(0, phases).Min(phase => Cost((double)phase / phases));
            Assert.Equal(best, Cost(wide[n]), 2e-6 * window);
            Assert.Equal(best, Cost(narrow[n]), 2e-6 * window);
        }
    }
}
