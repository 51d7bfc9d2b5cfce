namespace LabCkf.Bench;

/// <summary>Finds the mistakes in one instrument's description, before anything is sent.</summary>
/// <param name="error">Makes the error for a dotted key.</param>
internal sealed class DescriptionRules(DescribableSection section, Func<string, string, BadInputException> error)
{
    private const int LeastProof = 3;

    public void Check()
    {
        if (section.Identify is not { } identify)
        {
            CheckUndescribed();
            return;
        }

        Require(!section.IsFunction, "identify", "is for an instrument with an address. Remove it and the commands");
        Require(section.Model is null, "model", "chooses a driver, but this instrument is described. Remove it");
        CheckQuestion("identify", identify, [], ReplyPattern.Serial);
        Require(
            ReplyPattern.FixedCharacters(identify.Expect) >= LeastProof,
            "identify.expect",
            $"would not prove which instrument answers. Give at least {LeastProof} letters or digits of its reply"
        );
        CheckQuestion("done", section.Done, []);
        CheckCommand("errors", section.Errors);
        CheckPattern("acknowledgement", section.Acknowledgement, []);
        foreach (string command in section.Prepare ?? [])
        {
            CheckCommand("prepare", command);
            Require(!command.Contains('?', StringComparison.Ordinal), "prepare", "takes no query. Remove it");
        }

        foreach ((string name, AuxiliarySetting setting) in section.AllSettings)
        {
            CheckSetting($"settings.{name}", setting);
        }

        foreach ((string name, AuxiliaryReading reading) in section.AllReadings)
        {
            CheckRead($"readings.{name}", reading);
        }
    }

    private void CheckUndescribed()
    {
        bool hasCommands =
            (section.Description ?? section.Errors ?? section.Acknowledgement) is not null
            || section is { Prepare: not null } or { Done: not null }
            || section.AllSettings.Any(each =>
                each.Setting.IsSwitch || (each.Setting.Set ?? each.Setting.Read) is not null
            )
            || section.AllReadings.Any(each => each.Reading.Read is not null);
        bool hasIdleKeys = section is OpticalSection and ({ Settings: not null } or { Readings: not null });
        Require(
            !hasCommands && !hasIdleKeys,
            "identify",
            "is missing. It proves that the right instrument answers before anything is written. Add a line such "
                + "as identify = { ask = \"*IDN?\", expect = \"MAKER,MODEL\" }"
        );
    }

    private void CheckSetting(string key, AuxiliarySetting setting)
    {
        if (setting.IsSwitch)
        {
            Require(setting is { On: not null, Off: not null }, key, "is a switch, and needs both 'on' and 'off'");
            Require(setting.On != setting.Off, key, "has the same command for 'on' and 'off'. Correct one");
            Require(
                setting is { Set: null, Range: null, Reply: null, Scale: 1 },
                key,
                "is a switch. Remove its 'set', 'range', 'reply' and 'scale'"
            );
            Require(
                setting.OnReply is null
                    ? setting.OffReply is null
                    : setting.OnReply != (setting.OffReply ?? setting.OnReply),
                key,
                "needs 'on_reply' and 'off_reply' together, and they must differ"
            );
        }
        else
        {
            Require(setting.Set is not null, key, "needs 'set', such as set = \"VOLT {value}\", or 'on' and 'off'");
            Require(
                setting is { OnReply: null, OffReply: null },
                key,
                "is no switch. Remove 'on_reply' and 'off_reply'"
            );
        }

        CheckCommand($"{key}.set", setting.Set, takesValue: true);
        CheckCommand($"{key}.on", setting.On);
        CheckCommand($"{key}.off", setting.Off);
        CheckPattern($"{key}.on_reply", setting.OnReply, []);
        CheckPattern($"{key}.off_reply", setting.OffReply, []);
        CheckQuestion($"{key}.range", setting.Range, ["min", "max"]);
        CheckRead(key, setting);
    }

    private void CheckRead(string key, AuxiliaryQuantity quantity)
    {
        Require(quantity.Read is not null, key, "needs 'read', the query that gives its value");
        CheckCommand($"{key}.read", quantity.Read);
        CheckPattern($"{key}.reply", quantity.Reply, ["value"]);
    }

    private void CheckQuestion(string key, Question? question, string[] fields, string? allowed = null)
    {
        CheckCommand($"{key}.ask", question?.Ask);
        CheckPattern($"{key}.expect", question?.Expect, fields, allowed);
    }

    private void CheckCommand(string key, string? text, bool takesValue = false) =>
        Refuse(key, text is null ? null : CommandText.ProblemWith(text, takesValue, section.Slot is not null));

    private void CheckPattern(string key, string? text, string[] fields, string? allowed = null) =>
        Refuse(key, text is null ? null : ReplyPattern.ProblemWith(text, fields, allowed));

    private void Require(bool condition, string key, string problem) => Refuse(key, condition ? null : problem);

    private void Refuse(string key, string? problem)
    {
        if (problem is not null)
        {
            throw error($"{section.Table}.{key}", $"'{key}' of [{section.Table}] {problem}.");
        }
    }
}
