using System.Diagnostics;
using LabCkf.Dsp;
using LabCkf.Numerics;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>The frames of one upload as they go on the line, and the settings that they go at.</summary>
internal sealed record Payload(IReadOnlyList<Frame> Frames, OperatingPoint OperatingPoint);

/// <summary>One upload, what the scope saw of it, and what the receiver made of that.</summary>
internal sealed record Measurement(Upload Upload, Capture Capture, Reception Reception);

/// <summary>Takes one upload's frames through the instruments, again and again until a capture passes every check.</summary>
/// <remarks>Callers take turns at the instruments in the order of calling, and shape and receive outside their turn.</remarks>
/// <param name="probeSeed">Unlike that of the last command, whose waveform the instruments may still hold.</param>
internal sealed class BenchLink(
    BenchSettings bench,
    Converters converters,
    OpticalPath optics,
    ulong probeSeed,
    Action<ChannelEvent> report
) : IDisposable
{
    /// <summary>A rejected capture this far below the last good one is darkness, whatever its spectrum.</summary>
    private const double DarkShareOfRms = 0.5;
    private const long ProbeStream = -3;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly BenchFollower _follower = new(bench, converters, optics);
    private long _probes;

    /// <summary>As the bench file states it, or else null until <see cref="CouplingProbe"/> has measured it.</summary>
    public Coupling? Coupling { get; set; } = bench.Signal.Coupling;

    public BenchFollower Follower => _follower;

    public UploadPlan Plan => converters.Plan;

    public long Uploads => converters.Uploads;

    /// <summary>
    /// Sends QAM, fits the scope's range to it and returns the capture even if it is rejected. A bench that is
    /// merely dark or miscabled is for the caller to explain, not to wait for. Nothing else may be in flight.
    /// </summary>
    /// <param name="alter">Gives the waveform to play in place of the one that was shaped.</param>
    public async Task<Measurement> ProbeAsync(Payload payload, Func<Upload, Upload> alter, CancellationToken ct)
    {
        const int Tries = 3;
        Measurement? probe = null;
        var retries = new RetryBudget(bench.Recovery, report);
        for (int attempt = 0; attempt < Tries && probe?.Reception.Accepted != true; attempt++)
        {
            Upload upload = alter(Shape(payload, SeededRandom.Derive(probeSeed, ProbeStream, _probes++)));
            await retries.RunAsync(
                async () =>
                {
                    await _follower.MoveAsync(payload.OperatingPoint, ct);
                    if (converters.Playing != upload || !await converters.IsPlayingAsync(ct))
                    {
                        await converters.PlayAsync(upload, ct);
                    }

                    await optics.RestoreAsync(ct);
                    await converters.FitRangeAsync(ct);
                    await optics.MarkNormalAsync(ct);
                    Capture capture = await converters.CaptureAsync(upload.CaptureSamples, ct);
                    probe = Receive(upload, null, capture, await optics.InspectAsync(ct), _follower.LevelDb);
                },
                ct
            );
        }

        return probe!;
    }

    /// <param name="seed">Of the preamble; it must differ from call to call.</param>
    /// <exception cref="ChannelFailedException">The retries ran out, or the light stayed away too long.</exception>
    public async Task<Measurement> MeasureAsync(Payload payload, ulong seed, CancellationToken ct)
    {
        Task<Upload> shaping = Task.Run(() => Shape(payload, seed), CancellationToken.None);
        Upload? upload = null,
            previous;
        Capture capture;
        LightProblem? light;
        double levelDb;
        await _turn.WaitAsync(ct);
        try
        {
            (upload, previous) = (await shaping, converters.Playing);
            await _follower.MoveAsync(payload.OperatingPoint, ct);
            await converters.PlayAsync(upload, ct);
            capture = await CaptureAsync(upload, ct);
            (light, levelDb) = (await optics.InspectAsync(ct), _follower.LevelDb);
        }
        catch (Exception error) when (RetryBudget.IsWorthRepeating(error))
        {
            return await RepeatAsync(payload, seed, new Failure(error.Message) { StillGood = upload }, ct);
        }
        finally
        {
            _turn.Release();
        }

        Measurement first = await Task.Run(() => Receive(upload, previous, capture, light, levelDb), ct);
        if (first.Reception.Accepted)
        {
            return first;
        }

        await _turn.WaitAsync(ct);
        try
        {
            // Darkness costs no retry, and is judged afresh: another caller may have seen the light come back meanwhile.
            Rejection rejection = first.Reception.Rejection;
            if (rejection.Kind == RejectionKind.NoLight)
            {
                report(new("fault", rejection.Message));
            }

            return await RepeatAsync(
                payload,
                seed,
                new Failure(rejection.Kind == RejectionKind.NoLight ? null : rejection.Message),
                ct
            );
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Captures what <paramref name="last"/> left playing. At any doubt the frames are uploaded afresh.</summary>
    public async Task<Measurement> MeasureAgainAsync(
        Measurement last,
        Payload payload,
        ulong seed,
        CancellationToken ct
    )
    {
        await _turn.WaitAsync(ct);
        try
        {
            await _follower.MoveAsync(payload.OperatingPoint, ct);
            if (converters.Playing == last.Upload)
            {
                Capture capture = await CaptureAsync(last.Upload, ct);

                // The preamble is the same as before, so only the noise can show that the scope has triggered.
                bool isStale = capture.Volts[0].AsSpan().SequenceEqual(last.Capture.Volts[0]);
                if (
                    !isStale
                    && Receive(last.Upload, null, capture, await optics.InspectAsync(ct), _follower.LevelDb)
                        is { Reception.Accepted: true } again
                )
                {
                    return again;
                }
            }
        }
        catch (Exception error) when (RetryBudget.IsWorthRepeating(error))
        {
            return await RepeatAsync(payload, seed, new Failure(error.Message), ct);
        }
        finally
        {
            _turn.Release();
        }

        return await MeasureAsync(payload, seed, ct);
    }

    public void Dispose() => _turn.Dispose();

    // A range fitted to darkness would clip, but the next move starts again from the last good capture's.
    private async Task<Capture> CaptureAsync(Upload playing, CancellationToken ct)
    {
        if (_follower.NeedsNewRange)
        {
            await converters.FitRangeAsync(ct);
        }

        return await converters.CaptureAsync(playing.CaptureSamples, ct);
    }

    private Upload Shape(Payload payload, ulong seed)
    {
        OperatingPoint values = payload.OperatingPoint;
        return Transmitter.Shape(
            Plan,
            payload.Frames,
            seed,
            values.Predistortion,
            values.Find(BenchParameters.HeadroomKey),
            Coupling
        );
    }

    private async Task<Measurement> RepeatAsync(Payload payload, ulong seed, Failure failure, CancellationToken ct)
    {
        var retries = new RetryBudget(bench.Recovery, report);

        // One clock for all of this upload's pauses, or a flickering light would never reach the limit.
        var paused = new Stopwatch();
        for (int attempt = 1; ; attempt++)
        {
            if (failure.IsDark)
            {
                await WaitForLightAsync(failure.Message!, paused, retries, ct);
            }
            else if (failure.Message is not null)
            {
                await retries.SpendAsync(failure.Message, ct);
            }

            Upload? upload = null,
                previous = converters.Playing;
            try
            {
                await optics.RestoreAsync(ct);
                await _follower.MoveAsync(payload.OperatingPoint, ct);

                // After a fault of the scope's alone, the upload need not be paid for twice.
                bool reuse =
                    failure.StillGood is not null
                    && failure.StillGood == previous
                    && await converters.IsPlayingAsync(ct);
                upload = reuse ? previous! : Shape(payload, SeededRandom.Derive(seed, attempt));
                if (!reuse)
                {
                    await converters.PlayAsync(upload, ct);
                }

                Capture capture = await CaptureAsync(upload, ct);
                Measurement measurement = Receive(
                    upload,
                    reuse ? null : previous,
                    capture,
                    await optics.InspectAsync(ct),
                    _follower.LevelDb
                );
                if (measurement.Reception.Accepted)
                {
                    return measurement;
                }

                // An AWG that was power-cycled is dark too, and no waiting mends that.
                Rejection rejection = measurement.Reception.Rejection;
                failure = new(rejection.Message)
                {
                    IsDark = rejection.Kind == RejectionKind.NoLight && await converters.IsPlayingAsync(ct),
                };
            }
            catch (Exception error) when (RetryBudget.IsWorthRepeating(error))
            {
                failure = new(error.Message) { StillGood = upload };
            }
        }
    }

    private async Task WaitForLightAsync(string cause, Stopwatch paused, RetryBudget retries, CancellationToken ct)
    {
        report(new("pause", $"Paused until the light is back. {cause}"));
        paused.Start();
        for (bool dark = true; dark; )
        {
            if (paused.Elapsed.TotalSeconds >= bench.Recovery.MaxPauseSeconds)
            {
                throw new ChannelFailedException(
                    Invariant(
                        $"The light did not come back within 'recovery.max_pause_s', {bench.Recovery.MaxPauseSeconds} s. {cause}"
                    )
                );
            }

            await Task.Delay(TimeSpan.FromSeconds(bench.Recovery.LightPollSeconds), ct);
            await retries.RunAsync(async () => dark = await IsStillDarkAsync(ct), ct);
        }

        report(new("continue", Invariant($"Carrying on after a pause of {paused.Elapsed.TotalSeconds:0} s.")));
    }

    /// <summary>Looks without uploading.</summary>
    private async Task<bool> IsStillDarkAsync(CancellationToken ct)
    {
        await optics.RestoreAsync(ct);
        if (!await converters.IsPlayingAsync(ct))
        {
            return false;
        }

        Upload playing = converters.Playing!;
        return await optics.InspectAsync(ct) is not null
            || Receive(
                playing,
                null,
                await converters.CaptureAsync(playing.CaptureSamples, ct),
                null,
                _follower.LevelDb
            ).Reception.Rejection?.Kind == RejectionKind.NoLight;
    }

    /// <summary>The receiver's verdict, overruled by what the optical instruments said just after the capture.</summary>
    private Measurement Receive(Upload upload, Upload? previous, Capture capture, LightProblem? light, double levelDb)
    {
        var receiver = new ReceiverSettings { EqualiserTaps = bench.Signal.EqualiserTaps, Coupling = Coupling };
        Reception reception = Receiver.Receive(capture, upload, receiver, previous);
        double rmsVolts = BenchFollower.RmsVolts(reception.Levels);
        Rejection? rejection =
            light is not null
                ? new(
                    light.IsDark ? RejectionKind.NoLight : RejectionKind.PoorFit,
                    $"The capture was not used: {light.Description}."
                )
            : reception.Rejection?.Kind is RejectionKind.CouldNotAlign or RejectionKind.PoorFit
            && rmsVolts < DarkShareOfRms * _follower.LeastRmsVolts(levelDb)
                ? new(
                    RejectionKind.NoLight,
                    "The scope sees less than half of the level that it had. Check the light and the fibres."
                )
            : reception.Rejection;
        if (rejection is null)
        {
            _follower.Saw(reception.Levels, levelDb);
        }

        return new Measurement(
            upload,
            capture,
            rejection is null ? reception : reception with { Frames = null, Rejection = rejection }
        );
    }

    /// <param name="Message">Null for one that does not count against the retries.</param>
    private sealed record Failure(string? Message)
    {
        public bool IsDark { get; init; }

        /// <summary>An upload against which nothing is known.</summary>
        public Upload? StillGood { get; init; }
    }
}
