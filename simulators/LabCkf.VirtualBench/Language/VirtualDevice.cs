using System.Globalization;

namespace LabCkf.VirtualBench;

/// <summary>An instrument's state and command set, whatever the protocol that reaches it.</summary>
internal abstract partial class VirtualDevice(VirtualQuirks quirks, DeviceDialect dialect)
{
    /// <summary>The simulator's own limit on a waveform or a record, below that of the deepest real memories.</summary>
    public const int MaxSamples = 1 << 26;

    private const int ErrorQueueDepth = 30;
    private readonly List<Command> _commands = [];
    private readonly List<(int Code, string Text)> _errorQueue = [];

    /// <summary>Held while a command runs, and by whoever reads state that commands change.</summary>
    public Lock Gate { get; } = new();

    public VirtualQuirks Quirks => quirks;

    public DeviceDialect Dialect => dialect;

    public RecentItems<string> ErrorLog { get; } = new();

    public string SerialNumber { get; set; } = "";

    /// <summary>Every command and query that it knows, in long form.</summary>
    public IEnumerable<string> Headers =>
        _commands.Select(command => command.Header.Spell(FirstChannel, longForm: true) + (command.IsQuery ? "?" : ""));

    public virtual byte StatusByte => (byte)(_errorQueue.Count > 0 ? 4 : 0);

    /// <summary>How long until the operation in progress ends; infinite for a trigger that never comes.</summary>
    protected virtual TimeSpan TimeToComplete => TimeSpan.Zero;

    protected virtual int FirstChannel => 1;

    protected string Keysight => quirks.SaysAgilent ? "Agilent Technologies" : "Keysight Technologies";

    protected int EventStatus { get; set; } = 128;

    /// <summary>Set by a command that holds up the conversation.</summary>
    private TimeSpan Wait { get; set; }

    /// <summary>
    /// Runs one unit. <paramref name="path"/> is where the previous unit of the message left the command tree.
    /// </summary>
    public virtual DeviceReply? Execute(ProgramUnit unit, ref string[] path, out TimeSpan wait)
    {
        string[] typed = unit.Header[(unit.Header.StartsWith(':') ? 1 : 0)..^(unit.IsQuery ? 1 : 0)].Split(':');
        bool isCommon = typed[0].StartsWith('*');
        bool fromRoot =
            isCommon
            || unit.Header.StartsWith(':')
            || (dialect.FlatHeaders && Find(typed, unit.IsQuery, out _) is not null);
        typed = fromRoot ? typed : [.. path, .. typed];
        Command command = Find(typed, unit.IsQuery, out int? number) ?? throw DeviceException.UndefinedHeader();
        path = isCommon ? path : typed[..^1];
        if (unit.Arguments.Count < command.Required || unit.Arguments.Count - command.Required > command.Optional)
        {
            throw unit.Arguments.Count < command.Required
                ? DeviceException.MissingParameter()
                : DeviceException.TooManyParameters();
        }

        int channel = command.Header.HasChannel ? number ?? FirstChannel : 1;
        lock (Gate)
        {
            if (command.Header.HasChannel)
            {
                RequireChannel(channel);
            }

            Wait = TimeSpan.Zero;
            BeforeCommand();
            DeviceReply? reply = command.Run(new CommandCall(unit.Arguments, channel, dialect));
            wait = Wait;
            return reply is null ? null : Decorate(command.Header, channel, reply);
        }
    }

    public void Report(DeviceException error, string command)
    {
        lock (Gate)
        {
            ErrorLog.Add(FormattableString.Invariant($"{error.Code},\"{error.Message}\" at {command}"));
            EventStatus |= (-error.Code / 100) switch
            {
                1 => 32,
                2 => 16,
                4 => 4,
                _ => 8,
            };
            string quoted = command.Replace("\"", "\"\"", StringComparison.Ordinal);
            Record(dialect.ErrorsQuoteCommand ? new(error.Code, $"{error.Message}; {quoted}\n") : error);
        }
    }

    /// <summary>The device itself, or the module of this kind that is in a bench's light path.</summary>
    public virtual T Part<T>()
        where T : VirtualDevice => (T)this;

