using LabCkf.Numerics;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>The promotion rule alone, on made-up frames whose true rates are known.</summary>
public sealed class TrialTests
{
    private const double BurstBits = 0.4;

    [Theory]
    [InlineData(0, 0, 0, 0.01)]
    [InlineData(-0.01, 0.1, 0.1, 0.005)]
    // It is the better of the two until a false lock shows, and the other has none.
    [InlineData(-0.01, 0, 0.06, 0.02)]
    public void A_challenger_that_is_no_better_seldom_wins(
        double leadBits,
        double serviceBursts,
        double challengerBursts,
        double mostWins
    ) => Assert.InRange(Wins(leadBits, serviceBursts, challengerBursts), 0, mostWins);

    [Theory]
    [InlineData(0.02, 0)]
    [InlineData(0.1, 0.1)]
    public void A_challenger_that_is_clearly_better_wins(double leadBits, double bursts) =>
        Assert.InRange(Wins(leadBits, bursts, bursts), 0.9, 1);

    [Fact]
    public void The_noise_is_the_standard_error_of_the_pairs()
    {
        Trial trial = default(Trial).Add([5, 5], [5.1, 5.3]).Add([4, 4], [4.2, 4.6]);

        // The leads are 0.1, 0.3, 0.2 and 0.6, whose variance is 0.14/3.
        Assert.Equal(0.3, trial.GainBits, 1e-12);
        Assert.Equal(Math.Sqrt(0.14 / 3 / 4), trial.NoiseBits, 1e-12);
    }

    // Each pair's symbols give it a lead of its own, the same in every capture and zero on average.
    [Theory]
    [InlineData(0, 0.02, 0, 0.01)]
    [InlineData(0, 0, 0, 0.01)]
    [InlineData(0.02, 0, 0.9, 1)]
    public void Captures_of_one_upload_cannot_prove_the_luck_of_its_symbols(
        double leadBits,
        double luckBits,
        double leastWins,
        double mostWins
    )
    {
        const int Trials = 2000;
        var random = new SeededRandom(1);
        bool Won()
        {
            var pairs = new RecapturedPairs(8);
            double[] leads = [.. Enumerable.Range(0, 8).Select(_ => leadBits + (luckBits * random.NextGaussian()))];
            (Trial trial, Verdict verdict) = (default, Verdict.Open);
            while (verdict == Verdict.Open)
            {
                trial = pairs.Add(
                    trial,
                    new double[8],
                    [.. leads.Select(lead => lead + (0.018 * random.NextGaussian()))]
                );
                verdict = trial.Judge(new TrackSettings(), burstBits: 0.03);
            }

            return verdict == Verdict.Better;
        }

        Assert.InRange(Enumerable.Range(0, Trials).Count(_ => Won()) / (double)Trials, leastWins, mostWins);
    }

    /// <param name="serviceBursts">The share of frames that lose <see cref="BurstBits"/>.</param>
    private static double Wins(double leadBits, double serviceBursts, double challengerBursts)
    {
        const int Trials = 2000;
        var random = new SeededRandom(1);
        double[] Frames(double meanBits, double bursts) =>
            [
                .. Enumerable
                    .Range(0, 8)
                    .Select(_ =>
                        meanBits
                        + (0.013 * random.NextGaussian())
                        + (BurstBits * (bursts - (random.NextDouble() < bursts ? 1 : 0)))
                    ),
            ];
        bool Won()
        {
            for (Trial trial = default; ; )
            {
                trial = trial.Add(Frames(5, serviceBursts), Frames(5 + leadBits, challengerBursts));
                if (
                    trial.Judge(new TrackSettings(), challengerBursts > 0 ? BurstBits : 0.03)
                    is not Verdict.Open
                        and var verdict
                )
                {
                    return verdict == Verdict.Better;
                }
            }
        }

        return Enumerable.Range(0, Trials).Count(_ => Won()) / (double)Trials;
    }
}
