using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>Reads "fiber" as "fibre", both as the channel and as its table.</summary>
internal static class FiberSpelling
{
    private const string American = "fiber",
        British = "fibre";

    public static void Accept(SettingNode given)
    {
        if (given.Find("channel") is { Value: string name } channel && Spelling.Plain(name) == American)
        {
            given.Set("channel", new SettingNode(British, channel.Origin));
        }

        if (given.Find(American) is { } table)
        {
            given.Set(
                British,
                given.Find(British) is null
                    ? table
                    : throw table.Error($"[{American}] and [{British}] are the same table. Keep one.")
            );
            given.Table!.Remove(American);
        }
    }
}
