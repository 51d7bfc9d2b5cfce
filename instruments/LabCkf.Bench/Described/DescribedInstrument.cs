using System.Text.RegularExpressions;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>The driver of every described instrument. Each change is read back.</summary>
internal sealed class DescribedInstrument : IAuxiliary
{
    private readonly DescribableSection _section;
    private readonly ScpiSession _session;
    private readonly Dictionary<string, ValueRange> _ranges;
    private readonly Dictionary<string, double> _lastSet = [];
    private bool _isKnownSilent;

    private DescribedInstrument(DescribableSection section, ScpiSession session)
    {
        (_section, _session) = (section, session);
        _ranges = section.AllSettings.ToDictionary(each => each.Name, each => each.Setting.Limits);
        Identity = IdentityOf(section.Identify!, session.Identity);
    }

    public InstrumentIdentity Identity { get; }

    public IReadOnlyDictionary<string, ValueRange> Settings => _ranges;

    public IReadOnlyCollection<string> Readings => [.. _section.AllReadings.Select(each => each.Name)];

    /// <summary>Has the instrument prove itself, and returns it in its table's role. Changes no setting.</summary>
    /// <param name="asksRanges">False for the safe state, which must not fail for a question that it can spare.</param>
    public static async Task<IInstrument> OpenAsync(
        DescribableSection section,
        LinkOptions link,
        bool asksRanges,
        CancellationToken ct
    )
    {
        Question identify = section.Identify!;
        var proof = new IdentityProof(CommandText.Fill(identify.Ask, section.Slot), identify.Expect, reply =>
            ReplyPattern.Within(identify.Expect, reply).Success
        );
        ScpiSession session = await ScpiSession.OpenAsync(section.Address, link with { Proof = proof }, ct);
        var instrument = new DescribedInstrument(section, session);
        try
        {
            await (asksRanges ? instrument.ReadRangesAsync(ct) : Task.CompletedTask);
            return section.InRole(instrument);
        }
        catch
        {
            await instrument.DisposeAsync();
            throw;
        }
    }

    public async Task SetAsync(string setting, double value, CancellationToken ct)
    {
        AuxiliarySetting described = _section.Settings![setting];
        _ranges[setting].Require(value, $"'{setting}' of the {_section.Role}", described.Unit);
        await (
            !described.IsSwitch ? RepeatableAsync(dialogue => SetNumberAsync(dialogue, setting, value), ct)
            : value == described.SafeValue ? _session.RepeatableAsync(turn => InsistAsync(turn, setting, value), ct)
            : _session.OnceAsync(turn => RaiseSwitchAsync(Dialogue(turn), setting, value), ct)
        );
    }

    public async Task<double?> ReadSettingAsync(string setting, CancellationToken ct) =>
        await RepeatableAsync(dialogue => ReadAsync(dialogue, _section.Settings![setting]), ct);

    public Task<double> MeasureAsync(string reading, CancellationToken ct) =>
        RepeatableAsync(
            async dialogue =>
            {
                await dialogue.PrepareAsync();
                return await dialogue.ReadNumberAsync(_section.Readings![reading], mustBeFinite: false);
            },
            ct
        );

    public ValueTask DisposeAsync() => _session.DisposeAsync();

    // A serial number is locked, so a field that only looks like one must not pass for it.
    private static InstrumentIdentity IdentityOf(Question identify, string reply)
    {
        string printable = string.Concat(reply.Where(character => !char.IsControl(character)));
        Group serial = ReplyPattern.Within(identify.Expect, reply).Groups[ReplyPattern.Serial];
        if (!serial.Success && identify.Ask.Trim().Equals("*IDN?", StringComparison.OrdinalIgnoreCase))
        {
            return InstrumentIdentity.Parse(printable);
        }

        string[] halves = printable.Split(',', 2, StringSplitOptions.TrimEntries);
        return serial.Success
            ? new("", halves[0], serial.Value, halves.ElementAtOrDefault(1) ?? "")
            : new("", printable, "", "");
    }

