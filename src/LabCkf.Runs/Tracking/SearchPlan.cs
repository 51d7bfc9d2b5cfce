namespace LabCkf.Runs;

/// <summary>Where a search stands: spells of probing, each followed by a trial, until trials keep failing.</summary>
internal sealed record SearchPlan
{
    private const int FirstSpell = 8,
        CatchUpSpell = 4,
        MostFailures = 2;

    public bool IsSearching { get; init; }

    /// <summary>Iterations of probing before the next trial.</summary>
    public int ProbesLeft { get; init; }

    /// <summary>Trials lost in a row.</summary>
    public int Failures { get; init; }

    /// <summary>The iteration at which the last search ended.</summary>
    public int QuietSince { get; init; }

    public static SearchPlan Read(BinaryReader reader) =>
        new()
        {
            IsSearching = reader.ReadBoolean(),
            ProbesLeft = reader.ReadInt32(),
            Failures = reader.ReadInt32(),
            QuietSince = reader.ReadInt32(),
        };

    public void Write(BinaryWriter writer)
    {
        writer.Write(IsSearching);
        Array.ForEach([ProbesLeft, Failures, QuietSince], writer.Write);
    }

    public SearchPlan Begun() => this with { IsSearching = true, ProbesLeft = FirstSpell, Failures = 0 };

    /// <summary>
    /// The link has changed, so earlier failures say nothing. A spell that is under way is not drawn out.
    /// </summary>
    public SearchPlan Renewed() =>
        IsSearching ? this with { Failures = 0, ProbesLeft = Math.Min(ProbesLeft, FirstSpell) } : Begun();

    /// <summary>A candidate that was made for the link as it was needs more probes before its trial.</summary>
    public SearchPlan AfterChange(bool isLarge) =>
        isLarge ? Begun()
        : IsSearching && ProbesLeft == 0 ? this with { ProbesLeft = CatchUpSpell }
        : this;

    /// <summary>A longer spell may get far enough ahead for a trial to show it.</summary>
    public SearchPlan AfterFailure(int iteration) =>
        Failures + 1 < MostFailures
            ? this with
            {
                Failures = Failures + 1,
                ProbesLeft = FirstSpell << (Failures + 1),
            }
            : new SearchPlan { QuietSince = iteration };
}
