namespace LabCkf.VirtualBench;

/// <summary>Which instruments a virtual bench has, what joins them, and what goes wrong.</summary>
internal sealed record VirtualBenchSettings
{
    public const string None = "none";

    /// <summary>A 33622A wired straight to a scope, at 10 MBd.</summary>
    public static VirtualBenchSettings Electrical { get; } =
        new()
        {
            Awg = "33622A",
            Scope = "MSOS254A",
            Attenuator = None,
            PowerMeter = None,
            Laser = None,
            Link = VirtualLinkSettings.Electrical,
        };

    [Setting("awg", "The AWG's model.")]
    public string Awg { get; init; } = "M8195A";

    [Setting("scope", "The oscilloscope's model.")]
    public string Scope { get; init; } = "DSOZ334A";

    [Setting("attenuator", "The attenuator's model, or \"none\" for a fixed 10 dB.")]
    public string Attenuator { get; init; } = "N7764A";

    [Setting("power_meter", "The power meter's model, or \"none\".")]
    public string PowerMeter { get; init; } = "N7744A";

    [Setting("laser", "The laser's model, or \"none\" for one that is always on, 10 dB above the reference power.")]
    public string Laser { get; init; } = "N7714A";

    [Setting("spectrum_analyser", "The model of an analyser at the receiver's input, or \"none\".")]
    public string SpectrumAnalyser { get; init; } = None;

    [Setting("bias_controller", "Adds a source for the bias of the modulator's two arms. Without it, both get 0 V.")]
    public bool BiasController { get; init; }

    [Setting("mainframe", "Puts the laser, attenuator and meter in one 8164B on GPIB, in place of the models named.")]
    public bool Mainframe { get; init; }

    [Setting("protocol", "The protocol of every instrument that has it. Otherwise each answers on its usual one.")]
    public VirtualProtocol? Protocol { get; init; }

    [Setting(
        "port_111_for",
        "One instrument, such as \"scope\", that answers on VXI-11 through port 111, for clients that cannot "
            + "name a port."
    )]
    public string? Port111For { get; init; }

    [Setting(
        "awg_q_output",
        "The AWG output that drives Q; by default the first after output 1 that plays.",
        Min = 2,
        Max = 4
    )]
    public int? AwgQOutput { get; init; }

    [Setting("drift", "Link keys that change, such as \"snr_db 10:17 50:14; light 30s:0 45s:1\".")]
    public string Drift { get; init; } = "";

    [Setting("fault_rate", "The chance of a fault each time the scope is armed.", Min = 0, Max = 1)]
    public double FaultRate { get; init; }

    [Setting("faults", "The kinds of fault to draw from.")]
    public IReadOnlyList<VirtualFault> Faults { get; init; } = Enum.GetValues<VirtualFault>();

    [Setting("late_reply_s", "How late a late reply is.", Min = 0, Max = 3600)]
    public double LateReplyS { get; init; } = 3;

    [Setting("seed", "Fixes the noise, the delays and the faults.", Min = 0)]
    public long Seed { get; init; } = 1;

    [Setting("preset", "The values of the link's keys that are not given. \"realistic\" has every usual impairment.")]
    public LinkPreset Preset { get; init; }

    [Setting("link", "What lies between the AWG and the scope.")]
    public VirtualLinkSettings Link { get; init; } = new();
}