    /// <summary>What it answers to a message that has no reply of its own. Null for silence, as SCPI has it.</summary>
    public virtual string? Acknowledge(DeviceException? error) => null;

    public void PowerCycle()
    {
        lock (Gate)
        {
            Reset();
            ClearStatus();
            EventStatus = 128;
            PowerOn();
        }
    }

    protected static string Whole(long value) => value.ToString(CultureInfo.InvariantCulture);

    protected string Real(double value) => value.ToString(dialect.NumberFormat, CultureInfo.InvariantCulture);

    protected abstract void RequireChannel(int channel);

    protected virtual void BeforeCommand() { }

    /// <summary>What a power cycle does beyond a reset.</summary>
    protected virtual void PowerOn() { }

    protected virtual void Reset() => _resets.ForEach(reset => reset());

    protected virtual DeviceReply Decorate(HeaderPattern header, int channel, DeviceReply reply) => reply;

    protected virtual void Record(DeviceException error)
    {
        if (_errorQueue.Count < ErrorQueueDepth)
        {
            _errorQueue.Add((error.Code, error.Message));
        }
        else
        {
            _errorQueue[^1] = (-350, "Queue overflow");
        }
    }

    protected virtual void ClearStatus()
    {
        _errorQueue.Clear();
        EventStatus = 0;
    }

    protected (int Code, string Text) TakeError()
    {
        if (_errorQueue.Count == 0)
        {
            return (0, "No error");
        }

        (int, string) oldest = _errorQueue[0];
        _errorQueue.RemoveAt(0);
        return oldest;
    }

    protected virtual int TakeEventStatus()
    {
        int status = EventStatus;
        EventStatus = 0;
        return status;
    }

    protected void WaitForCompletion(TimeSpan? atMost = null)
    {
        TimeSpan needed = TimeToComplete;
        Wait = atMost is { } limit && (needed == Timeout.InfiniteTimeSpan || needed > limit) ? limit : needed;
    }

    /// <summary>A later registration of a header replaces an earlier one.</summary>
    protected void On(string header, int arguments, Action<CommandCall> run, int optional = 0) =>
        _commands.Add(new Command(new HeaderPattern(header), IsQuery: false, arguments, optional, call =>
            {
                run(call);
                return null;
            }));

    protected void Ask(string header, Func<CommandCall, DeviceReply> answer, int arguments = 0, int optional = 0) =>
        _commands.Add(new Command(new HeaderPattern(header), IsQuery: true, arguments, optional, answer));

    /// <summary>The commands that IEEE 488.2 requires.</summary>
    protected void AddCommonCommands(string makerAndModel, string firmware, string options = "0")
    {
        Ask("*IDN", _ => $"{makerAndModel},{SerialNumber},{firmware}");
        Ask("*OPT", _ => options);
        Ask("*TST", _ => "0");
        Ask("*ESR", _ => Whole(TakeEventStatus()));
        Ask("*STB", _ => Whole(StatusByte));
        On("*RST", 0, _ => Reset());
        On("*CLS", 0, _ => ClearStatus());
        On("*WAI", 0, _ => WaitForCompletion());
        On("*OPC", 0, _ => EventStatus |= TimeToComplete == TimeSpan.Zero ? 1 : 0);
        Ask("*OPC", _ =>
        {
            WaitForCompletion();
            return "1";
        });
        Count("*ESE", 0, 0, 255);
        Count("*SRE", 0, 0, 255);
    }

    protected void AddErrorQueue(bool signed) => Ask("SYSTem:ERRor[:NEXT]", _ =>
        {
            (int code, string text) = TakeError();
            return $"{(signed && code >= 0 ? "+" : "")}{Whole(code)},\"{text}\"";
        });

    private Command? Find(string[] typed, bool isQuery, out int? channel)
    {
        for (int index = _commands.Count - 1; index >= 0; index--)
        {
            if (
                _commands[index].IsQuery == isQuery
                && _commands[index].Header.Matches(typed, dialect.PartialMnemonics, out channel)
            )
            {
                return _commands[index];
            }
        }

        channel = null;
        return null;
    }

    private sealed record Command(
        HeaderPattern Header,
        bool IsQuery,
        int Required,
        int Optional,
        Func<CommandCall, DeviceReply?> Run
    );
}
