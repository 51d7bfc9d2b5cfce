using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Chooses the kind of twin that stands in for a bench.</summary>
internal static class BenchTwins
{
    public static IReadOnlyCollection<string> DriveKeys { get; } =
    [BenchParameters.AmplitudeKey, BenchParameters.HeadroomKey];

    public static bool MovesTransmitter(OperatingPoint point) =>
        point.Predistortion is not null || point.Settings.Keys.Any(DriveKeys.Contains);

    public static ITwinFitter For(Experiment experiment, BenchSettings bench, ChannelCapabilities channel)
    {
        bool tunesTransmitter =
            experiment.Predistortion is not null || experiment.Tune?.Any(each => DriveKeys.Contains(each.Key)) == true;
        return For(experiment, bench.Signal, bench.Awg.AmplitudeVpp, channel, tunesTransmitter);
    }

    /// <remarks>It needs no instrument.</remarks>
    /// <param name="tunesTransmitter">The captures may differ in their drive or their pre-distortion.</param>
    public static ITwinFitter For(
        Experiment experiment,
        SignalSection signal,
        double amplitudeVpp,
        ChannelCapabilities channel,
        bool tunesTransmitter
    )
    {
        var plain = new SymbolTwinFitter(channel, experiment.Recovery);

        // On a link with no memory such a method repeats each symbol, which saves it much time.
        if (experiment.Method.NeedsRepeatedNoise && !tunesTransmitter)
        {
            return plain;
        }

        Drive DriveAt(OperatingPoint point) =>
            new(
                point.Find(BenchParameters.AmplitudeKey) ?? amplitudeVpp,
                point.Find(BenchParameters.HeadroomKey) ?? signal.HeadroomDb
            );
        var known = new TwinBench(
            new TwinTransmitter(new TwinPulse(signal.RollOff), channel.BlocksMean, DriveAt),
            new TwinReceiver(experiment.Recovery, channel.BlocksMean),
            signal.EqualiserTaps
        );
        return new WaveformTwinFitter(plain, known, DriveKeys) { IsAlwaysUsed = tunesTransmitter };
    }
}
