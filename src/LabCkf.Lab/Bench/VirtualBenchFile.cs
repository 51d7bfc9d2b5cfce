using LabCkf.Bench;
using LabCkf.Runs;
using LabCkf.VirtualBench;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Starts virtual benches, and writes the bench file through which the ordinary drivers reach one.</summary>
internal static class VirtualBenchFile
{
    /// <summary>The factory's code, which the virtual N7776C keeps.</summary>
    public const string LaserCode = "1234";

    private const double AmplitudeVpp = 0.5;

    public static VirtualTestBed? StartIfAsked(BenchRequest request) =>
        request.Bench == Experiment.VirtualBench
            ? Start(
                new VirtualBenchSettings
                {
                    Seed = (long)(request.Seed & long.MaxValue),
                    Link = new VirtualLinkSettings
                    {
                        SnrDb = request.SnrDb,
                        AcCoupled = request.IsVirtualBenchAcCoupled,
                        Polarisations = request.Polarisations ?? 1,
                    },
                }
            )
            : null;

    /// <summary>
    /// Unless the settings state a drive of their own, their SNR holds at that of <see cref="Text"/>.
    /// </summary>
    public static VirtualTestBed Start(VirtualBenchSettings settings, VirtualQuirks? quirks = null)
    {
        double driveVrms =
            AmplitudeVpp
            / 2
            * new SignalSection { SymbolRateBaud = settings.Link.SymbolRateBaud }
                .Format
                .DriveRms;
        bool isStated = settings.Link.ReferenceDriveVrms != new VirtualLinkSettings().ReferenceDriveVrms;
        return VirtualTestBed.Start(
            isStated ? settings : settings with { Link = settings.Link with { ReferenceDriveVrms = driveVrms } },
            quirks
        );
    }

    public static Parameters LinkParameters(VirtualLinkSettings link) => Parameters.Of(DriftSchedule.Table, link);

    /// <summary>Lets a query set the virtual link's own keys, as it sets a model's.</summary>
    public static ExtraSettings LinkOf(VirtualTestBed simulator)
    {
        VirtualLinkSettings own = simulator.Link;
        return new(LinkParameters(own), point => simulator.Link = SettingPath.At(own, DriftSchedule.Table, point));
    }

    public static BenchFile Of(VirtualTestBed bench) => BenchFile.Parse(Text(bench), "the virtual bench");

    public static string Text(VirtualTestBed bench)
    {
        VirtualLinkSettings link = bench.Link;
        string drift = bench.Settings.Drift;
        bool isDiverse = link.ReachesY || drift.Contains("polarisation", StringComparison.OrdinalIgnoreCase);
        int outputQ = bench.Settings.AwgQOutput
            ?? (bench.Awg.Model.StartsWith("M819", StringComparison.Ordinal) ? 4 : 2);

        string outputs = link.HasFourTributaries ? "1, 2, 3, 4" : Invariant($"1, {outputQ}");
        string emulator = link is { Polarisations: 2, HasEmulator: true } ? "\nmultiplexing = \"delay-and-add\"" : "";

        // A missed trigger only shows when its deadline passes.
        string deadline = bench.Settings.FaultRate > 0 ? "timeout_s = 2\noperation_timeout_s = 2\n" : "";
        string InSlot(int slot) => bench.Settings.Mainframe ? Invariant($"slot = {slot}\n") : "";
        string unlock = bench.Laser?.Model == "N7776C" ? $"unlock_code = \"{LaserCode}\"\n" : "";
        string input = bench.PowerMeter?.PowerMeter.SecondInput is null ? "" : "input = 1\n";
        string Table(string name, VirtualInstrument? instrument, FormattableString keys) =>
            instrument is null
                ? ""
                : $"\n[{name}]\naddress = \"{instrument.Resource}\"\nmodel = \"{instrument.Model}\"\n"
                    + $"{deadline}{Invariant(keys)}";

        return Invariant(
                    $"""
                    # Written by labckf bench simulate. Its addresses hold only while that command runs.
                    version = {BenchSettings.CurrentVersion}

                    [signal]
                    symbol_rate_baud = {link.SymbolRateBaud:0.#########e0}
                    dispersion_ps_per_nm = {link.DispersionPsPerNm}{emulator}

                    [limits]
                    max_amplitude_vpp = {AmplitudeVpp}
                    max_laser_power_dbm = 13
                    min_attenuation_db = 3
                    ramp_dwell_s = 0

                    [safe_state]
                    laser_off = true
                    close_shutter = true

                    [recovery]
                    retry_wait_s = 0.1
                    light_poll_s = 0.2

                    """
                )
                .ReplaceLineEndings("\n")
            + Table("awg", bench.Awg, $"channels = [{outputs}]\namplitude_vpp = {AmplitudeVpp}\n")
            + Table("scope", bench.Scope, $"channels = [1, 2{(isDiverse ? ", 3, 4" : "")}]\n")
            + Table(
                "laser",
                bench.Laser,
                $"{InSlot(VirtualMainframe.LaserSlot)}power_dbm = 10\nswitch_on = true\n{unlock}"
            )
            + Table("attenuator", bench.Attenuator, $"{InSlot(VirtualMainframe.AttenuatorSlot)}attenuation_db = 10\n")
            + Table("power_meter", bench.PowerMeter, $"{InSlot(VirtualMainframe.SensorSlot)}{input}")
            + Table("instruments.osa", bench.SpectrumAnalyser, $"readings.osnr_db = {{ unit = \"dB\" }}\n")
            + BiasTable(bench.BiasController);
    }

    private static string BiasTable(VirtualInstrument? controller)
    {
        static string Arm(string name, int channel) =>
            $"\n[instruments.bias.settings.{name}]\nset = \"BIAS{channel} {{value}}\"\nread = \"BIAS{channel}?\"\n"
            + "unit = \"V\"\nmin = -8\nmax = 8\nstep = 0.5\nsafe = 0\nset_again = true\nvalue = 0\n";

        return controller is null
            ? ""
            : $"\n[instruments.bias]\naddress = \"{controller.Resource}\"\n"
                + "identify = { ask = \"MODEL?\", expect = \"VBC-2\" }\nacknowledgement = \"OK\"\n"
                + Arm("i_v", 1)
                + Arm("q_v", 2);
    }
}
