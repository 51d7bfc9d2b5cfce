using System.Collections.Concurrent;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>The open links to a bench's instruments. Opening and closing change no setting.</summary>
internal sealed class InstrumentRack : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, IInstrument> _open = new();
    private readonly WireLog? _log;
    private readonly Interlock? _interlock;
    private readonly string? _visaTransport;
    private readonly SignalSection _signal;

    public InstrumentRack(BenchFile file, Interlock? interlock, TimeProvider clock)
    {
        (_interlock, Clock, _signal) = (interlock, clock, file.Settings.Signal);
        foreach (AuxiliarySection section in file.Settings.Auxiliaries.Where(each => each.IsFunction))
        {
            if (file.Functions.Auxiliaries.TryGetValue(section.Name, out IAuxiliary? supplied))
            {
                _open[section.Table] = supplied;
            }
        }

        try
        {
            Drivers = file.Settings.Drivers.Aggregate(DriverCatalog.BuiltIn, (catalog, path) =>
                catalog.WithAssembly(file.Resolve(path))
            );
        }
        catch (InstrumentSetupException error)
        {
            throw file.Error("drivers", error.Message);
        }

        _visaTransport = file.Settings.VisaTransport is { } assembly ? file.Resolve(assembly) : null;
        if (ProblemWithVisaTransport(file) is { } problem)
        {
            throw file.Error("visa_transport", problem);
        }

        try
        {
            _log = file.Settings.WireLog is { } path ? WireLog.AppendTo(file.Resolve(path)) : null;
        }
        catch (InstrumentSetupException error)
        {
            throw file.Error("wire_log", error.Message);
        }
    }

    public DriverCatalog Drivers { get; }

    /// <summary>Times every wait for these instruments, apart from the drivers' own deadlines.</summary>
    public TimeProvider Clock { get; }

    /// <inheritdoc cref="WireLog.Failure"/>
    public string? LogFailure => _log?.Failure;

    /// <summary>The instrument, if it has been opened.</summary>
    public IInstrument? this[InstrumentSection? section] =>
        section is null ? null : _open.GetValueOrDefault(section.Table);

    /// <summary>
    /// It keeps no wire log, since even opening one can fail or hang. A transport that cannot be loaded gives way to
    /// the VISA library.
    /// </summary>
    public static InstrumentRack ForSafeState(BenchFile file, TimeProvider clock)
    {
        string? transport = ProblemWithVisaTransport(file) is null ? file.Settings.VisaTransport : null;
        BenchSettings settings = file.Settings with { WireLog = null, VisaTransport = transport };
        return new(file with { Settings = settings }, interlock: null, clock);
    }

    /// <summary>Of those that have been opened.</summary>
    public IEnumerable<(InstrumentSection Section, InstrumentIdentity Identity)> Identities(BenchSettings bench) =>
        bench
            .Instruments.Where(section => this[section] is not null)
            .Select(section => (section, this[section]!.Identity));

    /// <summary>Connects on the first call that succeeds.</summary>
    public async Task<TRole> OpenAsync<TRole>(InstrumentSection section, CancellationToken ct)
        where TRole : class, IInstrument =>
        (TRole)(this[section] ?? (_open[section.Table] = await ConnectAsync<TRole>(section, ct)));

    public Task OpenAsync(InstrumentSection section, CancellationToken ct) =>
        section switch
        {
            DescribableSection { IsDescribed: true } described => OpenWithRangesAsync(described, ct),
            AwgSection => OpenAsync<IAwg>(section, ct),
            ScopeSection => OpenAsync<IOscilloscope>(section, ct),
            LaserSection => OpenAsync<ILaser>(section, ct),
            AttenuatorSection => OpenAsync<IAttenuator>(section, ct),
            AuxiliarySection => OpenAsync<IAuxiliary>(section, ct),
            _ => OpenAsync<IPowerMeter>(section, ct),
        };

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_open.Values.Select(instrument => instrument.DisposeAsync().AsTask()));
        _log?.Dispose();
    }

    private static string? ProblemWithVisaTransport(BenchFile file)
    {
        try
        {
            _ = file.Settings.VisaTransport is { } path ? TransportAssembly.Load(file.Resolve(path)) : null;
            return null;
        }
        catch (InstrumentSetupException error)
        {
            return error.Message;
        }
    }

    private async Task OpenWithRangesAsync(DescribableSection section, CancellationToken ct)
    {
        LinkOptions link = OptionsOf<IAuxiliary>(section).Link;
        _open[section.Table] = await DescribedInstrument.OpenAsync(section, link, asksRanges: true, ct);
    }

    private async Task<IInstrument> ConnectAsync<TRole>(InstrumentSection section, CancellationToken ct)
        where TRole : class, IInstrument
    {
        InstrumentOptions options = OptionsOf<TRole>(section);
        return section is DescribableSection { IsDescribed: true } described
            ? await DescribedInstrument.OpenAsync(described, options.Link, asksRanges: false, ct)
            : await Drivers.OpenAsync<TRole>(section.Address, options, ct);
    }

    private InstrumentOptions OptionsOf<TRole>(InstrumentSection section)
    {
        // A run refuses a mistyped model, but that must not keep a rescue from the laser.
        bool isMistyped = section.Model is { } model && Drivers.Objection(typeof(TRole), model) is not null;
        InstrumentOptions options = (isMistyped ? section with { Model = null } : section).Options(_log);
        return options with
        {
            SignalBandHz = _signal.SymbolRateBaud * (1 + _signal.RollOff),
            WavelengthNm = _signal.WavelengthNm,
            Link = options.Link with
            {
                BeforeSending = _interlock is null ? null : _interlock.Check,
                VisaTransport = _visaTransport,
            },
        };
    }
}
