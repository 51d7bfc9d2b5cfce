using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class BlockRecoveryTests
{
    [Theory]
    [InlineData(40, 1000)]
    [InlineData(33, 1000)]
    [InlineData(64, 65)]
    [InlineData(64, 20)]
    [InlineData(1, 50)]
    public void Each_block_gets_the_phase_that_suits_its_own_symbols_best(int window, int length)
    {
        const int Phases = 12;
        (Constellation alphabet, _, ReceivedFrame received) = NoisyPoints.Draw(32, length, 0.7, 1);
        float[] turns = new float[length];

        BlockPhaseSearch.Search(alphabet.Points, received.Samples, Phases, window, turns);

        for (int start = 0; start < length; start += window)
        {
            int count = Math.Min(window, length - start);
            double Cost(double phaseTurns) =>
                PhaseSearch.WindowCostReference(
                    alphabet.Points,
                    received.Samples.Slice(start, count),
                    2 * count,
                    0,
                    phaseTurns
                );
            double best = Enumerable.Range(0, Phases).Min(phase => Cost((double)phase / Phases));
            Assert.Equal(best, Cost(Assert.Single(turns.Skip(start).Take(count).Distinct())), 2e-6 * window);
        }
    }

    // A NumPy model that shares no code gave 5.00 with blocks, and 4.5 with a sliding window, which slips more.
    [Fact]
    public async Task Slipping_QAM_has_the_rate_of_an_independent_model()
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = 17, WindowSymbols = 64 }, BlockPhaseSearch.Kind);

        Score score = await Evaluator.ScoreAsync(
            channel,
            Qam.Create(64),
            new TestSettings { Runs = 20 },
            1,
            null,
            default
        );

        Assert.Equal(5.00, score.Mi.Mean, 0.02);
    }
}
