using LabCkf.Bench;
using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>Receives a scope's saved captures of an exported waveform or of a user's sequence, for a twin.</summary>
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
            SymbolRateBaud = settings.SymbolRateBaud,
            RollOff = settings.RollOff,
            Polarisations = polarisations,
        };
        string[] files = [.. settings.Capture!];
        bool isExport = settings is { SymbolRateBaud: null, RollOff: null };
        Recording recording = isExport
            ? CaptureRecording.Load(settings.Of, files, choices, cancellation)
            : SequenceRecording.Load(target: null, ArrayPath.Parse(settings.Of), files, choices, cancellation);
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
            Signal = isExport
                ? WaveformFile.Load(settings.Of).Reference.Signal
                : new() { SymbolRateBaud = settings.SymbolRateBaud!.Value, RollOff = settings.RollOff!.Value },
            Bench = OperatingPoint.None.Settings,
            Tuned = OperatingPoint.None.Settings,
        };
        Arrival[] used = [.. arrivals.Take(Math.Max(1, MostSymbols / arrivals[0].Length))];
        return new CapturedLink(files, setUp, [new Observation(used, OperatingPoint.None)]);
    }
}
