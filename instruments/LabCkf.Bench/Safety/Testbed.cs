using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>A bench's instruments, locked and open. However the work ends, disposal leaves them in the safe state.</summary>
internal sealed class Testbed : IAsyncDisposable
{
    private readonly InstrumentLocks _locks;
    private readonly InstrumentRack _rack;
    private readonly Action<ChannelEvent> _report;
    private bool _owned;
    private bool _disposed;

    private Testbed(BenchFile file, Action<ChannelEvent> report, string? lockFolder)
    {
        File = file;
        _report = report;
        _rack = new InstrumentRack(file);
        _locks = new InstrumentLocks(lockFolder, file.Path);
    }

    public BenchFile File { get; }

    public BenchSettings Settings => File.Settings;

    public IAwg Awg => (IAwg)_rack[Settings.Awg]!;

    public IOscilloscope Scope => (IOscilloscope)_rack[Settings.Scope]!;

    public ILaser? Laser => (ILaser?)_rack[Settings.Laser];

    public IAttenuator? Attenuator => (IAttenuator?)_rack[Settings.Attenuator];

    public IPowerMeter? PowerMeter => (IPowerMeter?)_rack[Settings.PowerMeter];

    public IEnumerable<(InstrumentSection Section, InstrumentIdentity Identity)> Identities =>
        Settings
            .Instruments.Where(section => _rack[section] is not null)
            .Select(section => (section, _rack[section]!.Identity));

    /// <summary>Locks and opens every instrument, and makes the bench safe if the last command did not.</summary>
    /// <param name="lockFolder">See <see cref="InstrumentLocks"/>.</param>
    public static async Task<Testbed> OpenAsync(
        BenchFile file,
        Action<ChannelEvent> report,
        string? lockFolder,
        CancellationToken ct
    )
    {
        var testbed = new Testbed(file, report, lockFolder);
        try
        {
            await testbed.TakeAsync(ct);
            return testbed;
        }
        catch (Exception error)
        {
            await testbed.CloseAfterAsync(error);
            throw;
        }
    }

    /// <summary>A wrong set-up is bad input, and any other fault of an instrument is a failed bench.</summary>
    public static Exception Translate(InstrumentException error, string prefix = "") =>
        error is ValueRefusedException or InstrumentSetupException
            ? new BadInputException(prefix + error.Message, error)
            : new ChannelFailedException(prefix + error.Message, error);

    /// <exception cref="ChannelFailedException">A step of the safe state failed.</exception>
    public async ValueTask DisposeAsync()
    {
        if (await CloseAsync() is [_, ..] failures)
        {
            throw new ChannelFailedException(SafeState.Describe(failures));
        }
    }

    /// <summary>Disposes after an error. If the safe state fails too, throws one error that tells of both.</summary>
    public async Task CloseAfterAsync(Exception error)
    {
        if (await CloseAsync() is [_, ..] failures)
        {
            string earlier = error is OperationCanceledException ? "" : error.Message + " ";
            string message = earlier + SafeState.Describe(failures, told: earlier);
            throw error is BadInputException
                ? new BadInputException(message, error)
                : new ChannelFailedException(message, error);
        }
    }

    private async Task<IReadOnlyList<SafeStepFailure>> CloseAsync()
    {
        if (_disposed)
        {
            return [];
        }

        _disposed = true;
        using (_locks)
        await using (_rack)
        {
            if (!_owned)
            {
                return [];
            }

            IReadOnlyList<SafeStepFailure> failures = await SafeState.ApplyAsync(Settings, _rack);
            _locks.MarkSafe(except: failures.Select(failure => failure.Step.Instrument));
            return failures;
        }
    }

    private async Task TakeAsync(CancellationToken ct)
    {
        foreach (InstrumentSection section in Settings.Instruments)
        {
            await _locks.TakeAsync(section, ct);
        }

        Exception?[] faults = await Task.WhenAll(Settings.Instruments.Select(section => TryOpenAsync(section, ct)));
        foreach ((InstrumentSection section, InstrumentIdentity identity) in Identities)
        {
            _locks.Take(section, identity);
        }

        // Until here the instruments might have been another process's, whose run the safe state would ruin.
        _owned = true;
        _locks.MarkInUse();
        ct.ThrowIfCancellationRequested();
        if (faults.FirstOrDefault(fault => fault is not null) is { } first)
        {
            throw first;
        }

        if (_locks.AbandonedBy is { } owner)
        {
            IReadOnlyList<SafeStepFailure> failures = await SafeState.ApplyAsync(Settings, _rack);
            _report(
                failures.Count == 0
                    ? new(
                        "warning",
                        $"The last command on these instruments ({owner}) did not leave them safe, so this bench was put in its safe state first."
                    )
                    : throw new ChannelFailedException(
                        $"The last command on these instruments ({owner}) did not leave them safe, and this one could not {failures[0].Step.Action}: {failures[0].Reason}"
                    )
            );
        }
    }

    private async Task<Exception?> TryOpenAsync(InstrumentSection section, CancellationToken ct)
    {
        try
        {
            await _rack.OpenAsync(section, ct);
            return null;
        }
        catch (Exception error)
        {
            // Held back until the other instruments are locked, since they still have to be made safe.
            return error is InstrumentException fault ? Translate(fault, $"Cannot open the {section.Role}: ") : error;
        }
    }
}
