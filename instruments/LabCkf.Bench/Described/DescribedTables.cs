using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>The tables of a bench file that may describe an instrument: completes them, and checks each.</summary>
/// <param name="error">Makes the error for a dotted key.</param>
internal sealed class DescribedTables(
    SettingNode root,
    DescriptionFiles files,
    Func<string, string, BadInputException> error
)
{
    private const string Named = "instruments";

    private static readonly (string Table, Type Type)[] Roles =
    [
        ("laser", typeof(LaserSection)),
        ("attenuator", typeof(AttenuatorSection)),
        ("power_meter", typeof(PowerMeterSection)),
    ];

    /// <inheritdoc cref="DescriptionFiles.Texts"/>
    public IReadOnlyDictionary<string, string> Texts => files.Texts;

    /// <returns>What is wrong with each table that was left out.</returns>
    public IReadOnlyList<string> Include(bool leavesOutMistakes)
    {
        DescriptionFiles.LowerNames(root.Find(Named));
        (SettingNode Parent, string Name, Type Type)[] tables =
        [
            .. Roles.Select(role => (root, role.Table, role.Type)),
            .. (root.Find(Named)?.Table ?? []).Keys.Select(name => (root.Find(Named)!, name, typeof(AuxiliarySection))),
        ];
        List<string> leftOut = [];
        foreach ((SettingNode parent, string name, Type type) in tables)
        {
            if (parent.Table!.GetValueOrDefault(name) is not { Table: not null } table)
            {
                continue;
            }

            string path = type == typeof(AuxiliarySection) ? $"{Named}.{name}" : name;
            bool isDescribed = path != name || (table.Find("description") ?? table.Find("identify")) is not null;
            try
            {
                // A laser's range is only what it can do, and [limits] guards it. Elsewhere the range is the guard.
                files.Include(table, mayOnlyNarrow: path != name);
                Check(SettingsBinder.BindTable(table, type, path, typeof(BenchSettings)), name);
            }
            catch (BadInputException mistake) when (leavesOutMistakes && isDescribed)
            {
                parent.Table!.Remove(name);
                leftOut.Add($"Nothing was sent to [{Spelling.Printable(path)}]. {mistake.Message}");
            }
        }

        return leftOut;
    }

    /// <summary>What concerns more than one table. None of it can harm the safe state.</summary>
    public void CheckTogether(BenchSettings bench)
    {
        bench.Order.Check(bench, error);
        foreach (InstrumentSection section in bench.Instruments)
        {
            if (section is { Terminator: Terminator.Semicolon } and not DescribableSection { IsDescribed: true })
            {
                throw error(
                    $"{section.Table}.terminator",
                    "only a described instrument can end its commands in a semicolon. Choose lf, cr or crlf."
                );
            }
        }

        bool isShutterless =
            bench.Attenuator is { IsDescribed: true, Settings: { } settings }
            && !settings.ContainsKey(RoleRules.Output);
        if (isShutterless && bench.SafeState.CloseShutter)
        {
            throw error(
                "attenuator",
                $"the attenuator has no switch '{RoleRules.Output}' for its shutter. Describe one, or put "
                    + "'close_shutter = false' and a high 'attenuation_db' in [safe_state]."
            );
        }
    }

    private void Check(object table, string name)
    {
        var rules = new AuxiliaryRules(error);
        if (table is AuxiliarySection auxiliary)
        {
            new DescriptionRules(auxiliary.Called(name), error).Check();
            rules.Check(auxiliary.Called(name));
        }
        else
        {
            var optical = (OpticalSection)table;
            new DescriptionRules(optical, error).Check();
            rules.CheckQuantities(optical);
            new RoleRules(error).Check(optical);
        }
    }
}
