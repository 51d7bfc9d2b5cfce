namespace LabCkf.Bench.Tests;

/// <summary>A rig with an amplifier, which a file of its own describes.</summary>
internal sealed class AmplifiedRig : IAsyncDisposable
{
    public const string Description = """
        identify = { ask = "*IDN?", expect = "ACME,EDFA" }
        settings.pump = { on = "PUMP ON", off = "PUMP OFF", read = "PUMP?" }
        readings.output_dbm = { read = "POUT?", unit = "dBm", max = 17 }

        [settings.current_mA]
        set = "CURR {value}"
        read = "CURR?"
        unit = "mA"
        min = 0
        max = 400
        step = 100
        safe = 0
        """;

    public AmplifiedRig(string more = "")
    {
        File.WriteAllText(Rig["edfa.toml"], Description);
        Rig.Text +=
            $"\n[instruments.EDFA]\naddress = '{Instrument.Resource}'\ndescription = 'edfa.toml'\n"
            + $"settings.pump.value = true\nsettings.current_ma.value = 200\n{more}\n";
    }

    public Rig Rig { get; } = new();

    public VirtualInstrument Instrument { get; } = VirtualAmplifier.Start();

    public VirtualAmplifier Amplifier => (VirtualAmplifier)Instrument.Device;

    public bool IsSafe => Rig.IsSafe && !Amplifier.Pump.Value && Amplifier.CurrentMa.Value == 0;

    public async ValueTask DisposeAsync()
    {
        using (Instrument)
        {
            await Rig.DisposeAsync();
        }
    }
}
