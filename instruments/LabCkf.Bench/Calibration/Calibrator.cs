using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Bench;

/// <summary>A calibration, and QAM without and with its pre-emphasis at the same drive.</summary>
internal sealed record CalibrationTrial(
    Calibration Calibration,
    TransmitterResponse Response,
    Measurement Before,
    Measurement After,
    long Uploads
);

/// <summary>Measures a transmitter in four uploads: QAM, a sounding, silence, and QAM with the pre-emphasis.</summary>
/// <param name="session">With no pre-emphasis.</param>
/// <param name="seed">Unlike that of the last command.</param>
internal sealed class Calibrator(BenchSession session, ulong seed)
{
    private const int QamOrder = 64;
    private const int QamSymbols = 65_536;

    /// <summary>A capture that fails is taken again, which costs no upload.</summary>
    private const int Tries = 3;

    private const int MostLoopsACapture = 8;

    /// <summary>So many give the noise's level to 0.05 dB, and a reflection in it down to −40 dB.</summary>
    private const int SilentLoops = 16;

    /// <summary>No cable reflects this much, and undoing it would cost much of the drive.</summary>
    private const double MostEchoDb = -6;

    private const double MostQuadratureDeg = 30;
    private const double HarmlessDispersionSymbols = 1;

    private static readonly ReceiverSettings Checks = new();

    private UploadPlan Plan => session.Converters.Plan;

    /// <exception cref="ChannelFailedException">The sounding did not come through.</exception>
    public async Task<CalibrationTrial> RunAsync(string measured, CancellationToken ct)
    {
        Frame[] qam = session.ProbeFrames(Qam.Create(QamOrder), QamSymbols);
        Measurement before = await SendAsync(qam, ct);
        TransmitterResponse response = await MeasureAsync(before, ct);
        RequireSound(response);
        var calibration = new Calibration
        {
            Measured = measured,
            SetUp = CalibratedSetUp.Of(session.Testbed, Plan),
            EndsToldApart = response.EndsToldApart,
            Tributaries = response.Tributaries,
        };
        session.PreEmphasis = calibration.For(calibration.SetUp, session.Testbed.Settings.Calibration.Strength);
        return new CalibrationTrial(calibration, response, before, await SendAsync(qam, ct), session.Uploads);
    }

    private static ChannelFailedException Failure(string cause) => new($"Nothing was calibrated. {cause}");

    private static void RequireSound(TransmitterResponse response)
    {
        if (
            response.Tributaries.Select(each => each.StrongestEcho).MaxBy(echo => echo?.Db) is { Db: > MostEchoDb } copy
        )
        {
            throw Failure(
                FormattableString.Invariant(
                    $"A copy of the signal comes {copy.DelayNs:0.0#} ns late, too strong to undo. "
                ) + "Look for an open cable, or block the delayed arm of an emulator."
            );
        }

        if (response.Tributaries.Any(each => !(Math.Abs(each.QuadratureDeg) < MostQuadratureDeg)))
        {
            throw Failure("I and Q are far from a right angle. Set the modulator's bias with labckf bench play.");
        }
    }

    private async Task<Measurement> SendAsync(Frame[] frames, CancellationToken ct)
    {
        Upload upload = session.Shape(frames);
        for (int attempt = 1; ; attempt++)
        {
            Measurement seen = await session.LookAsync(upload, fitsRange: true, ct);
            if (seen.Reception.Accepted || attempt == Tries)
            {
                return seen;
            }
        }
    }

