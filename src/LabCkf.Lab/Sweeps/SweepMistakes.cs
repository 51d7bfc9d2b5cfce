using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Slips in a sweep file for which an experiment's own checks would give the wrong advice.</summary>
internal static class SweepMistakes
{
    public static void Refuse(SweepFile sweep, Experiment defaults)
    {
        string[] added = [SweepFile.ConstellationKey, .. SweepFile.AnyChannelKeys];
        string[] known = [.. SettingKey.Of(defaults).Select(key => key.Name), .. added];
        string[] single =
        [
            .. SettingKey
                .All(SettingKey.Of(defaults))
                .Where(each => SettingKey.ElementOf(each.Key.Type) is null)
                .Select(each => each.Path),
            .. added,
        ];
        foreach (SweepLayer layer in sweep.Top.WithInnerLayers)
        {
            foreach ((string key, SettingNode node) in layer.Keys)
            {
                string[] path = key.Split('.');
                if (SettingKey.Of(typeof(SweepSettings)).Any(own => own.Name == path[^1]) && !single.Contains(key))
                {
                    throw node.Error($"'{path[^1]}' belongs at the top, above the first [table].");
                }

                if (
                    !known.Contains(path[0])
                    && Spelling.Nearest(path[0], known.Concat(SweepFile.OwnKeys)) is { } meant
                    && SweepFile.OwnKeys.Contains(meant)
                )
                {
                    throw node.Error($"unknown key or table '{path[0]}'. Did you mean '{meant}'?");
                }
            }

            if (
                layer
                    .Settings.Leaves()
                    .FirstOrDefault(given => given.Node.Value is List<SettingNode> && single.Contains(given.Key)) is
                { Node: { } list } listed
            )
            {
                throw list.Error($"'{listed.Key}' takes one value here. To try several, put it under [grid].");
            }

            foreach (string general in SweepFile.AnyChannelKeys.Where(key => layer.Settings.Find(key) is not null))
            {
                if (
                    layer
                        .Settings.Leaves()
                        .FirstOrDefault(given => given.Key != general && SweepLayer.Overlap(given.Key, general)) is
                    { Node: { } node } own
                )
                {
                    throw node.Error($"'{general}' and '{own.Key}' set the same thing. Keep one.");
                }
            }
        }
    }
}
