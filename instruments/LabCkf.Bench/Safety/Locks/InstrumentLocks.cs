using System.Collections.Immutable;
using LabCkf.Instruments;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Keeps other processes on this PC off a bench's instruments.</summary>
/// <param name="folder">Null locks nothing, for instruments that only this process knows of.</param>
internal sealed class InstrumentLocks(string? folder, string benchPath) : IDisposable
{
    private static readonly TimeSpan GuardianPoll = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan GuardianWorthTelling = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestGuardianWait = TimeSpan.FromMinutes(2);
    private static readonly AsyncLocal<string?> ChosenFolder = new();

    private readonly LockFolder? _folder = folder is null ? null : new(folder);
    private readonly List<(InstrumentSection Instrument, string Stem)> _claims = [];
    private ImmutableDictionary<string, FileStream> _held = [];

    /// <summary>The same for every user, and kept over a restart, since a crashed PC leaves its laser on too.</summary>
    /// <remarks>Setting it holds for the calling flow alone, so that tests can run side by side.</remarks>
    public static string DefaultFolder
    {
        get => ChosenFolder.Value ?? SharedFolder;
        set => ChosenFolder.Value = value;
    }

    /// <summary>Whether another process has asked for the safe state. For any thread.</summary>
    public bool IsStopRequested => _held.Keys.Any(stem => _folder!.Has(stem, LockFile.Stop));

    /// <summary>Of every instrument claimed, whether or not its lock is held.</summary>
    public IEnumerable<string> Stems => _claims.Select(claim => claim.Stem).Distinct();

    private static string SharedFolder =>
        Environment.GetEnvironmentVariable("LABCKF_LOCK_DIR") is { Length: > 0 } chosen ? chosen
        : OperatingSystem.IsWindows()
            ? Path.Combine(
                Environment.GetFolderPath(Environment.SpecialFolder.CommonApplicationData),
                "LabCkf",
                "locks"
            )
        : "/var/tmp/labckf-locks";

    /// <summary>Locks an address before it is contacted.</summary>
    public async Task TakeAsync(InstrumentSection instrument, CancellationToken ct)
    {
        IEnumerable<string> stems = await LockStems.OfAsync(instrument, ct);
        ct.ThrowIfCancellationRequested();
        Take(instrument, stems);
    }

    /// <summary>Locks a serial number.</summary>
    public void Take(InstrumentSection instrument, InstrumentIdentity identity) =>
        Take(instrument, LockStems.Of(identity));

    /// <summary>Notes the names of an instrument, for <see cref="TryTakeAll"/>.</summary>
    public void Claim(InstrumentSection instrument, IEnumerable<string> stems) =>
        _claims.AddRange(stems.Select(stem => (instrument, stem)));

    public bool Holds(string stem) => _held.ContainsKey(stem);

    /// <returns>The claims that another command, or its guardian, still holds.</returns>
    public string[] TryTakeAll() => [.. Stems.Where(stem => !TryHold(stem) || IsGuarded(stem))];

    /// <summary>The guardian of a command that has just died keeps the instruments until they are safe.</summary>
    public async Task WaitForGuardianAsync(Action<ChannelEvent> report, TimeProvider clock, CancellationToken ct)
    {
        const string Guardian = "the guardian of a command that died, which is making them safe";
        bool hasTold = false;
        for (long start = clock.GetTimestamp(); _held.Keys.Any(IsGuarded); await Task.Delay(GuardianPoll, clock, ct))
        {
            TimeSpan waited = clock.GetElapsedTime(start);
            if (waited > LongestGuardianWait)
            {
                throw new ChannelFailedException(
                    $"The instruments are in use by {Guardian}. No setting was changed. Run 'labckf bench safe'."
                );
            }

            if (waited > GuardianWorthTelling && !hasTold)
            {
                report(new(EventKind.Note, $"Waiting for the instruments. They are held by {Guardian}."));
                hasTold = true;
            }
        }
    }

    /// <summary>Answers a request to stop.</summary>
    public void MarkStopping()
    {
        foreach (string stem in _held.Keys)
        {
            _folder!.TryWrite(stem, LockFile.Stopping);
        }
    }

    /// <summary>Reads the notes, so call it before they are replaced.</summary>
    public Leftovers FindLeftovers() =>
        _folder is null ? Leftovers.None : Leftovers.Find(_folder, [.. Describe(_ => true, "", null)]);

    /// <summary>Null where nothing is locked.</summary>
    /// <param name="maySwitchOn">Whether this command may leave an instrument on.</param>
    /// <param name="recordPath">Of its <see cref="OutputRecord"/>.</param>
    public Custody? TakeCustody(
        Func<InstrumentSection, bool> maySwitchOn,
        Leftovers found,
        string? recordPath,
        TimeProvider clock
    )
    {
        string owner = Invariant(
            $"process {Environment.ProcessId} of {Environment.UserName}, since {clock.GetLocalNow():yyyy-MM-dd HH:mm}"
        );
        owner += $", with {Path.GetFullPath(benchPath)}";
        LiveInstrument[] own = [.. Describe(maySwitchOn, owner, recordPath)];
        LiveInstrument[] takenOver = [.. found.Listed.Where(live => !own.Any(live.Is))];
        return _folder is null
            ? null
            : new Custody(Path.GetFullPath(_folder.Root), owner, [.. Stems], [.. own, .. takenOver], found.Unlisted);
    }

    public void Dispose()
    {
        foreach (FileStream file in Interlocked.Exchange(ref _held, []).Values)
        {
            file.Dispose();
        }
    }

    private IEnumerable<LiveInstrument> Describe(Func<InstrumentSection, bool> wanted, string owner, string? record) =>
        from claim in _claims
        where wanted(claim.Instrument)
        group claim.Stem by claim.Instrument into stems
        let slot = (stems.Key as DescribableSection)?.Slot
        select new LiveInstrument(stems.Key.Role, stems.Key.Address, slot, [.. stems.Distinct()], owner, record);

    private void Take(InstrumentSection instrument, IEnumerable<string> stems)
    {
        foreach (string stem in _folder is null ? [] : stems)
        {
            _claims.Add((instrument, stem));
            if (!TryHold(stem))
            {
                string holder = UnsafeNote.Read(_folder!, stem)?.Owner ?? "another labckf process";
                throw new ChannelFailedException(
                    $"The {instrument.Role} at {instrument.Address} is in use by {holder}. "
                        + "No setting was changed. Wait for that command, or stop it."
                );
            }
        }
    }

    private bool TryHold(string stem)
    {
        if (!Holds(stem) && _folder!.TryHold(stem, LockFile.Lock) is { } file)
        {
            StopRequests.ForgetEarlier(_folder, stem, TimeProvider.System);
            _held = _held.Add(stem, file);
        }

        return Holds(stem);
    }

    private bool IsGuarded(string stem)
    {
        using FileStream? probe = _folder!.TryHold(stem, LockFile.Guard);
        return probe is null;
    }
}
