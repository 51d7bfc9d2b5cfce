using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>
/// A bench's instruments, locked and open. However the work ends, disposal leaves them in the safe state.
/// </summary>
internal sealed class Testbed : IAsyncDisposable
{
    private static readonly TimeSpan StopPoll = TimeSpan.FromMilliseconds(100);

    private readonly InstrumentLocks _locks;
    private readonly Interlock _interlock;
    private readonly InstrumentRack _rack;
    private readonly string? _recordPath;
    private readonly Lazy<Task<SafeOutcome>> _closed;
    private Custody? _custody;
    private Guardian? _guardian;
    private bool _owned;
    private bool _disposed;
    private bool _hasWarnedOfLog;

    private Testbed(
        BenchFile file,
        Action<ChannelEvent> report,
        string? lockFolder,
        string? runFolder,
        TimeProvider clock
    )
    {
        File = file;
        Report = report;
        _locks = new InstrumentLocks(lockFolder, file.Path);
        _interlock = new Interlock(() => _locks.IsStopRequested);
        _rack = new InstrumentRack(file, _interlock, clock);
        _recordPath = runFolder is null ? null : Path.GetFullPath(Path.Combine(runFolder, BenchOutputs.FileName));
        string? lastingFile = lockFolder is null ? null : Path.GetFullPath(file.Path);
        Outputs = new OutputRecord(_recordPath, Settings, lastingFile, Clock);
        _closed = new(() => Task.Run(MakeSafeAndReleaseAsync));
    }

    public BenchFile File { get; }

    public BenchSettings Settings => File.Settings;

    public TimeProvider Clock => _rack.Clock;

    /// <summary>Is told of faults, retries, pauses and warnings.</summary>
    public Action<ChannelEvent> Report { get; }

    public IAwg Awg =>
        field ??= File.Functions.Play is { } play
            ? new FunctionAwg(Settings.Awg, play, _interlock)
            : (IAwg)_rack[Settings.Awg]!;

    public IOscilloscope Scope =>
        field ??= File.Functions.Capture is { } capture
            ? new FunctionScope(Settings.Scope, capture, _interlock)
            : (IOscilloscope)_rack[Settings.Scope]!;

    public ILaser? Laser => (ILaser?)_rack[Settings.Laser];

    public IAttenuator? Attenuator => (IAttenuator?)_rack[Settings.Attenuator];

    public IPowerMeter? PowerMeter => (IPowerMeter?)_rack[Settings.PowerMeter];

    public IEnumerable<(InstrumentSection Section, InstrumentIdentity Identity)> Identities =>
        _rack.Identities(Settings);

    public OutputRecord Outputs { get; }

    /// <summary>Whether the last command left these instruments live, so that opening made them safe.</summary>
    public bool WasFoundLive { get; private set; }

    public static Task<Testbed> OpenAsync(
        BenchFile file,
        Action<ChannelEvent> report,
        string? lockFolder,
        CancellationToken ct
    ) => OpenAsync(file, report, lockFolder, runFolder: null, TimeProvider.System, ct);

