namespace LabCkf.Bench;

/// <summary>What a command answers for while it holds a bench. Its guardian has a copy.</summary>
/// <param name="Folder">The <see cref="LockFolder"/>.</param>
/// <param name="Stems">Of all its locks.</param>
/// <param name="Own">Its instruments that may be on until the safe state.</param>
/// <param name="Unlisted">See <see cref="Leftovers"/>. They stay in the notes.</param>
internal sealed record Custody(
    string Folder,
    string Owner,
    IReadOnlyList<string> Stems,
    IReadOnlyList<LiveInstrument> Own,
    IReadOnlyList<LiveInstrument> Unlisted
)
{
    /// <summary>Call before the first setting is changed.</summary>
    public void MarkInUse()
    {
        var folder = new LockFolder(Folder);
        var note = new UnsafeNote(Owner, [.. Own, .. Unlisted]);
        foreach (string stem in note.Live.Count > 0 ? Stems : [])
        {
            folder.Write(stem, LockFile.Unsafe, note.ToText());
        }
    }

    /// <summary>Leaves in the notes only what could not be made safe. Never throws.</summary>
    public void MarkSafe(SafeOutcome outcome)
    {
        var folder = new LockFolder(Folder);
        bool HasFailed(LiveInstrument own) => outcome.Failures.Any(failure => failure.Step.Instrument.Role == own.Role);
        var note = new UnsafeNote(Owner, [.. Own.Where(HasFailed), .. Unlisted]);
        foreach (string stem in Stems)
        {
            if (note.Live.Count > 0)
            {
                folder.TryWrite(stem, LockFile.Unsafe, note.ToText());
            }
            else
            {
                folder.TryDelete(stem, LockFile.Unsafe);
            }
        }
    }
}
