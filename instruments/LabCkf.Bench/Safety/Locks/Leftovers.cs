using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>What earlier commands may have left on, by the notes beside a bench's locks.</summary>
/// <param name="Listed">Those that this bench file has, and so can make safe.</param>
/// <param name="Unlisted">Those that it does not have.</param>
/// <param name="UnnamedBy">The owner of a note that names no instrument.</param>
internal sealed record Leftovers(
    IReadOnlyList<LiveInstrument> Listed,
    IReadOnlyList<LiveInstrument> Unlisted,
    string? UnnamedBy
)
{
    public static Leftovers None { get; } = new([], [], null);

    /// <summary>Who last used one of this file's instruments and did not make it safe, if anyone.</summary>
    public string? AbandonedBy => Listed is [var first, ..] ? first.LeftBy : UnnamedBy;

    /// <summary>Null if this file has all that was left on.</summary>
    public string? Warning =>
        Unlisted is [var first, ..]
            ? $"THE BENCH MAY NOT BE SAFE. This bench file does not list {UnlistedNames}, which another command "
                + $"({first.LeftBy}) may have left on. Run 'labckf bench safe' with that command's bench file."
            : null;

    private string UnlistedNames => string.Join(" or ", Unlisted.Select(live => $"the {live.Role} at {live.Address}"));

    public static Leftovers Find(LockFolder folder, IReadOnlyList<LiveInstrument> bench)
    {
        UnsafeNote[] notes =
        [
            .. bench
                .SelectMany(instrument => instrument.Stems)
                .Select(stem => UnsafeNote.Read(folder, stem))
                .OfType<UnsafeNote>(),
        ];
        ILookup<bool, LiveInstrument> byListing = notes
            .SelectMany(note => note.Live)
            .DistinctBy(live => (live.Role, live.Address, live.Slot))
            .Where(live => IsStillLive(folder, live))
            .ToLookup(live => bench.Any(live.Is));
        string? unnamedBy = notes.FirstOrDefault(note => note.Live.Count == 0)?.Owner;
        return new Leftovers([.. byListing[true]], [.. byListing[false]], unnamedBy);
    }

    /// <summary>Tells the monitors of the runs that left them what has been done since.</summary>
    public void Settle(SafeOutcome outcome, TimeProvider clock)
    {
        foreach (string? path in Listed.Select(live => live.RecordPath).Distinct())
        {
            bool isWhole = Unlisted.All(live => live.RecordPath != path);
            string? problem = outcome.Problem ?? (isWhole ? null : $"Nothing has switched off {UnlistedNames}.");
            OutputRecord.Settle(path, outcome, BenchKeeper.LaterCommand, problem, clock);
        }
    }

    // Whoever has made it safe since, or uses it now, has replaced the note beside one of its own locks.
    private static bool IsStillLive(LockFolder folder, LiveInstrument live) =>
        live.Stems.All(stem =>
            UnsafeNote.Read(folder, stem)?.Live.Any(other => other.Is(live) && other.LeftBy == live.LeftBy) == true
        );
}
