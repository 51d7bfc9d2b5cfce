using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class ResultsNotesTests
{
    private static readonly ScoreResult Qam = new()
    {
        Figures = new()
        {
            ["mi"] = Bits(-1),
            ["mi_slip_free"] = Bits(3.6),
            ["mi_pilot_aided"] = Bits(3.5),
        },
    };

    [Fact]
    public void With_a_rival_it_names_the_rows_to_quote_and_gives_no_other_gain()
    {
        TestResults results = OnABench(3.7) with
        {
            Rival = new(Qam) { Name = "ps-qam" },
            GainOverRival = Bits(0.2),
        };

        Assert.StartsWith("Quote the rows \"Trained\" and \"Rival ps-qam, pilot-aided\".", results.Notes().First());
        Assert.DoesNotContain(results.Notes(), note => note.StartsWith("Gain over", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(3.4, true)]
    [InlineData(3.495, false)]
    [InlineData(3.55, false)]
    public void Without_a_rival_it_gives_one_gain_and_advice_after_a_loss(double rateBits, bool isBeaten)
    {
        string[] notes = [.. OnABench(rateBits).Notes()];

        Assert.StartsWith(
            "Gain over pilot-aided QAM",
            Assert.Single(notes, note => note.StartsWith("Gain over", StringComparison.Ordinal))
        );
        Assert.Equal(isBeaten, notes.Any(note => note.Contains("--shaping joint", StringComparison.Ordinal)));
    }

    private static Estimate Bits(double mean) => new() { Mean = mean, Ci95 = 0.01 };

    private static TestResults OnABench(double rateBits) =>
        new()
        {
            Name = "Trained",
            Test = new TestExtent(4, 1000),
            Figures = new() { ["mi"] = Bits(rateBits) },
            Baselines = new() { ["qam"] = Qam },
            GainOverQam = Bits(rateBits + 1),
            GainOverSlipFreeQam = Bits(rateBits - 3.6),
            GainOverPilotAidedQam = Bits(rateBits - 3.5),
        };
}
