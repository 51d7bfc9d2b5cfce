using LabCkf.Bench;

namespace LabCkf.Wiring;

/// <summary>Receives a scope's saved captures of an exported waveform, for a twin.</summary>
internal static class SavedCaptures
{
    // More would slow the fit, and add little.
    private const int MostSymbols = 1 << 19;

    public static CapturedLink Load(
        TwinSettings settings,
        int? polarisations,
        Action<ChannelEvent> report,
        CancellationToken cancellation
    )
    {
        var choices = new RecordedChoices
        {
            ScopeChannels = settings.ScopeChannels,
            SampleRateHz = settings.SampleRateHz,
            DispersionPsPerNm = settings.DispersionPsPerNm,
            Polarisations = polarisations,
        };
        string[] files = [.. settings.Capture!];
        Recording recording = CaptureRecording.Load(settings.Of, files, choices, cancellation);
        foreach (ChannelEvent note in recording.Notes)
        {
            report(note);
        }

        Arrival[] arrivals =
        [
            .. recording
                .Received.SelectMany(frame => new[] { frame.Arrival, frame.DelayedCopy?.Arrival })
                .OfType<Arrival>(),
        ];
        var setUp = new CaptureSetUp
        {
            Signal = WaveformFile.Load(settings.Of).Reference.Signal,
            Bench = OperatingPoint.None.Settings,
            Tuned = OperatingPoint.None.Settings,
        };
        Arrival[] used = [.. arrivals.Take(Math.Max(1, MostSymbols / arrivals[0].Length))];
        return new CapturedLink(files, setUp, [new Observation(used, OperatingPoint.None)]);
    }
}