    private async Task<TransmitterResponse> MeasureAsync(Measurement qam, CancellationToken ct)
    {
        int tributaries = qam.Upload.Outputs.Count;
        var sounding = new Sounding(Plan, tributaries, SeededRandom.Derive(seed, 0));
        double dispersionSymbols = qam.Reception.Link?.DispersionSymbols ?? SearchDispersion(qam);
        var search = new SoundingSearch(sounding, dispersionSymbols);

        FieldReading[] readings = [];
        string? Unfound(Capture capture, LightProblem? light) =>
            light is not null ? $"The sounding could not be used: {light.Description}."
            : (readings = search.Find(capture)).Length > 0 ? null
            : qam.Reception.Rejection?.Message
                ?? "The sounding is not in the capture. Check that the AWG plays the new waveform.";
        Upload sound = Playing(qam.Upload, sounding, sounding.Waveform);
        Capture sounded = await CaptureAsync(sound, sounding, Unfound, ct);

        // The meter may well find a modulator dark that is not driven.
        string? Unquiet(Capture capture, LightProblem? light) =>
            light is { IsDark: false } ? $"The silence could not be used: {light.Description}."
            : search.Find(capture).Length == 0 ? null
            : "The capture shows the upload before this one. Check that the AWG plays the new waveform.";
        Upload silence = Playing(qam.Upload, sounding, _ => new float[sound.I.Length]);
        var silences = new List<Capture>();
        while (silences.Sum(capture => LoopsIn(capture, sounding)) < SilentLoops)
        {
            silences.Add(await CaptureAsync(silence, sounding, Unquiet, ct));
        }

        FieldResponse[] fields = FieldResponse.OfEach(sounding, dispersionSymbols, readings, sounded, silences);

        // Dispersion that is left spoils the timing of the scope's channels. An emulator's copy hides it.
        double leftSymbols =
            Plan.Format.Multiplexing == Multiplexing.DelayAndAdd
                ? 0
                : fields.MaxBy(field => field.Power(0))!.DispersionLeftSymbols(sounding);
        dispersionSymbols += leftSymbols;
        if (
            Math.Abs(leftSymbols) > HarmlessDispersionSymbols
            && new SoundingSearch(sounding, dispersionSymbols).Find(sounded) is [_, ..] better
        )
        {
            (readings, fields) = (better, FieldResponse.OfEach(sounding, dispersionSymbols, better, sounded, silences));
        }

        RequireEveryTributary(fields, tributaries);
        return new TransmitterFit(sounding, fields).Fit(endsToldApart: readings.All(each => each.Turns));
    }

    /// <summary>For QAM that the receiver refused, as it does a gross skew.</summary>
    private double SearchDispersion(Measurement qam)
    {
        var stated = new Tuning(0, Plan.Format.DispersionSymbols);
        if (qam.Reception.Rejection?.Kind is not (RejectionKind.PoorFit or RejectionKind.CouldNotAlign))
        {
            return stated.DispersionSymbols;
        }

        var frontEnd = new FrontEnd(qam.Capture, qam.Reception.Levels, Plan.Format, qam.Upload.Loop.Length);
        return (WideSearch.Find(frontEnd, qam.Upload.Loop, stated) ?? stated).DispersionSymbols;
    }

    private void RequireEveryTributary(FieldResponse[] fields, int tributaries)
    {
        const double LeastShare = 0.1;
        double[] powers = [.. Enumerable.Range(0, tributaries).Select(each => fields.Sum(field => field.Power(each)))];
        if (Array.FindIndex(powers, power => !(power > LeastShare * powers.Max())) is >= 0 and int weak)
        {
            throw Failure(
                $"AWG output {session.Testbed.Settings.AwgOutputs[weak]} arrives 10 dB or more below the others. "
                    + "Check its cable and its driver, and 'channels' in [awg] and [scope]."
            );
        }
    }

    private int LoopsIn(Capture capture, Sounding sounding) =>
        (int)((FieldReading.EndOf(capture, Plan.Format) - FieldReading.MarginSymbols) / sounding.LoopSymbols);

    /// <summary>An upload like another, with other samples and a capture of several of their loops.</summary>
    private Upload Playing(Upload like, Sounding sounding, Func<int, float[]> waveform) =>
        like with
        {
            I = waveform(0),
            Q = waveform(1),
            Y = like.Y is null ? null : like.Y with { I = waveform(2), Q = waveform(3) },
            CaptureSamples = Math.Min(
                Plan.MaxCaptureSamples,
                Plan.CaptureSamples(MostLoopsACapture * sounding.LoopSymbols, longestFrameSymbols: 0)
            ),
        };

    /// <param name="problem">What is wrong with a capture that is whole, or null.</param>
    private async Task<Capture> CaptureAsync(
        Upload upload,
        Sounding sounding,
        Func<Capture, LightProblem?, string?> problem,
        CancellationToken ct
    )
    {
        for (int attempt = 1; ; attempt++)
        {
            // The range stays as it was fitted to QAM, so that the scope adds the same noise to every capture.
            (Capture capture, LightProblem? light) = await session.CaptureRawAsync(upload, fitsRange: false, ct);
            string? fault =
                LoopsIn(capture, sounding) < 1 || !capture.Volts.All(volts => volts.All(float.IsFinite))
                    ? "The capture is too short, or holds samples that are not numbers. Check the scope."
                : capture.ClippedFraction > Checks.MaxClippedFraction
                    ? "The scope clips. Widen its range or attenuate the signal."
                : problem(capture, light);
            if (fault is null)
            {
                return capture;
            }

            session.Testbed.Report(attempt < Tries ? new(EventKind.Fault, fault) : throw Failure(fault));
        }
    }
}
