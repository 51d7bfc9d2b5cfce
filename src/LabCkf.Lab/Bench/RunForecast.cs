using LabCkf.Bench;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>The bench time of a default run, if its twin's first forecast holds.</summary>
/// <param name="TestUploads">For the decoder and the final test.</param>
/// <param name="SecondsPerUpload">With its first capture.</param>
/// <param name="Recaptures">Further captures of what has been uploaded.</param>
internal sealed record RunForecast(int TestUploads, double SecondsPerUpload, int Recaptures, double SecondsPerCapture)
{
    private const int TestedConstellations = 3;

    public int TrainingUploads { get; } = 2;

    public double Seconds => ((TrainingUploads + TestUploads) * SecondsPerUpload) + (Recaptures * SecondsPerCapture);

    /// <summary>Times the second upload, since the first also pays for compiling and for the set-up.</summary>
    public static async Task<RunForecast> MeasureAsync(
        BenchChannel channel,
        int order,
        TimeProvider clock,
        CancellationToken ct
    )
    {
        async Task<double> SecondsOfAsync(ChannelQuery query)
        {
            long began = clock.GetTimestamp();
            await channel.SendAsync(query with { MayRecapture = true }, ct);
            return clock.GetElapsedTime(began).TotalSeconds;
        }

        ChannelCapabilities bench = channel.Capabilities;
        var uploads = new CheckUpload(bench, new Constraints());
        await SecondsOfAsync(uploads.First(Qam.Create(order), seed: 0));
        ChannelQuery timed = uploads.First(Qam.Create(order), seed: 1);
        (double uploadSeconds, double captureSeconds) = (await SecondsOfAsync(timed), await SecondsOfAsync(timed));

        TestSize size = new TestSize().WithFewUploads(bench, BenchHost.TestOnABench.Symbols, new StopSettings());
        TestSettings test = BenchHost.TestOnABench with { Runs = size.Runs ?? BenchHost.TestOnABench.Runs };
        int testUploads = TestedConstellations * AlternatingTest.Uploads(bench, test);
        int decoderCaptures = (int)Math.Ceiling((double)DecoderFitting.Symbols(order) / bench.MaxBatchSymbols);
        return size.Captures is { } captures
            ? new(1 + testUploads, uploadSeconds, decoderCaptures + (testUploads * (captures - 1)), captureSeconds)
            : new(decoderCaptures + testUploads, uploadSeconds, 0, captureSeconds);
    }

    public override string ToString()
    {
        string time =
            Seconds < 90 ? Invariant($"{Seconds:0} seconds")
            : Seconds < 5400 ? Invariant($"{Seconds / 60:0} minutes")
            : Invariant($"{Seconds / 3600:0.0} hours");
        string captures =
            Recaptures == 0 ? "" : Invariant($", and {Recaptures} more captures at {SecondsPerCapture:0.00} s");
        return $"A default run will take about {time}: "
            + Invariant($"{TrainingUploads} uploads to train and {TestUploads} to test, ")
            + Invariant($"at {SecondsPerUpload:0.00} s each{captures}.");
    }
}