    private static async Task<double> ReadAsync(DescribedDialogue dialogue, AuxiliarySetting setting)
    {
        if (setting.IsSwitch)
        {
            return await dialogue.ReadSwitchAsync(setting) ? 1 : 0;
        }

        await dialogue.PrepareAsync();
        return await dialogue.ReadNumberAsync(setting, mustBeFinite: true);
    }

    private DescribedDialogue Dialogue(ScpiTurn turn) => new(_section, turn, _session.Identity);

    private Task<T> RepeatableAsync<T>(Func<DescribedDialogue, Task<T>> operation, CancellationToken ct) =>
        _session.RepeatableAsync(turn => operation(Dialogue(turn)), ct);

    private async Task ReadRangesAsync(CancellationToken ct)
    {
        foreach ((string name, AuxiliarySetting setting) in _section.AllSettings)
        {
            if (setting.Range is { } range)
            {
                (double min, double max) = await RepeatableAsync(talk => talk.ReadRangeAsync(range, setting.Scale), ct);
                _ranges[name] = new(Math.Max(min, setting.Limits.Min), Math.Min(max, setting.Limits.Max));
            }
        }
    }

    private async Task<double> SetNumberAsync(DescribedDialogue dialogue, string name, double value)
    {
        AuxiliarySetting setting = _section.Settings![name];
        await dialogue.ForgetErrorsAsync();
        await dialogue.PrepareAsync();

        // In a unit that was not taken, the number would mean something else.
        await (_section.Prepare is null ? Task.CompletedTask : dialogue.ThrowIfErrorsAsync());
        _lastSet[name] = value;
        await ChangeAsync(dialogue, setting, value);
        double found = await dialogue.ReadNumberAsync(setting, mustBeFinite: true);
        return setting.Matches(found, value)
            ? found
            : throw new ValueRefusedException(
                $"'{name}' of the {_section.Role} was set to {setting.Amount(value)}, but reads "
                    + $"{setting.Amount(found)}. Check its 'set', 'read' and 'scale', or raise its 'tolerance'."
            );
    }

    private async Task ChangeAsync(DescribedDialogue dialogue, AuxiliarySetting setting, double value)
    {
        await dialogue.CommandAsync(CommandText.ToSet(setting, value, _section.Slot));
        if (!_isKnownSilent && _section.Acknowledgement is null)
        {
            await dialogue.RequireSilenceAsync();
            _isKnownSilent = true;
        }

        await dialogue.WaitUntilDoneAsync();
        await dialogue.ThrowIfErrorsAsync();
    }

    private async Task RaiseSwitchAsync(DescribedDialogue dialogue, string name, double value)
    {
        foreach ((string other, double lastSet) in _lastSet)
        {
            AuxiliarySetting number = _section.Settings![other];
            if (await ReadAsync(dialogue, number) is var found && !number.Matches(found, lastSet))
            {
                throw new InstrumentErrorException(
                    $"'{other}' of the {_section.Role} reads {number.Amount(found)}, not the {number.Amount(lastSet)} "
                        + $"last set, so '{name}' was not switched. The instrument may have restarted."
                );
            }
        }

        AuxiliarySetting setting = _section.Settings![name];
        await dialogue.ForgetErrorsAsync();
        await ChangeAsync(dialogue, setting, value);
        if (await ReadAsync(dialogue, setting) != value)
        {
            throw new InstrumentErrorException(
                $"'{name}' of the {_section.Role} did not go {setting.Describe(value)}. Check its lock and interlock."
            );
        }
    }

    /// <summary>Waits for nothing and repeats the command, since a busy instrument may ignore it.</summary>
    private Task InsistAsync(ScpiTurn turn, string name, double value)
    {
        (DescribedDialogue dialogue, AuxiliarySetting setting) = (Dialogue(turn), _section.Settings![name]);
        return turn.PollAsync(
            async () =>
            {
                await dialogue.CommandAsync(CommandText.ToSet(setting, value, _section.Slot));
                return await ReadAsync(dialogue, setting) == value;
            },
            $"'{name}' is still not {setting.Describe(value)}"
        );
    }
}
