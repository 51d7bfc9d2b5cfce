using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Numerics;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Expands sweep files into rows and cells. Every cell is checked here, before any is run.</summary>
/// <param name="file">The sweep file's full path. Null for the study.</param>
internal sealed class SweepPlanner(string? file, LabContext context)
{
    public const int MostRows = 20_000;

    // Keeps a winner's second test apart from every test that took part in choosing it.
    private const long RescoreStream = 0x57494E;

    private static readonly string[] Rates =
    [
        "mi",
        "mi_network",
        "gmi",
        "mi_slip_free",
        "mi_network_slip_free",
        "gmi_slip_free",
        "mi_pilot_aided",
        "mi_network_pilot_aided",
        "gmi_pilot_aided",
    ];

    private readonly CellMaker _maker = new(file, context);
    private readonly OrderedDictionary<string, SweepCell> _cells = [];
    private readonly OrderedDictionary<string, SweepTable> _tables = [];
    private readonly HashSet<string> _usedKeys = [];
    private readonly HashSet<string> _usedByCrosses = [];

    public SweepPlan Plan => new([.. _cells.Values], _tables) { File = file };

    /// <param name="settings">Each replaces its key wherever the file gives it.</param>
    /// <returns>The keys that have no effect in any cell.</returns>
    public IReadOnlyList<(string Key, SettingNode Node)> Add(string name, SweepFile sweep, Request settings)
    {
        foreach (GivenSetting given in BenchName.LocateIn(settings).Without(RequestKey.Out, RequestKey.Jobs).All)
        {
            sweep = sweep.Override(given.Key, given.NodeFor(context.Defaults));
        }

        SweepLayer[] series = sweep.Top.Series.Count == 0 ? [sweep.Top] : [.. sweep.Top.Series.Select(sweep.Top.Under)];
        SweepMistakes.Refuse(sweep, context.Defaults);
        double count = series.Sum(each => each.CountPoints() * (1 + each.Crosses.Sum(cross => cross.CountPoints())));
        if (count > MostRows)
        {
            throw sweep.Top.Settings.Error(
                FormattableString.Invariant(
                    $"the grid has {count:0} points, and the limit is {MostRows}. Split it into several files."
                )
            );
        }

        SweepRow[] rows =
        [
            .. series
                .SelectMany(each =>
                    each.Points().SelectMany(point => RowsAt(each, point, sweep.Settings.Winner is not null))
                )
                .DistinctBy(row => (row.Series, row.Cross, row.Values.ToJsonString())),
        ];
        _tables[name] = new SweepTable(Checked(sweep, rows), rows);
        return
        [
            .. sweep.Top.WithInnerLayers.SelectMany(layer =>
                layer.Keys.Where(given =>
                    !IsUsed(given.Key, series.Any(each => each.Crosses.Contains(layer)) ? _usedByCrosses : _usedKeys)
                )
            ),
        ];
    }

    private static bool IsUsed(string key, HashSet<string> used) =>
        used.Contains(key) || used.Any(leaf => leaf.StartsWith(key + ".", StringComparison.Ordinal));

    private static SweepSettings Checked(SweepFile sweep, SweepRow[] rows)
    {
        SweepSettings settings = sweep.Settings with
        {
            X = sweep.Settings.X?.ToLowerInvariant(),
            Winner = sweep.Settings.Winner?.ToLowerInvariant(),
        };
        if (settings.Winner is { } rate && !Rates.Contains(rate))
        {
            throw sweep.Top.Settings.Error($"'winner' cannot be \"{rate}\". Choose from: {string.Join(", ", Rates)}.");
        }

        if (settings.Winner is not null && rows.All(row => row.Rescore is null))
        {
            throw sweep.Top.Settings.Error(
                "'winner' chooses among trained constellations, and this sweep trains none. Remove it."
            );
        }

        string[] keys = [.. rows.SelectMany(row => row.Values, (_, value) => value.Key).Distinct()];
        return settings.X is null || keys.Contains(settings.X)
            ? settings
            : throw sweep.Top.Settings.Error(
                $"'x' must be a key of the grid, not \"{settings.X}\". Choose from: {string.Join(", ", keys)}."
            );
    }

    private static SettingNode Lay(SettingNode below, IEnumerable<(SweepAxis Axis, SettingNode Value)> point) =>
        point.Aggregate(below, (laid, each) => laid.Under(each.Value.At(each.Axis.Path)));

    private static JsonObject Values(
        IEnumerable<(SweepAxis Axis, SettingNode Value)> point,
        HashSet<string> used,
        string prefix = ""
    ) =>
        new(
            point
                .Where(each => IsUsed(each.Axis.Key, used))
                .Select(each => KeyValuePair.Create(prefix + each.Axis.Key, (JsonNode?)each.Value.ToJson()))
        );

    private IEnumerable<SweepRow> RowsAt(SweepLayer series, (SweepAxis Axis, SettingNode Value)[] point, bool contends)
    {
        SettingNode settings = Lay(series.Settings, point);
        (SweepCell cell, HashSet<string> used) = Keep(settings, source: null);
        yield return new SweepRow(series.Name, "", Values(point, used), cell.Name)
        {
            Rescore = contends && cell.Trains() ? Rescore(settings, cell) : null,
        };
        foreach (SweepLayer cross in series.Crosses)
        {
            if (
                cross.Keys.FirstOrDefault(given => given.Key is SweepFile.ConstellationKey or "order") is
                { Node: { } node } fixedBySource
            )
            {
                throw node.Error(
                    $"a [[cross]] tests the constellation that it is given, so it cannot set '{fixedBySource.Key}'. "
                        + "Put that in a [[series]]."
                );
            }

            SettingNode inherited = CellMaker.LeftToTests(settings, cell);
            if (cross.Keys.Any(given => given.Key == "bench") && !cell.RunsAlone)
            {
                // A test that suited a simulation could hold a bench for hours.
                inherited.Take("test");
            }

            foreach ((SweepAxis Axis, SettingNode Value)[] crossPoint in cross.Points())
            {
                (SweepCell test, HashSet<string> usedByTest) = Keep(
                    Lay(inherited.Under(cross.Settings), crossPoint),
                    cell
                );
                HashSet<string> usedByEither =
                [
                    .. used,
                    .. usedByTest.Where(key => !cross.Keys.Any(own => SweepLayer.Overlap(own.Key, key))),
                ];
                yield return new SweepRow(
                    series.Name,
                    cross.Name,
                    Values(point, usedByEither).With(Values(crossPoint, usedByTest, SweepRow.CrossPrefix)),
                    test.Name
                );
            }
        }
    }

    private (SweepCell Cell, HashSet<string> UsedKeys) Keep(SettingNode settings, SweepCell? source)
    {
        (SweepCell cell, HashSet<string> used) = _maker.Make(settings, source);
        _cells.TryAdd(cell.Name, cell);
        _usedKeys.UnionWith(used);
        _usedByCrosses.UnionWith(source is null ? [] : used);
        return (cell, used);
    }

    private SweepCell Rescore(SettingNode settings, SweepCell trained)
    {
        long seed = (long)(
            SeededRandom.Derive((ulong?)trained.Settings["seed"] ?? context.Defaults.Seed, RescoreStream) >> 12
        );
        return _maker
            .Make(
                CellMaker.LeftToTests(settings, trained).Under(new SettingNode(seed, settings.Origin).At(["seed"])),
                trained
            )
            .Cell;
    }
}
