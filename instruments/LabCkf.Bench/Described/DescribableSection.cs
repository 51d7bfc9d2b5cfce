using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>A query, and the reply that is expected of it.</summary>
internal sealed record Question
{
    [Setting("ask", "The query, such as \"*IDN?\".")]
    public required string Ask { get; init; }

    [Setting("expect", "What the reply must hold. A * stands for any text.")]
    public required string Expect { get; init; }
}

/// <summary>The keys with which a table describes its instrument, which then needs no driver.</summary>
internal abstract record DescribableSection(string Table, string Role) : InstrumentSection(Table, Role)
{
    [Setting(
        "slot",
        "The slot or port, on an instrument that has several. Left out, the model's first.",
        Min = 0,
        Max = 64
    )]
    public int? Slot { get; init; }

    [Setting("description", "A file, or the name of a shipped description, whose keys this table takes.")]
    public string? Description { get; init; }

    [Setting("identify", "Proves, before anything is written, that this is the instrument described.")]
    public Question? Identify { get; init; }

    [Setting("prepare", "Commands sent before a number is set or read, such as one that chooses the unit.")]
    public IReadOnlyList<string>? Prepare { get; init; }

    [Setting(
        "acknowledgement",
        "What it answers to a command that it has accepted. Left out, it answers only queries."
    )]
    public string? Acknowledgement { get; init; }

    [Setting("done", "Is asked after each change until the reply is as expected.")]
    public Question? Done { get; init; }

    [Setting("errors", "The query that reads its error queue, such as \"SYST:ERR?\".")]
    public string? Errors { get; init; }

    [Setting("settings", "Its settings, by name.")]
    public IReadOnlyDictionary<string, AuxiliarySetting>? Settings { get; init; }

    [Setting("readings", "Its readings, by name.")]
    public IReadOnlyDictionary<string, AuxiliaryReading>? Readings { get; init; }

    public bool IsDescribed => Identify is not null;

    public IEnumerable<(string Name, AuxiliarySetting Setting)> AllSettings =>
        Settings?.Select(each => (each.Key, each.Value)) ?? [];

    public IEnumerable<(string Name, AuxiliaryReading Reading)> AllReadings =>
        Readings?.Select(each => (each.Key, each.Value)) ?? [];

    /// <summary>The described instrument as what this table stands for.</summary>
    public virtual IInstrument InRole(IAuxiliary described) => described;

    public override InstrumentOptions Options(WireLog? log) => base.Options(log) with { Slot = Slot };
}
