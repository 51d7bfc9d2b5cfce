using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// An experiment file with a grid. The experiment's own keys are checked cell by cell, when the sweep is planned.
/// </summary>
internal sealed record SweepFile(SweepSettings Settings, SweepLayer Top)
{
    public const string SnrKey = "snr_db";
    public const string LaunchPowerKey = "launch_power_dbm";

    /// <summary>Names a constellation to score, in place of training one.</summary>
    public const string ConstellationKey = "constellation";

    /// <summary>Each stands for the key of that name in whichever channel a cell has.</summary>
    public static IReadOnlyList<string> AnyChannelKeys { get; } = [SnrKey, LaunchPowerKey];

    /// <summary>What a sweep file takes and an experiment file does not.</summary>
    public static IEnumerable<string> OwnKeys =>
        SettingKey
            .Of(typeof(SweepSettings))
            .Select(key => key.Name)
            .Concat(["grid", "series", "cross", ConstellationKey, .. AnyChannelKeys]);

    /// <param name="fileName">For error messages, and the title if the file has none.</param>
    public static SweepFile Parse(string toml, string fileName)
    {
        SettingNode root;
        try
        {
            root = TomlReader.Parse(toml, fileName);
        }
        catch (BadInputException) when (GridHabits.Explain(toml, fileName) is { } plainer)
        {
            throw plainer;
        }

        GridHabits.RefuseDecimalCommas(toml, fileName);
        var own = SettingNode.NewTable(fileName);
        own.Set("title", new SettingNode(Path.GetFileNameWithoutExtension(fileName), fileName));
        foreach (SettingKey key in SettingKey.Of(typeof(SweepSettings)))
        {
            if (root.Take(key.Name) is { } given)
            {
                own.Set(key.Name, given);
            }
        }

        return new SweepFile(SettingsBinder.Bind<SweepSettings>(own), SweepLayer.ReadTop(root));
    }

    /// <summary>Replaces a key wherever the file gives it, or else sets it at the top.</summary>
    public SweepFile Override(string dottedKey, SettingNode value)
    {
        // A bench is replaced where it stands, so that training in a simulation and testing on the bench stay apart.
        bool Gives(SweepLayer layer) =>
            layer.Keys.Any(given =>
                dottedKey == "bench" ? given.Key == dottedKey : SweepLayer.Overlap(given.Key, dottedKey)
            );
        bool atTop = dottedKey != "bench" || !Top.WithInnerLayers.Any(Gives);
        SweepLayer top = Top.Map(layer => Gives(layer) ? layer.Fix(dottedKey, value) : layer);
        return this with { Top = atTop ? top.Fix(dottedKey, value) : top };
    }
}

internal sealed record SweepSettings
{
    [Setting("title", "The report's heading. Unset: the file's name.")]
    public string Title { get; init; } = "";

    [Setting("x", "The grid key along the report's horizontal axis. Unset: the one with the most values.")]
    public string? X { get; init; }

    [Setting("winner", "A rate, such as \"mi\". The setting with the highest is scored again on fresh symbols.")]
    public string? Winner { get; init; }
}
