using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>Makes a bench safe, whoever holds it. It sends only the safe state, and cannot be cancelled.</summary>
internal sealed class Rescue : IAsyncDisposable
{
    /// <summary>Two programs on one bus take each other's replies, so a run that answers goes first.</summary>
    private static readonly TimeSpan HolderGoesFirst = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan OutOfReachAfter = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestEnding = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestLookUp = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);

    private readonly BenchSettings _bench;
    private readonly IReadOnlyList<string> _leftOut;
    private readonly LockFolder _folder;
    private readonly InstrumentLocks _locks;
    private readonly InstrumentRack _rack;
    private readonly TimeProvider _clock;
    private string[] _heldByOthers = [];
    private string? _holder;
    private string? _lockProblem;
    private bool _hasEndedHolder;

    private Rescue(BenchFile file, string lockFolder, TimeProvider clock)
    {
        (_bench, _folder, _clock) = (file.Settings, new LockFolder(lockFolder), clock);
        _locks = new InstrumentLocks(lockFolder, file.Path);
        _leftOut = file.LeftOut;
        _rack = InstrumentRack.ForSafeState(file, clock);
    }

    private bool IsHolderSilent =>
        !_heldByOthers.All(_locks.Holds) && !_heldByOthers.Any(stem => _folder.Has(stem, LockFile.Stopping));

    public static async Task<RescueResult> RunAsync(string benchPath, string lockFolder, TimeProvider clock)
    {
        Rescue rescue;
        try
        {
            rescue = new Rescue(BenchFile.LoadForRescue(benchPath), lockFolder, clock);
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"NOTHING WAS MADE SAFE. {error.Message}", error);
        }

        await using (rescue)
        {
            return await rescue.RunAsync();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _rack.DisposeAsync();
        _locks.Dispose();
    }

    private async Task<RescueResult> RunAsync()
    {
        await ClaimAddressesAsync();
        await StopHolderAsync(HolderGoesFirst);
        SafeOutcome outcome = await ApplyAsync();

        // A run that reaches an instrument over another interface shows only by the serial number.
        int known = _locks.Stems.Count();
        string? knownHolder = _holder;
        foreach ((InstrumentSection section, InstrumentIdentity identity) in _rack.Identities(_bench))
        {
            _locks.Claim(section, LockStems.Of(identity));
        }

        await StopHolderAsync(knownHolder is null && _locks.Stems.Count() > known ? HolderGoesFirst : TimeSpan.Zero);
        if (_holder != knownHolder || _hasEndedHolder)
        {
            outcome = await SafeState.ApplyAsync(_bench, _rack);
        }

        return Conclude(outcome);
    }

    private async Task ClaimAddressesAsync()
    {
        using var lookUp = new CancellationTokenSource(LongestLookUp, _clock);
        InstrumentSection[] sections = [.. _bench.Instruments];
        IEnumerable<string>[] stems = await Task.WhenAll(
            sections.Select(section => LockStems.OfAsync(section, lookUp.Token))
        );
        foreach ((InstrumentSection section, IEnumerable<string> its) in sections.Zip(stems))
        {
            _locks.Claim(section, its);
        }
    }

    // A serial line, and many a socket, takes one program at a time. Only the end of a hung holder frees it.
    private async Task<SafeOutcome> ApplyAsync()
    {
        Task<SafeOutcome> applying = SafeState.ApplyAsync(_bench, _rack);
        await Task.WhenAny(applying, Task.Delay(OutOfReachAfter, _clock));
        if (!applying.IsCompleted || (await applying).Problem is not null)
        {
            await StopHolderAsync(TimeSpan.Zero);
            if (IsHolderSilent && _heldByOthers.Any(stem => _folder.Has(stem, LockFile.Guard)))
            {
                Array.ForEach(_heldByOthers, stem => _folder.TryWrite(stem, LockFile.End));
                await StopHolderAsync(LongestEnding);
                _hasEndedHolder = true;
            }
        }

        return await applying;
    }

    /// <summary>Asks whoever holds the bench to stop, and takes each lock as it comes free.</summary>
    private async Task StopHolderAsync(TimeSpan longest)
    {
        for (long start = _clock.GetTimestamp(); ; await Task.Delay(Poll, _clock))
        {
            // Read first, since a holder that stops takes its note away.
            Dictionary<string, string?> owners = _locks.Stems.ToDictionary(
                stem => stem,
                stem => UnsafeNote.Read(_folder, stem)?.Owner
            );
            try
            {
                _heldByOthers = _locks.TryTakeAll();

                // Also where nobody holds it: a sweep may be between two cells.
                foreach (string stem in _locks.Stems.Where(stem => _heldByOthers.Length == 0 || !IsAsked(stem)))
                {
                    _folder.Write(stem, LockFile.Stop);
                }
            }
            catch (ChannelFailedException error)
            {
                _lockProblem = $"No run could be told to stop. {error.Message}";
                return;
            }

            _holder ??= _heldByOthers.Select(stem => owners[stem] ?? "another labckf process").FirstOrDefault();
            if (_heldByOthers.Length == 0 || _clock.GetElapsedTime(start) >= longest)
            {
                return;
            }
        }
    }

    private bool IsAsked(string stem) => _folder.Has(stem, LockFile.Stop);

    private RescueResult Conclude(SafeOutcome outcome)
    {
        Leftovers found = _locks.FindLeftovers();
        found.Settle(outcome, _clock);
        if (_heldByOthers.Length == 0 && _lockProblem is null)
        {
            // A note that names no instrument must outlast a failure, too.
            _locks.TakeCustody(_ => found.UnnamedBy is not null, found, recordPath: null, _clock)!.MarkSafe(outcome);
        }

        HolderFate fate =
            IsHolderSilent ? HolderFate.Silent
            : _hasEndedHolder ? HolderFate.Ended
            : _heldByOthers.Length > 0 ? HolderFate.Stopping
            : HolderFate.Stopped;
        return new RescueResult(_bench, outcome, found, _holder, fate, _lockProblem) { LeftOut = _leftOut };
    }
}
