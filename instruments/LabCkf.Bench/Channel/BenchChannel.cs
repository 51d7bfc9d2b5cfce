using System.Runtime.ExceptionServices;
using LabCkf.Dsp;
using LabCkf.Numerics;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Samples beyond full scale, over the captures that became measurements.</summary>
internal readonly record struct ClippingCount(long DacClipped, long DacSamples, long AdcClipped, long AdcSamples);

/// <summary>The channel made of instruments. A query is packed into as few uploads as the memories allow.</summary>
internal sealed class BenchChannel(
    BenchLink link,
    RecoveryChoice recovery,
    Parameters instruments,
    Action<ChannelEvent> report
) : IChannel
{
    public const double NotableClippedFraction = 1e-3;

    /// <summary>One being shaped, one at the instruments and one being received.</summary>
    private const int UploadsInFlight = 3;

    private readonly Lock _counting = new();
    private readonly HashSet<string> _warned = [];
    private ChannelUsage _usage;
    private long _waveforms;
    private (Played Waveform, Measurement Measurement)? _recapturable;

    public ChannelCapabilities Capabilities { get; } =
        FramePacking.Capabilities(link.Plan, recovery, instruments) with
        {
            QueriesAtOnce = Math.Clamp(4_000_000 / link.Plan.MaxBatchSymbols, UploadsInFlight, 32),
            BlocksMean = link.Coupling == Coupling.Ac,
            CanRecapture = true,
        };

    public ChannelUsage Usage => _usage with { Uploads = link.Uploads };

    public ClippingCount Clipping { get; private set; }

    /// <summary>Null until a capture has been accepted.</summary>
    public KeptCapture? LastCapture { get; private set; }

    public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation) =>
        (await SendEachAsync([query], cancellation))[0];

    /// <summary>Sends queries in order, no two sharing a capture. Our work overlaps the instruments'.</summary>
    public async Task<IReadOnlyList<ReceivedFrame>[]> SendEachAsync(
        IReadOnlyList<ChannelQuery> queries,
        CancellationToken cancellation
    )
    {
        if (queries.Any(query => query.RepeatNoise))
        {
            throw new ArgumentException("A bench cannot repeat its noise.", nameof(queries));
        }

        foreach (ChannelQuery query in queries)
        {
            Capabilities.Parameters.Require(query.OperatingPoint.Settings, "A query");
        }

        ReceivedFrame[][] received = [.. queries.Select(query => new ReceivedFrame[query.Frames.Count])];
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? failure = null;
        var uploads = new List<Task>();
        foreach ((ChannelQuery query, ReceivedFrame[] results) in queries.Zip(received))
        {
            double dataShare = recovery.At(query.OperatingPoint).DataShare;
            foreach (int[] frames in FramePacking.Pack(query, link.Plan.MaxBatchSymbols, dataShare, Capabilities.Lanes))
            {
                await (uploads.Count >= UploadsInFlight ? uploads[^UploadsInFlight] : Task.CompletedTask);
                uploads.Add(stop.IsCancellationRequested ? Task.CompletedTask : GuardedAsync(query, frames, results));
            }
        }

        // Nothing may still be talking to an instrument when the caller goes on to the safe state.
        await Task.WhenAll(uploads);
        cancellation.ThrowIfCancellationRequested();
        failure?.Throw();
        return received;

        async Task GuardedAsync(ChannelQuery query, int[] frames, ReceivedFrame[] results)
        {
            try
            {
                await SendUploadAsync(query, frames, results, stop.Token);
            }
            catch (Exception error)
            {
                Exception cause =
                    error is InstrumentException ? new ChannelFailedException(error.Message, error) : error;
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(cause), null);
                await stop.CancelAsync();
            }
        }
    }

    /// <summary>Puts the count of uploads and of clipped samples on the record.</summary>
    public void ReportTotals()
    {
        string dac = Invariant($"{Clipping.DacClipped} of {Clipping.DacSamples} at the DAC");
        string scope = Invariant($"{Clipping.AdcClipped} of {Clipping.AdcSamples} at the scope");
        report(new(EventKind.Note, Invariant($"{link.Uploads} uploads in all. Samples clipped: {dac}, {scope}.")));
    }

    private async Task SendUploadAsync(ChannelQuery query, int[] order, ReceivedFrame[] results, CancellationToken ct)
    {
        FrameRotation RotationOf(int index) => FrameRotation.Of(query, index, Capabilities);
        Frame[] frames = [.. order.Select(index => RotationOf(index).Apply(query.Frames[index]))];
        ulong seed = SeededRandom.Derive(query.Seed, -1, _waveforms++);
        ICarrierRecovery receiver = recovery.At(query.OperatingPoint);
        Frame[] onLine = [.. frames.Select(frame => receiver.OnLine(frame, Capabilities.BlocksMean))];
        var payload = new Payload(onLine, query.OperatingPoint)
        {
            FramesOnY = FramePacking.CountOnY(query, order, Capabilities.Lanes),
        };
        var played = new Played(frames, receiver.DataShare, query.OperatingPoint);
        Measurement measurement = await (
            query.MayRecapture && _recapturable is ({ } last, { } earlier) && last.IsSameWaveform(played)
                ? link.MeasureAgainAsync(earlier, payload, seed, ct)
                : link.MeasureAsync(payload, seed, ct)
        );
        bool isRepeat = ReferenceEquals(measurement.Upload, _recapturable?.Measurement.Upload);
        link.Keeper?.Offer(measurement.Capture, measurement.Upload, payload, CaptureKeeper.PurposeOf(query, isRepeat));
        _recapturable = query.MayRecapture ? (played, measurement) : null;
        IReadOnlyList<ReceivedFrame> equalised = measurement.Reception.Frames!;
        LastCapture = new KeptCapture(frames, equalised, measurement.Reception.Link!, receiver)
        {
            BlocksMean = Capabilities.BlocksMean,
        };
        if (query.IsTest && equalised[0].LostMeanOf(frames[0].Constellation))
        {
            WarnOfLostMean(frames[0].Constellation);
        }

        Arrival?[] arrivals =
        [
            .. onLine.Zip(equalised, (sent, samples) => query.KeepsArrivals ? Arrival.CopyOf(sent, samples) : null),
        ];
        ReceivedFrame[] recovered = receiver.RecoverUpload(measurement.Upload, frames, equalised, query.IsTest);
        foreach ((int index, ReceivedFrame frame, Arrival? arrival) in order.Zip(recovered, arrivals))
        {
            results[index] = RotationOf(index).Undo(frame) with { Arrival = arrival };
        }

        Count(query with { Frames = frames }, measurement.Upload, measurement.Capture);
    }

    private void Count(ChannelQuery sent, Upload upload, Capture capture)
    {
        lock (_counting)
        {
            _usage += ChannelUsage.Of(sent);
            Clipping = new(
                Clipping.DacClipped + upload.Waveforms.Sum(waveform => waveform.ClippedSamples),
                Clipping.DacSamples + ((long)upload.Outputs.Count * upload.I.Length),
                Clipping.AdcClipped + capture.ClippedSamples,
                Clipping.AdcSamples + ((long)capture.Length * capture.Volts.Count)
            );
            WarnOnce("DAC", upload.ClippedFraction, "Raise 'signal.headroom_db'.");
            WarnOnce("scope", capture.ClippedFraction, "Raise 'scope.range_v', or look for what made the signal grow.");
        }
    }

    private void WarnOfLostMean(Constellation constellation)
    {
        lock (_counting)
        {
            if (_warned.Add("mean"))
            {
                report(new(EventKind.Warning, LinkAdvice.LostMean(constellation)));
            }
        }
    }

    private void WarnOnce(string converter, double clippedFraction, string remedy)
    {
        if (clippedFraction > NotableClippedFraction && _warned.Add(converter))
        {
            report(
                new(
                    EventKind.Warning,
                    Invariant($"The {converter} clipped {100 * clippedFraction:0.00}% of an upload's samples. {remedy}")
                )
            );
        }
    }

    private sealed record Played(Frame[] Frames, double DataShare, OperatingPoint Point)
    {
        public bool IsSameWaveform(Played other) =>
            Frames.SequenceEqual(other.Frames, ReferenceEqualityComparer.Instance)
            && DataShare == other.DataShare
            && Point.Predistortion == other.Point.Predistortion
            && Point.Find(BenchParameters.HeadroomKey) == other.Point.Find(BenchParameters.HeadroomKey)
            && Point.Find(CalibrationSection.StrengthKey) == other.Point.Find(CalibrationSection.StrengthKey);
    }
}