    /// <summary>Locks and opens every instrument, and makes the bench safe if the last command did not.</summary>
    /// <param name="lockFolder">See <see cref="InstrumentLocks"/>. Null means no guardian either.</param>
    /// <param name="runFolder">Where to record what is on.</param>
    /// <param name="ct">Also takes the open bench to its safe state, whatever the caller is waiting for.</param>
    public static async Task<Testbed> OpenAsync(
        BenchFile file,
        Action<ChannelEvent> report,
        string? lockFolder,
        string? runFolder,
        TimeProvider clock,
        CancellationToken ct
    )
    {
        var testbed = new Testbed(file, report, lockFolder, runFolder, clock);
        try
        {
            await testbed.TakeAsync(ct);
            _ = testbed.CloseWhenAskedAsync(ct);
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

    public IAuxiliary InstrumentOf(AuxiliarySection section) => (IAuxiliary)_rack[section]!;

    /// <summary>Throws once the safe state has begun. A link of ours asks by itself, but a function cannot.</summary>
    public void CheckInterlock() => _interlock.Check();

    /// <summary>Warns once. It is asked, since a log that spoke for itself could hold up the safe state.</summary>
    public void WarnOfLostLog()
    {
        if (_rack.LogFailure is { } failure && !Interlocked.Exchange(ref _hasWarnedOfLog, true))
        {
            string lost = $"The wire log {Settings.WireLog} lacks lines that could not be written";
            Report(new(EventKind.Warning, $"{lost} ({failure.TrimEnd('.')}). Make room on its disk, and it goes on."));
        }
    }

    /// <summary>Goes to the safe state and lets go of the instruments. Disposal tells of any failure.</summary>
    public Task<SafeOutcome> CloseAsync() => CloseAsync(() => new ObjectDisposedException("The bench"));

    /// <exception cref="ChannelFailedException">A step of the safe state failed.</exception>
    public async ValueTask DisposeAsync()
    {
        if (await CloseAndTellOnceAsync() is { Problem: { } problem })
        {
            throw new ChannelFailedException(problem);
        }
    }

    /// <summary>Disposes after an error. If the safe state fails too, throws one error that tells of both.</summary>
    public async Task CloseAfterAsync(Exception error)
    {
        if (await CloseAndTellOnceAsync() is { Problem: not null } outcome)
        {
            string earlier = error is OperationCanceledException ? "" : error.Message + " ";
            string message = earlier + outcome.Describe(told: earlier);
            throw error is BadInputException
                ? new BadInputException(message, error)
                : new ChannelFailedException(message, error);
        }
    }

    private async Task<SafeOutcome> CloseAndTellOnceAsync()
    {
        SafeOutcome outcome = await CloseAsync();
        WarnOfLostLog();
        return Interlocked.Exchange(ref _disposed, true) ? SafeOutcome.Nothing : outcome;
    }

    /// <param name="refusal">What any later use of an instrument throws.</param>
    private Task<SafeOutcome> CloseAsync(Func<Exception> refusal)
    {
        _interlock.Trip(refusal);
        return _closed.Value;
    }

    // The caller may be stuck on output, or deep in a calculation, so this does not wait for it to notice.
    private async Task CloseWhenAskedAsync(CancellationToken ct)
    {
        using IDisposable? power = PowerWatch.ForRun(() =>
            CloseAsync(() => new ChannelFailedException("Windows is logging off or shutting down."))
        );
        while (!_closed.IsValueCreated && !ct.IsCancellationRequested && !_interlock.TripIfAsked())
        {
            await Task.Delay(StopPoll, Clock, ct).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await CloseAsync(() => new OperationCanceledException(ct));
    }

    private async Task<SafeOutcome> MakeSafeAndReleaseAsync()
    {
        using (_locks)
        await using (_rack)
        {
            if (!_owned)
            {
                return SafeOutcome.Nothing;
            }

            // The light comes first, and all that touches a disk after it.
            Task<SafeOutcome> applying = SafeState.ApplyAsync(Settings, _rack);
            if (_locks.IsStopRequested)
            {
                _locks.MarkStopping();
            }

            SafeOutcome outcome = await applying;
            _custody?.MarkSafe(outcome);
            await (_guardian?.DisposeAsync() ?? default);
            await Outputs.EndAsync(outcome);
            return outcome;
        }
    }

    private async Task TakeAsync(CancellationToken ct)
    {
        File.Functions.RequireFor(File);
        NamedModels.Check(File, _rack.Drivers);
        foreach (InstrumentSection section in Settings.Instruments)
        {
            await _locks.TakeAsync(section, ct);
        }

        await _locks.WaitForGuardianAsync(Report, Clock, ct);
        _interlock.Check();
        Exception?[] faults = await Task.WhenAll(Settings.Instruments.Select(section => TryOpenAsync(section, ct)));
        foreach ((InstrumentSection section, InstrumentIdentity identity) in Identities)
        {
            _locks.Take(section, identity);
        }

        await _locks.WaitForGuardianAsync(Report, Clock, ct);

        // Until here the instruments might have been another process's, whose run the safe state would ruin.
        _owned = true;
        Leftovers found = _locks.FindLeftovers();
        _custody = _locks.TakeCustody(section => MayBeLeftOn(section, found), found, _recordPath, Clock);
        _custody?.MarkInUse();
        ct.ThrowIfCancellationRequested();
        if (faults.FirstOrDefault(fault => fault is not null) is { } first)
        {
            throw first;
        }

        await ClearUpAsync(found);
        if (_custody is not null && Settings.Instruments.Any())
        {
            var orders = new GuardianOrders(
                Environment.ProcessId,
                Path.GetFullPath(File.Path),
                File.Text,
                _custody,
                _recordPath
            )
            {
                Descriptions = File.Descriptions,
            };
            _guardian = await Guardian.StartAsync(orders, Report, ct);
        }

        Outputs.Begin();
    }

    // An address that never answered, such as a mistyped one, must not be remembered as an instrument left on.
    private bool MayBeLeftOn(InstrumentSection section, Leftovers found) =>
        SafeState.Steps(Settings).Any(step => step.Instrument == section)
        && (_rack[section] is not null || found.UnnamedBy is not null);

    private async Task ClearUpAsync(Leftovers found)
    {
        if (found.AbandonedBy is { } owner)
        {
            SafeOutcome outcome = await SafeState.ApplyAsync(Settings, _rack);
            found.Settle(outcome, Clock);
            string finding = $"The last command on these instruments ({owner}) did not leave them safe";
            if (outcome.Failures is [var failure, ..])
            {
                throw new ChannelFailedException(
                    $"{finding}, and this one could not {failure.Step.Action}: {failure.Reason}"
                );
            }

            WasFoundLive = true;
            string done =
                found.Unlisted.Count == 0
                    ? "what this bench file lists was put in its safe state first"
                    : "those that this bench file lists were switched off first";
            Report(new(EventKind.Warning, $"{finding}, so {done}."));
        }

        if (found.Warning is { } warning)
        {
            Report(new(EventKind.Warning, warning));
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
