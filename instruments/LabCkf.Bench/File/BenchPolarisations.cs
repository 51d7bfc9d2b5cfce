using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>What a bench file must say for two polarisations, and what a command may ask of it.</summary>
internal static class BenchPolarisations
{
    private const string Key = "signal.multiplexing";

    /// <summary>Four AWG outputs mean two polarisations unless the file says otherwise.</summary>
    public static BenchSettings Completed(BenchSettings bench) =>
        bench is { Signal.Multiplexing: null, Awg.Channels.Count: 4 } ? With(bench, Multiplexing.FourOutputs) : bench;

    public static void Check(BenchFile file)
    {
        BenchSettings bench = file.Settings;
        Multiplexing multiplexing = bench.Signal.Format.Multiplexing;
        if (multiplexing == Multiplexing.FourOutputs && bench.Awg.Channels.Count != 4)
        {
            throw file.Error(Key, "\"four-outputs\" needs four 'awg.channels'. Give XI, XQ, YI and YQ.");
        }

        if (multiplexing == Multiplexing.DelayAndAdd && bench.Awg.Channels.Count != 2)
        {
            throw file.Error(Key, "an emulator copies one polarisation, so it needs two 'awg.channels'. Give I and Q.");
        }

        if (multiplexing != Multiplexing.None && bench.Scope.Channels.Count != 4)
        {
            throw file.Error(
                "scope.channels",
                "two polarisations need four 'scope.channels'. Give XI, XQ, YI and YQ, such as [1, 2, 3, 4]."
            );
        }

        if (bench.Signal.TransmitterSkewYPs is not null && bench.Awg.Channels.Count != 4)
        {
            throw file.Error(
                "signal.transmitter_skew_y_ps",
                "'transmitter_skew_y_ps' has no effect without four 'awg.channels'. Remove it."
            );
        }
    }

    /// <param name="polarisations">Null for as many as the file sends.</param>
    public static BenchFile WithPolarisations(this BenchFile file, int? polarisations) =>
        (polarisations, file.Settings.Signal.Format.Multiplexing) switch
        {
            (1, not Multiplexing.None) => file with { Settings = With(file.Settings, Multiplexing.None) },
            (2, Multiplexing.None) => throw file.Error(
                "awg.channels",
                "two polarisations are asked for, and this bench sends one. Give four 'awg.channels' "
                    + "(XI, XQ, YI, YQ), or multiplexing = \"delay-and-add\" in [signal] for an emulator."
            ),
            _ => file,
        };

    private static BenchSettings With(BenchSettings bench, Multiplexing multiplexing) =>
        bench with
        {
            Signal = bench.Signal with { Multiplexing = multiplexing },
        };
}
