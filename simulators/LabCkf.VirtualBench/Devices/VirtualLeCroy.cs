using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.VirtualBench;

/// <summary>
/// A Teledyne LeCroy X-Stream scope. Its language is not SCPI, and it has error registers in place of a queue.
/// </summary>
internal sealed partial class VirtualLeCroy : VirtualScope
{
    /// <summary>A record holds two samples more than the screen.</summary>
    public const int ExtraSamples = 2;

    private const int NewSignal = 1,
        TriggerReady = 1 << 13;
    private readonly DeviceSetting<string> _headers,
        _byteOrder,
        _width,
        _maximize,
        _triggerMode;
    private readonly DeviceSetting<double> _timePerDivisionS,
        _memorySamples,
        _voltsPerDivision,
        _offsetV;
    private readonly DeviceSetting<bool> _hasFineGain,
        _interpolates,
        _averages;
    private readonly DeviceSetting<int> _events,
        _commandError,
        _executionError;
    private readonly DeviceSetting<(long Points, long First)> _window;

    public VirtualLeCroy(string model, ScopeHardware hardware, VirtualQuirks quirks)
        : base(
            hardware,
            quirks,
            new DeviceDialect
            {
                NumberFormat = "0.00#########E+0",
                BareMultipliers = true,
                FlatHeaders = true,
                ClampsSilently = true,
            }
        )
    {
        AddCommonCommands($"LECROY,{model}", "8.5.1");
        (_events, _commandError, _executionError) = (Hold(_ => NewSignal), Hold(_ => 0), Hold(_ => 0));
        Ask("INR", _ => ReadAndClear(_events));
        Ask("CMR", _ => ReadAndClear(_commandError));
        Ask("EXR", _ => ReadAndClear(_executionError));
        _headers = Choice("COMM_HEADER/CHDR", "SHORT|LONG|OFF");
        _byteOrder = Choice("COMM_ORDER/CORD", "HI|LO");
        (_width, _maximize, _window) = (Hold(_ => "BYTE"), Hold(_ => "SetMaximumMemory"), Hold(_ => (1000L, 0L)));
        On("COMM_FORMAT/CFMT", 3, call =>
            (_, _, _width.Value) = (call.Keyword(0, "DEF9"), call.Keyword(2, "BIN"), call.Keyword(1, "BYTE|WORD"))
        );
        Ask("COMM_FORMAT/CFMT", _ => $"DEF9,{_width.Value},BIN");
        On("WAVEFORM_SETUP/WFSU", 2, SetWindow, optional: 6);
        Ask("WAVEFORM_SETUP/WFSU", _ => $"SP,0,NP,{Whole(_window.Value.Points)},FP,{Whole(_window.Value.First)},SN,0");
        Ask("C#:WAVEFORM/WF", Waveform, optional: 1);

        _timePerDivisionS = Number(
            "TIME_DIV/TDIV",
            Hold(_ => 5e-9),
            _ => new(20e-12, 100, 5e-9),
            "S",
            seconds => WithUnit(seconds, "S")
        );
        _timePerDivisionS.Accept = (_, seconds) => Retime(NextOneTwoFive(seconds), _memorySamples!.Value).Seconds;
        _memorySamples = Number(
            "MEMORY_SIZE/MSIZ",
            Hold(_ => 100e3),
            _ => new(500, MaxSamples - ExtraSamples, 100e3),
            "",
            samples => WithUnit(samples, "SAMPLE")
        );
        _memorySamples.Accept = (_, samples) => Retime(_timePerDivisionS.Value, samples).Samples;
        On("VBS", 1, call => Script(call.Quoted(0), isQuery: false));
        Ask("VBS", call => Script(call.Quoted(0), isQuery: true), arguments: 1);

        Flag("C#:TRACE/TRA", IsChannelOn);
        _voltsPerDivision = Number(
            "C#:VOLT_DIV/VDIV",
            Hold(_ => 0.05),
            _ => new(0.002, 1, 0.05),
            "V",
            volts => WithUnit(volts, "V")
        );
        (_hasFineGain, _interpolates, _averages) = (Hold(_ => false), Hold(_ => false), Hold(_ => false));
        _voltsPerDivision.Accept = (channel, volts) =>
            _hasFineGain[channel] ? Math.Round(volts * 2000) / 2000 : NextOneTwoFive(volts / 1.5);
        _offsetV = Number("C#:OFFSET/OFST", Hold(_ => 0.0), _ => new(-4, 4, 0), "V", volts => WithUnit(volts, "V"));
        Choice("C#:COUPLING/CPL", "D50|D1M|A1M|GND");
        Number("C#:TRIG_LEVEL/TRLV", 0, -4, 4, "V");
        On("TRIG_SELECT/TRSE", 3, call =>
            _ = (
                call.Keyword(0, "EDGE"),
                call.Keyword(1, "SR"),
                call.Is(2, "EX") ? 0 : call.Source(2, "C#", hardware.Channels)
            )
        );
        Choice("SEQUENCE/SEQ", "OFF");
        _triggerMode = Choice("TRIG_MODE/TRMD", "AUTO|NORM|SINGLE|STOP");
        _triggerMode.Accept = (_, mode) => Enter(mode);
        On("ARM_ACQUISITION/ARM", 0, _ => _triggerMode.Request(1, "SINGLE"));
        On("*TRG", 0, _ => _triggerMode.Request(1, "SINGLE"));
        On("STOP", 0, _ => _triggerMode.Request(1, "STOP"));
        On("FORCE_TRIGGER/FRTR", 0, _ => BeforeCommand());
        On(
            "WAIT",
            0,
            call =>
                WaitForCompletion(
                    call.Count > 0 && call.Number(0, "S") > 0
                        ? TimeSpan.FromSeconds(Math.Min(call.Number(0, "S"), 1000))
                        : null
                ),
            optional: 1
        );

        // Only WAIT holds commands back for an acquisition.
        Ask("*OPC", _ => "1");
    }

