namespace LabCkf.Bench;

/// <summary>When an auxiliary instrument is brought up. The attenuator protects the receiver first.</summary>
internal enum StartStage
{
    BeforeLaser,
    BeforeShutter,
    BeforePlaying,
    Last,
}

/// <summary>The order of the start and of the safe state, by the names of the instruments.</summary>
internal sealed record OrderSection
{
    /// <summary>These keep this order among themselves. Each ends one <see cref="StartStage"/>.</summary>
    public static IReadOnlyList<string> Landmarks { get; } = ["laser", "attenuator", "awg"];

    [Setting("start", "Every instrument that is brought up, in order. Left out: laser, attenuator, the others, awg.")]
    public IReadOnlyList<string>? Start { get; init; }

    [Setting("safe", "Instruments that are made safe one after another, before the rest go side by side.")]
    public IReadOnlyList<string>? Safe { get; init; }

    [Setting("safe_wait_s", "The longest that one of those may hold up the next.", Min = 0, Max = 600)]
    public double SafeWaitSeconds { get; init; } = 5;

    public static string NameOf(InstrumentSection section) => section.Table.Split('.')[^1];

    public static bool IsSame(string typed, string name) =>
        typed.Trim().Equals(name, StringComparison.OrdinalIgnoreCase);

    /// <summary>Those that have a setting to bring up, in order.</summary>
    public IEnumerable<(AuxiliarySection Section, StartStage Stage)> Stages(IEnumerable<AuxiliarySection> all)
    {
        List<AuxiliarySection> left = [.. all.Where(section => section.UsedSettings.Any())];
        var stage = StartStage.BeforeLaser;
        foreach (string typed in Start ?? [])
        {
            if (left.Find(section => IsSame(typed, section.Name)) is { } named)
            {
                left.Remove(named);
                yield return (named, stage);
            }
            else if (Landmarks.ToList().FindIndex(name => IsSame(typed, name)) is >= 0 and int landmark)
            {
                stage = (StartStage)(landmark + 1);
            }
        }

        foreach (AuxiliarySection section in left)
        {
            yield return (section, StartStage.BeforePlaying);
        }
    }

    /// <param name="error">Makes the error for a dotted key.</param>
    public void Check(BenchSettings bench, Func<string, string, BadInputException> error)
    {
        string[] auxiliaries = [.. bench.Auxiliaries.Where(each => each.UsedSettings.Any()).Select(each => each.Name)];
        string[] landmarks = [.. Landmarks.Intersect(bench.Instruments.Select(NameOf).Append("awg"))];
        string[] started = [.. landmarks[..^1], .. auxiliaries, landmarks[^1]];
        string[] start = Names("start", Start ?? started, started, error);
        if (started[..^1].Except(start).FirstOrDefault() is { } missing)
        {
            string usual = string.Join(", ", started.Select(name => $"\"{name}\""));
            throw error("order.start", $"'order.start' leaves out '{missing}'. Start from the usual order, [{usual}].");
        }

        if (!start.Intersect(landmarks).SequenceEqual(landmarks.Intersect(start)))
        {
            throw error(
                "order.start",
                "'order.start' must keep laser, attenuator and awg in this order, so that the shutter opens on "
                    + "light that has settled. Move only the other instruments."
            );
        }

        Names(
            "safe",
            Safe ?? [],
            [.. SafeState.Steps(bench).Select(step => NameOf(step.Instrument)).Distinct()],
            error
        );
    }

    private static string[] Names(
        string list,
        IEnumerable<string> typed,
        string[] known,
        Func<string, string, BadInputException> error
    )
    {
        string key = $"order.{list}";
        string[] names = [.. typed.Select(name => name.Trim().ToLowerInvariant())];
        if (names.Except(known).FirstOrDefault() is { } unknown)
        {
            string what = list == "start" ? "a value to be set to" : "a part in the safe state";
            throw error(
                key,
                $"'{key}' names '{Files.Spelling.Printable(unknown)}', which is no instrument with {what}. "
                    + $"Choose from: {string.Join(", ", known)}."
            );
        }

        return names.FirstOrDefault(name => names.Count(other => other == name) > 1) is { } twice
            ? throw error(key, $"'{key}' names '{twice}' twice. Keep one.")
            : names;
    }
}
