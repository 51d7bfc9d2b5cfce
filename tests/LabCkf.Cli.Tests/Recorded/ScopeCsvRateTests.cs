using System.Text;
using LabCkf.Bench;
using static System.FormattableString;

namespace LabCkf.Cli.Tests;

/// <summary>Which column of a text capture is time, and what the sample rate is.</summary>
public sealed class ScopeCsvRateTests
{
    private const int Rows = 4000;
    private const double IntervalSeconds = 12.5e-12;

    [Theory]
    [InlineData("Sampling Frequency (Hz)=,80000000000", ',')]
    [InlineData("# fs = 80 GSa/s", ',')]
    [InlineData("\"Sample Rate\",\"80000\",\"MS/s\"", ',')]
    [InlineData("Model: X1, sample_rate_ghz: 80, Points: 4000", ',')]
    [InlineData("AWG sample rate,64e9\nSample Interval,CH1:1.25e-11", ',')]
    [InlineData("Sampling period [ps];12,5", ';')]
    [InlineData("Points\tdt\n4000 pts\t1.25e-11", '\t')]
    [InlineData("% XInc 1.25e-11", ' ')]
    public void The_rate_is_found_in_a_header(string header, char separator)
    {
        IReadOnlyList<SavedTrace> traces = Read($"{header}\nI{separator}Q", n =>
            $"{n * 37 % 101}{separator}{n * 59 % 101}"
        );

        Assert.Equal(1, traces[1].IntervalSeconds.Value / IntervalSeconds, 1e-12);
    }

    [Theory]
    [InlineData("Sample Interval,1.25e-11\nTIME,CH1", 1e-12)]
    [InlineData("TIME,CH1", 1e-3)]
    [InlineData("", 1e-3)]
    public void Times_rounded_to_a_few_values_still_give_the_rate(string header, double tolerance)
    {
        SavedTrace trace = Assert.Single(
            Read(header, n => $"{1.00003e-4 + (n * IntervalSeconds):0.0000e00},{Signal(n)}")
        );

        Assert.Equal(1, trace.IntervalSeconds.Value / IntervalSeconds, tolerance);
        Assert.Null(trace.RateNote);
    }

    [Fact]
    public void The_times_of_a_thinned_record_overrule_its_header_with_a_note()
    {
        SavedTrace trace = Read("Sample Interval,1.25e-11\nTIME,CH1", n => $"{2 * n * IntervalSeconds},{Signal(n)}")[0];

        Assert.Equal(2, trace.IntervalSeconds.Value / IntervalSeconds, 1e-9);
        Assert.Contains("states 80 GSa/s, but its times give 40 GSa/s", trace.RateNote, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Second,Volt,Volt", 0.002)]
    [InlineData("", 0.002)]
    [InlineData("", 0.0001)]
    public void A_signal_that_rises_slowly_is_not_time(string header, double radiansPerRow)
    {
        double Slow(int n) => Math.Round(Math.Sin(n * radiansPerRow), 2);

        IReadOnlyList<SavedTrace> traces = Read(header, n => $"{n * IntervalSeconds},{Slow(n)},{Signal(n)}");

        Assert.Equal(2, traces.Count);
        Assert.Equal(Enumerable.Range(0, Rows).Select(n => (float)Slow(n)), Assert.Single(traces[0].Segments));
        Assert.Equal(1, traces[0].IntervalSeconds.Value / IntervalSeconds, 1e-9);
    }

    [Fact]
    public void A_slow_signal_gives_no_rate_where_there_are_no_times() =>
        Assert.Equal(
            [null, null],
            Read("", n => $"{Math.Sin(n * 0.002)},{Signal(n)}").Select(trace => trace.IntervalSeconds)
        );

    [Fact]
    public void Unheaded_times_that_start_again_mark_segments() =>
        Assert.Equal(4, Assert.Single(Read("", n => $"{n % 1000 * IntervalSeconds},{Signal(n)}")).Segments.Count);

    [Fact]
    public void An_interleaved_iq_record_is_two_channels()
    {
        IReadOnlyList<SavedTrace> traces = Read("IQ_centerFrequency,1e6\nTIME,CH1", n =>
            $"{n * IntervalSeconds},{Signal(n)}"
        );

        Assert.Equal([Signal(1), Signal(3)], traces[1].Segments[0][..2]);
        Assert.Equal(2, traces[1].IntervalSeconds.Value / IntervalSeconds, 1e-9);
    }

    private static float Signal(int row) => ((row * 37 % 101) - 50) / 64f;

    private static IReadOnlyList<SavedTrace> Read(string header, Func<int, FormattableString> row)
    {
        string text = string.Join('\n', [header, .. Enumerable.Range(0, Rows).Select(n => Invariant(row(n)))]);
        return ScopeFile.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), "a.csv");
    }
}