    public override int RecordLength =>
        (int)Math.Clamp(Math.Round(10 * _timePerDivisionS.Value * SampleRateHz), 2, MaxSamples - ExtraSamples)
        + ExtraSamples;

    protected override int WordsPerRange => 30 * 256 * 8;

    protected override int Interpolation =>
        Enumerable.Range(1, Hardware.Channels).Any(channel => IsChannelOn[channel] && _interpolates[channel]) ? 10 : 1;

    public override double RangeV(int channel) => 8 * _voltsPerDivision[channel];

    protected override double CentreV(int channel) => -_offsetV[channel];

    protected override void OnTriggered() => (_events.Value, _triggerMode.Value) = (_events.Value | NewSignal, "STOP");

    protected override string Spell(bool flag) => flag ? "ON" : "OFF";

    protected override DeviceReply Decorate(HeaderPattern header, int channel, DeviceReply reply)
    {
        string name = header.Spell(channel, _headers.Value == "LONG");
        return Quirks.LeCroySetToVicp && name != "*IDN" ? "WARNING : CURRENT REMOTE CONTROL INTERFACE IS TCPIP"
            : _headers.Value == "OFF" ? reply
            : ((DeviceReply)$"{name} ").Add(reply);
    }

    protected override void Record(DeviceException error)
    {
        int code = error.Code switch
        {
            -114 => 2,
            -104 => 3,
            -131 => 4,
            -224 => 5,
            -108 => 25,
            -109 => 27,
            _ => error.IsCommandError ? 1 : 22,
        };
        (code < 20 ? _commandError : _executionError).Value = code;
    }

    protected override void ClearStatus()
    {
        base.ClearStatus();
        _events.Value = _commandError.Value = _executionError.Value = 0;
    }

