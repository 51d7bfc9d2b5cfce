using LabCkf.VirtualBench;

namespace LabCkf.Dsp.Tests;

/// <summary>
/// Uploads through the virtual bench's link, without its instruments. It shares no code with the receiver.
/// </summary>
internal static class LabLink
{
    public const double SnrDb = 20;

    /// <summary>Noise and two lasers, and nothing else.</summary>
    public static readonly VirtualLinkSettings Clean = VirtualLinkSettings.Ideal with
    {
        SnrDb = SnrDb,
        LinewidthHz = 100e3,
        FrequencyOffsetHz = 200e6,
        ClockPpm = 20,
        RandomDelay = true,
    };

    /// <summary>A loop of 32 768 symbols.</summary>
    public static Trial Upload(Multiplexing multiplexing = Multiplexing.None, Frame[] frames = null, Frame[] onY = null)
    {
        var plan = new UploadPlan(Trial.Format with { Multiplexing = multiplexing }, Trial.M8195A, new(80e9, 1 << 24));
        frames ??= Trial.QamFrames(14, 2048);
        onY ??= multiplexing == Multiplexing.FourOutputs ? Trial.QamFrames(14, 2048, seed: 2) : [];
        Upload upload = new Transmitter().Shape(new(plan, frames, 1) { FramesOnY = onY });
        return new Trial(plan, [.. frames, .. multiplexing == Multiplexing.DelayAndAdd ? frames : onY], upload);
    }

    public static Capture Capture(this Trial trial, VirtualLinkSettings link, int channels = 2, ulong seed = 1)
    {
        double amplitudeVpp = 2 * link.ReferenceDriveVrms / trial.Plan.Format.DriveRms;
        var volts = new float[channels][];
        var request = new ScopeRequest(80e9, trial.Upload.CaptureSamples, [.. Enumerable.Range(1, channels)]);
        new LinkCapture(link, request, seed).Run(
            [.. trial.Upload.Outputs.Select(samples => new AwgOutput(samples, trial.Plan.AwgRateHz, amplitudeVpp, 0))],
            link.ReferencePowerDbm,
            (channel, samples) => volts[channel - 1] = samples.ToArray()
        );
        return new Capture(volts, 1 / 80e9);
    }

    public static Reception Through(this Trial trial, VirtualLinkSettings link, int channels = 2, ulong seed = 1) =>
        new Receiver().Receive(trial.Capture(link, channels, seed), trial.Upload);

    /// <summary>
    /// Holds both the report and the frames themselves to an SNR: never far under it, and never over it.
    /// </summary>
    public static LinkReport Reaches(this Trial trial, double snrDb, Reception reception)
    {
        Assert.True(reception.Accepted, reception.Rejection?.Message);
        Assert.All(reception.Link.Each, link => Assert.InRange(link.SnrDb - snrDb, -0.2, 0.1));
        Assert.Equal(trial.Frames.Count, reception.Frames.Count);
        Assert.InRange(trial.Measure(reception, 32).SnrDb - snrDb, -0.25, 0.1);
        return reception.Link;
    }
}
