using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Bench;

/// <summary>The frames of one upload as they go on the line, and the settings that they go at.</summary>
internal sealed record Payload(IReadOnlyList<Frame> Frames, OperatingPoint OperatingPoint)
{
    /// <summary>With four AWG outputs, the last so many of the frames go on Y.</summary>
    public int FramesOnY { get; init; }
}

/// <summary>One upload, what the scope saw of it, and what the receiver made of that.</summary>
internal sealed record Measurement(Upload Upload, Capture Capture, Reception Reception);

/// <summary>Shapes, plays, captures and receives one upload, again and again until it passes every check.</summary>
/// <remarks>Callers take turns at the instruments in order, and shape and receive outside their turn.</remarks>
/// <param name="probeSeed">Unlike that of the last command, whose waveform the instruments may still hold.</param>
internal sealed class BenchLink(
    Testbed testbed,
    BenchDsp dsp,
    IPlayAndCapture converters,
    OpticalPath optics,
    ulong probeSeed
) : IDisposable
{
    /// <summary>A rejected capture this far below the last good one is darkness, whatever its spectrum.</summary>
    private const double DarkShareOfRms = 0.5;
    private const long ProbeStream = -3;
    private const int ProbeTries = 3;

    private readonly SemaphoreSlim _turn = new(1);
    private long _probes;

    // What is on the outputs, as far as is known.
    private (Upload Upload, double AmplitudeVpp)? _playing;

    /// <summary>As the bench file states it, or else null until <see cref="CouplingProbe"/> has measured it.</summary>
    public Coupling? Coupling { get; set; } = testbed.Settings.Signal.Coupling;

    public BenchFollower Follower { get; } = new(testbed, converters, optics);

    public UploadPlan Plan => converters.Plan;

    /// <summary>Is offered each capture that a query was answered from. Null where none is kept.</summary>
    public CaptureKeeper? Keeper { get; set; }

    /// <summary>Waveforms sent to the AWG, repeats included.</summary>
    public long Uploads { get; private set; }

    /// <summary>
    /// Fits the scope's range to these frames and returns the capture even if it is rejected. A bench that is
    /// merely dark or miscabled is for the caller to explain, not to wait for. Nothing else may be in flight.
    /// </summary>
    /// <param name="alter">Gives the waveform to play in place of the one that was shaped.</param>
    public async Task<Measurement> ProbeAsync(Payload payload, Func<Upload, Upload> alter, CancellationToken ct)
    {
        Measurement? probe = null;
        var retries = new RetryBudget(testbed);
        for (int attempt = 0; attempt < ProbeTries && probe?.Reception.Accepted != true; attempt++)
        {
            Upload upload = alter(ShapeProbe(payload));
            async Task TryAsync() => probe = Receive(await PlayAndCaptureAsync(upload, payload, isProbe: true, ct));
            await retries.RunAsync(TryAsync, ct);
        }

        return probe!;
    }

    /// <summary>A waveform for <see cref="LookAsync"/>, with a preamble of its own.</summary>
    public Upload ShapeProbe(Payload payload) => Shape(payload, SeededRandom.Derive(probeSeed, ProbeStream, _probes++));

    /// <summary>One capture and its verdict, good or bad. It uploads only if the waveform is not playing.</summary>
    /// <param name="fitsRange">The scope's range and the meter's normal reading are taken afresh.</param>
    public async Task<Measurement> LookAsync(Upload upload, bool fitsRange, CancellationToken ct) =>
        Receive(await ShootAsync(upload, fitsRange, ct));

    /// <summary>The same for a waveform that holds no frames, and so is not for the receiver.</summary>
    public async Task<(Capture Capture, LightProblem? Light)> CaptureRawAsync(
        Upload upload,
        bool fitsRange,
        CancellationToken ct
    )
    {
        Shot shot = await ShootAsync(upload, fitsRange, ct);
        return (shot.Capture, shot.Light);
    }

    /// <param name="seed">Of the preamble; it must differ from call to call.</param>
    /// <exception cref="ChannelFailedException">The retries ran out, or the light stayed away too long.</exception>
    public async Task<Measurement> MeasureAsync(Payload payload, ulong seed, CancellationToken ct)
    {
        Task<Upload> shaping = Task.Run(() => Shape(payload, seed), CancellationToken.None);
        Shot shot;
        using (await TakeTurnAsync(ct))
        {
            Upload upload = await shaping;
            try
            {
                shot = await PlayAndCaptureAsync(upload, payload, isProbe: false, ct);
            }
            catch (Exception error) when (RetryBudget.IsWorthRepeating(error))
            {
                return await RepeatAsync(payload, seed, new Failure(error.Message) { StillGood = upload }, ct);
            }
        }

        Measurement first = await Task.Run(() => Receive(shot), ct);
        if (first.Reception.Rejection is not { } rejection)
        {
            return first;
        }

        using (await TakeTurnAsync(ct))
        {
            if (rejection.Kind != RejectionKind.NoLight)
            {
                return await RepeatAsync(payload, seed, new Failure(rejection.Message), ct);
            }

            // Darkness costs no retry, and is judged afresh: another caller may have seen the light come back.
            testbed.Report(new(EventKind.Fault, rejection.Message));
            return await RepeatAsync(payload, seed, new Failure(null), ct);
        }
    }

    /// <summary>Captures what <paramref name="last"/> left playing. At any doubt it uploads afresh.</summary>
    public async Task<Measurement> MeasureAgainAsync(
        Measurement last,
        Payload payload,
        ulong seed,
        CancellationToken ct
    )
    {
        using (await TakeTurnAsync(ct))
        {
            try
            {
                if (_playing?.Upload == last.Upload)
                {
                    Shot shot = await PlayAndCaptureAsync(last.Upload, payload, isProbe: false, ct);

                    // The preamble is the same as before, so only the noise can show that the scope has triggered.
                    bool isStale = shot.Capture.Volts[0].AsSpan().SequenceEqual(last.Capture.Volts[0]);
                    if (!isStale && Receive(shot) is { Reception.Accepted: true } again)
                    {
                        return again;
                    }
                }
            }
            catch (Exception error) when (RetryBudget.IsWorthRepeating(error))
            {
                return await RepeatAsync(payload, seed, new Failure(error.Message), ct);
            }
        }

        return await MeasureAsync(payload, seed, ct);
    }

    public void Dispose() => _turn.Dispose();

    private Upload Shape(Payload payload, ulong seed) =>
        dsp.Transmitter.Shape(
            new UploadRequest(
                Plan,
                [.. payload.Frames.SkipLast(payload.FramesOnY)],
                seed,
                payload.OperatingPoint.Predistortion
            )
            {
                FramesOnY = [.. payload.Frames.TakeLast(payload.FramesOnY)],
                HeadroomDb = payload.OperatingPoint.Find(BenchParameters.HeadroomKey),
                Coupling = Coupling,
                PreEmphasis = Follower.PreEmphasisAt(payload.OperatingPoint),
            }
        );

    private async Task<Shot> ShootAsync(Upload upload, bool fitsRange, CancellationToken ct)
    {
        Shot? shot = null;
        async Task TryAsync() => shot = await PlayAndCaptureAsync(upload, new([], OperatingPoint.None), fitsRange, ct);
        await new RetryBudget(testbed).RunAsync(TryAsync, ct);
        return shot!;
    }

    /// <summary>The one way to the instruments. Call in turn. Safe to repeat after a fault.</summary>
    /// <param name="isProbe">The scope's range and the meter's normal reading are taken from this waveform.</param>
    private async Task<Shot> PlayAndCaptureAsync(Upload upload, Payload payload, bool isProbe, CancellationToken ct)
    {
        await Follower.MoveAsync(payload.OperatingPoint, ct);
        Upload? previous = null;
        if (!await IsPlayingAsync(upload, ct))
        {
            (previous, _playing) = (_playing?.Upload, null);
            testbed.WarnOfLostLog();
            Uploads++;
            await converters.PlayAsync(upload, Follower.AmplitudeVpp, ct);
            _playing = (upload, Follower.AmplitudeVpp);
        }

        if (isProbe)
        {
            await optics.RestoreAsync(ct);
            await converters.FitRangeAsync(ct);
            await optics.MarkNormalAsync(ct);
        }
        else if (Follower.NeedsNewRange)
        {
            // A range fitted to darkness would clip, but the next move starts again from the last good capture's.
            await converters.FitRangeAsync(ct);
        }

        return await CaptureAsync(upload, previous, ct);
    }

    private async Task<Shot> CaptureAsync(Upload playing, Upload? previous, CancellationToken ct)
    {
        Capture capture = await converters.CaptureAsync(playing.CaptureSamples, ct);
        return new Shot(playing, previous, capture, await optics.InspectAsync(ct), Follower.LevelDb);
    }

    /// <summary>The receiver's verdict, overruled by what the optical instruments said after the capture.</summary>
    private Measurement Receive(Shot shot)
    {
        Reception reception = dsp.Receiver.Receive(shot.Capture, shot.Upload, shot.Previous);
        if (Overrule(shot, reception) is { } rejection)
        {
            reception = reception with { Frames = null, Rejection = rejection };
        }
        else if (reception.Accepted)
        {
            Follower.Saw(reception.Levels, shot.LevelDb);
        }

        return new Measurement(shot.Upload, shot.Capture, reception);
    }

    private Rejection? Overrule(Shot shot, Reception reception)
    {
        if (shot.Light is { } light)
        {
            RejectionKind kind = light.IsDark ? RejectionKind.NoLight : RejectionKind.PoorFit;
            return new(kind, $"The capture was not used: {light.Description}.");
        }

        if (reception.Accepted)
        {
            return ReceivedFrameChecks.Of(reception.Frames, shot.Upload);
        }

        const string Faint = "The scope sees less than half of the level that it had. Check the light and the fibres.";
        bool isUnexplained = reception.Rejection.Kind is RejectionKind.CouldNotAlign or RejectionKind.PoorFit;
        bool isFaint = BenchFollower.RmsVolts(reception.Levels) < DarkShareOfRms * Follower.LeastRmsVolts(shot.LevelDb);
        return isUnexplained && isFaint ? new(RejectionKind.NoLight, Faint) : null;
    }

    private async Task<Measurement> RepeatAsync(Payload payload, ulong seed, Failure failure, CancellationToken ct)
    {
        var retries = new RetryBudget(testbed);
        for (int attempt = 1; ; attempt++)
        {
            if (failure.IsDark)
            {
                await retries.WaitForLightAsync(failure.Message!, () => IsStillDarkAsync(ct), ct);
            }
            else if (failure.Message is not null)
            {
                await retries.SpendAsync(failure.Message, ct);
            }

            Upload? upload = null;
            try
            {
                await optics.RestoreAsync(ct);

                // After a fault of the scope's alone, the upload need not be paid for twice.
                bool canReuse = await IsPlayingAsync(failure.StillGood, ct);
                upload = canReuse ? failure.StillGood! : Shape(payload, SeededRandom.Derive(seed, attempt));
                Measurement measurement = Receive(await PlayAndCaptureAsync(upload, payload, isProbe: false, ct));
                if (measurement.Reception.Rejection is not { } rejection)
                {
                    return measurement;
                }

                // An AWG that was power-cycled is dark too, and no waiting mends that.
                bool isDark = rejection.Kind == RejectionKind.NoLight && await IsPlayingAsync(upload, ct);
                failure = new(rejection.Message) { IsDark = isDark };
            }
            catch (Exception error) when (RetryBudget.IsWorthRepeating(error))
            {
                failure = new(error.Message) { StillGood = upload };
            }
        }
    }

    /// <summary>Looks without uploading.</summary>
    private async Task<bool> IsStillDarkAsync(CancellationToken ct)
    {
        await optics.RestoreAsync(ct);
        if (_playing?.Upload is not { } playing || !await IsPlayingAsync(playing, ct))
        {
            return false;
        }

        if (await optics.InspectAsync(ct) is not null)
        {
            return true;
        }

        Measurement look = Receive(await CaptureAsync(playing, previous: null, ct));
        return look.Reception.Rejection?.Kind == RejectionKind.NoLight;
    }

    /// <summary>Whether this waveform is on the outputs, at the amplitude that is now wanted.</summary>
    private async Task<bool> IsPlayingAsync(Upload? upload, CancellationToken ct) =>
        _playing is { } playing
        && playing.Upload == upload
        && playing.AmplitudeVpp == Follower.AmplitudeVpp
        && await converters.IsPlayingAsync(ct);

    private async Task<Turn> TakeTurnAsync(CancellationToken ct)
    {
        await _turn.WaitAsync(ct);
        return new Turn(_turn);
    }

    private readonly struct Turn(SemaphoreSlim turn) : IDisposable
    {
        public void Dispose() => turn.Release();
    }

    /// <summary>A capture, and all that the receiver and the checks must know of that moment.</summary>
    private sealed record Shot(Upload Upload, Upload? Previous, Capture Capture, LightProblem? Light, double LevelDb);

    /// <param name="Message">Null for one that does not count against the retries.</param>
    private sealed record Failure(string? Message)
    {
        public bool IsDark { get; init; }

        /// <summary>An upload against which nothing is known.</summary>
        public Upload? StillGood { get; init; }
    }
}
