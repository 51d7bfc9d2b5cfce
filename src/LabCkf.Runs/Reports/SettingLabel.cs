namespace LabCkf.Runs;

/// <summary>A setting's key in words, for an axis or a legend.</summary>
/// <param name="Unit">Empty if it has none.</param>
internal sealed record SettingLabel(string Name, string Unit)
{
    // A key ends in its unit. Of two endings that fit, the longer comes first.
    private static readonly (string Ending, string Unit)[] Units =
    [
        ("_ps_per_nm_km", "ps/(nm·km)"),
        ("_ps_per_sqrt_km", "ps/√km"),
        ("_ps_per_nm", "ps/nm"),
        ("_db_per_km", "dB/km"),
        ("_per_w_km", "1/(W·km)"),
        ("_dbm", "dBm"),
        ("_db", "dB"),
        ("_hz", "Hz"),
        ("_baud", "Bd"),
        ("_km", "km"),
        ("_nm", "nm"),
        ("_ps", "ps"),
        ("_vpp", "Vpp"),
        ("_v", "V"),
        ("_s", "s"),
        ("_bits", "bit/symbol"),
    ];

    // By the whole key, or else by its last part. Any other key is spelt out.
    private static readonly Dictionary<string, SettingLabel> Known = new()
    {
        ["snr_db"] = new("SNR", "dB"),
        ["order"] = new("Order", "points"),
        ["max_papr_db"] = new("PAPR limit", "dB"),
        ["pmd_ps_per_sqrt_km"] = new("PMD", "ps/√km"),
        ["gamma_per_w_km"] = new("Nonlinear coefficient", "1/(W·km)"),
        ["carrier_hz"] = new("Carrier frequency", "Hz"),
        ["roll_off"] = new("Roll-off", ""),
        ["bps.window"] = new("Phase search window", "symbols"),
        ["bps.pilot_spacing"] = new("Pilot spacing", "symbols"),
        ["stop.seconds"] = new("Training time", "s"),
        ["test.runs"] = new("Runs in the test", ""),
        ["test.symbols"] = new("Symbols in a test run", ""),
        ["recurrent.units"] = new("Recurrent units", ""),
    };

    public string Heading => Unit.Length == 0 ? Name : $"{Name}, {Unit}";

    /// <param name="key">A dotted key of a sweep's grid.</param>
    public static SettingLabel Of(string key)
    {
        if (key.StartsWith(SweepRow.CrossPrefix, StringComparison.Ordinal))
        {
            SettingLabel tested = Of(key[SweepRow.CrossPrefix.Length..]);
            return tested with { Name = $"{tested.Name} in the test" };
        }

        string[] parts = key.Split('.');
        if ((Known.GetValueOrDefault(key) ?? Known.GetValueOrDefault(parts[^1])) is { } known)
        {
            return known;
        }

        // Under [set], the table names an instrument, and "i" alone would say nothing.
        string words = parts is ["set", .. var rest] ? string.Join('_', rest) : parts[^1];
        (string ending, string unit) = Units.FirstOrDefault(
            each => words.EndsWith(each.Ending, StringComparison.Ordinal),
            (Ending: "", Unit: "")
        );
        string name = words[..^ending.Length].Replace('_', ' ');
        return new SettingLabel(name.Length == 0 ? key : char.ToUpperInvariant(name[0]) + name[1..], unit);
    }

    public string With(string value) => $"{Name} {value} {Unit}".TrimEnd();
}