    private static double NextOneTwoFive(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value))),
            leading = value / decade * (1 - 1e-9);
        return decade
            * (
                leading <= 1 ? 1
                : leading <= 2 ? 2
                : leading <= 5 ? 5
                : 10
            );
    }

    private static string ReadAndClear(DeviceSetting<int> register)
    {
        string value = Whole(register.Value);
        register.Value = 0;
        return value;
    }

    [GeneratedRegex(
        """^\s*(?<return>return\s*=\s*)?app\.Acquisition\.Horizontal\.(?<name>\w+)(?:\.Value)?\s*(?:=\s*"?(?<value>[^"]*?)"?\s*)?$""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex HorizontalProperty();

    [GeneratedRegex(
        """^\s*app\.Acquisition\.C(?<channel>[0-9]{1,2})\.(?<name>\w+)\s*=\s*"?(?<value>\w+)"?\s*$""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ChannelAssignment();

    [GeneratedRegex(@"^\s*return\s*=\s*IsObject\(app\.Acquisition\.C([1-9][0-9]?)\)\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex ChannelTest();

    private string WithUnit(double value, string unit) =>
        _headers.Value == "OFF" ? Real(value) : $"{Real(value)} {unit}";

    /// <summary>Unless the rate is fixed, it is the highest at which the screen fits in the memory allowed.</summary>
    private (double Seconds, double Samples) Retime(double secondsPerDivision, double memorySamples)
    {
        if (_maximize.Value != "FixedSampleRate")
        {
            RateHz.Value = Hardware.RatesHz.LastOrDefault(
                rate => 10 * secondsPerDivision * rate <= memorySamples * (1 + 1e-9),
                Hardware.RatesHz[0]
            );
        }

        return (secondsPerDivision, memorySamples);
    }

    private string Enter(string mode)
    {
        State.Value = mode == "STOP" ? RunState.Stopped : RunState.Running;
        if (mode != "SINGLE")
        {
            return mode;
        }

        _events.Value |= TriggerReady;
        Arm();
        return State.Value == RunState.Armed ? "SINGLE" : "STOP";
    }

    private void Assign(int channel, string name, string value)
    {
        (DeviceSetting<bool> setting, bool isOn) = (name, value) switch
        {
            ("VERSCALEVARIABLE", "TRUE" or "FALSE") => (_hasFineGain, value == "TRUE"),
            ("INTERPOLATETYPE", "LINEAR" or "SINXX") => (_interpolates, value == "SINXX"),
            ("AVERAGESWEEPS", _) when int.TryParse(value, CultureInfo.InvariantCulture, out int sweeps) && sweeps > 0 =>
                (_averages, sweeps > 1),
            _ => throw DeviceException.IllegalValue(),
        };
        setting[channel] = isOn;
    }

    private string Script(string script, bool isQuery)
    {
        if (ChannelAssignment().Match(script.ToUpperInvariant()) is { Success: true, Groups: var parts })
        {
            int channel = int.Parse(parts["channel"].ValueSpan, CultureInfo.InvariantCulture);
            RequireChannel(channel);
            Assign(channel, parts["name"].Value, parts["value"].Value);
            return "";
        }

        if (isQuery && ChannelTest().Match(script) is { Success: true } test)
        {
            string input = test.Groups[1].Value;
            return int.Parse(input, CultureInfo.InvariantCulture) <= Hardware.Channels
                ? "-1"
                : $"Object doesn't support this property or method: 'app.Acquisition.C{input}'";
        }

        Match match = HorizontalProperty().Match(script);
        string value = match.Groups["value"].Value;
        switch
            (match.Groups["name"].Value.ToUpperInvariant(), isQuery && match.Groups["return"].Success, value.Length > 0)

        {
            case ("SAMPLERATE" or "SAMPLINGRATE", true, false):
                return SampleRateHz.ToString("R", CultureInfo.InvariantCulture);
            case ("NUMPOINTS", true, false):
                return Whole(RecordLength - ExtraSamples);
            case ("SAMPLEMODE", false, true) when value.Equals("RealTime", StringComparison.OrdinalIgnoreCase):
                return "";
            case ("MAXIMIZE", true, false):
                return _maximize.Value;
            case ("MAXIMIZE", false, true) when value.ToUpperInvariant() is "FIXEDSAMPLERATE" or "SETMAXIMUMMEMORY":
                return _maximize.Value = value[0] is 'F' or 'f' ? "FixedSampleRate" : "SetMaximumMemory";
            case ("SAMPLERATE", false, true)
                when double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double rateHz)
                    && rateHz > 0:
                RateHz.Request(1, Within(RateRange, rateHz));
                Retime(_timePerDivisionS.Value, _memorySamples.Value);
                return "";
            default:
                return isQuery
                    ? "Object doesn't support this property or method"
                    : throw DeviceException.IllegalValue();
        }
    }

    private void SetWindow(CommandCall call)
    {
        for (int index = 0; index < call.Count; index += 2)
        {
            long value = Math.Max(0, call.Integer(index + 1));
            _window.Value = call.Keyword(index, "SP|NP|FP|SN") switch
            {
                "NP" => (value, _window.Value.First),
                "FP" => (_window.Value.Points, value),
                _ => value <= 1
                    ? _window.Value
                    : throw DeviceException.Conflict("sparsing and segments are not simulated"),
            };
        }
    }

    private DeviceReply Waveform(CommandCall call)
    {
        string part = call.Count > 0 ? call.Keyword(0, "ALL|DESC|DAT1") : "ALL";
        ScopeTrace trace = _averages[call.Channel]
            ? throw DeviceException.Conflict("averaging is not simulated")
            : Trace(call.Channel, readsSamples: part != "DESC");
        int start = (int)Math.Min(_window.Value.First, trace.Length - 1);
        int count = (int)Math.Min(_window.Value.Points > 0 ? _window.Value.Points : trace.Length, trace.Length - start);
        (int width, bool bigEndian) = (_width.Value == "WORD" ? 2 : 1, _byteOrder.Value == "HI");
        byte[] descriptor =
            part == "DAT1"
                ? []
                : LeCroyDescriptor.Write(
                    trace,
                    call.Channel,
                    (start, count),
                    width,
                    bigEndian,
                    WordsPerRange / 2,
                    AdcBits
                );
        ReadOnlyMemory<byte> samples = part == "DESC" ? default : trace.Encode(start, count, width, bigEndian);
        return ((DeviceReply)$"{part},").Add(DeviceReply.Block(9, descriptor, samples));
    }
}
