namespace LabCkf.VirtualBench;

/// <summary>Keysight Infiniium: the S, Z and UXR series.</summary>
internal sealed class VirtualInfiniium : VirtualScope
{
    private const int Divisions = 8,
        MinPoints = 16;
    private readonly string _model;
    private readonly DeviceSetting<bool> _headers,
        _longForm,
        _streams,
        _acquired,
        _processed,
        _wasClipped;
    private readonly DeviceSetting<string> _format,
        _byteOrder,
        _interpolation,
        _view;
    private readonly DeviceSetting<double> _points,
        _rangeV,
        _offsetV;
    private readonly DeviceSetting<int> _source;

    public VirtualInfiniium(string model, ScopeHardware hardware, VirtualQuirks quirks)
        : base(
            hardware,
            quirks,
            new DeviceDialect { NumberFormat = "0.00000000000E+00", Vxi11MaxReceiveBytes = uint.MaxValue }
        )
    {
        _model = model;
        AddCommonCommands($"{(quirks.SaysAgilent ? Keysight : "KEYSIGHT TECHNOLOGIES")},{model}", "06.71.00202");
        Ask("SYSTem:ERRor", NextError, optional: 1);
        _headers = Flag("SYSTem:HEADer", true);
        _longForm = Flag("SYSTem:LONGform", false);
        (_acquired, _processed, _wasClipped, _source) = (
            Hold(_ => true),
            Hold(_ => true),
            Hold(_ => false),
            Hold(_ => 1)
        );
        _points = Hold(_ => 1024.0);
        _interpolation = Hold(_ => "ON");
        AddTimebase();

        Flag("CHANnel#:DISPlay", IsChannelOn);
        _rangeV = Number("CHANnel#:RANGe", 0.8, 0.008, 40, "V");
        On("CHANnel#:SCALe", 1, call =>
            _rangeV[call.Channel] = Divisions * Within(new(0.001, 5, 0.1), call.Number(0, "V"))
        );
        Ask("CHANnel#:SCALe", call => Real(_rangeV[call.Channel] / Divisions));
        _offsetV = Number("CHANnel#:OFFSet", 0, -4, 4, "V");
        Choice("CHANnel#:INPut", "DC50|DCFifty|DC|AC");
        Ask("CHANnel#:ADC:CLIPped", call => Spell(_wasClipped[call.Channel]));
        On("ACQuire:ADC:CLIPped:CLEar", 0, _ => _wasClipped.Reset());
        AddTrigger();

        On("WAVeform:SOURce", 1, call => _source.Value = call.Source(0, "CHANnel#", hardware.Channels));
        Ask("WAVeform:SOURce", _ => "CHAN" + Whole(_source.Value));
        _format = Choice("WAVeform:FORMat", "ASCii|BYTE|WORD");
        _byteOrder = Choice("WAVeform:BYTeorder", "MSBFirst|LSBFirst", _ =>
            quirks.BigEndianAtPowerOn ? "MSBFirst" : "LSBFirst"
        );
        _view = Choice("WAVeform:VIEW", "ALL|MAIN|WINDow");
        _streams = Flag("WAVeform:STReaming", true);
        Ask("WAVeform:DATA", Data, optional: 2);
        Ask("WAVeform:PREamble", _ => string.Join(',', Preamble()));
        foreach (
            (string name, int field) in new[]
            {
                ("POINts", 2),
                ("XINCrement", 4),
                ("XORigin", 5),
                ("XREFerence", 6),
                ("YINCrement", 7),
                ("YORigin", 8),
                ("YREFerence", 9),
            }
        )
        {
            Ask("WAVeform:" + name, _ => Preamble()[field]);
        }
    }

    public override int RecordLength => (int)_points.Value;

    protected override int WordsPerRange => 2 * RailWord;

    protected override int RailWord => 30720;

    protected override int Interpolation =>
        _interpolation.Value switch
        {
            "OFF" or "0" or "INT1" => 1,
            "INT4" => 4,
            "INT8" => 8,
            _ => 2,
        };

    public override double RangeV(int channel) => _rangeV[channel];

    protected override double CentreV(int channel) => _offsetV[channel];

    protected override void OnTriggered() => _acquired.Value = _processed.Value = true;

    protected override void OnTrace(int channel, ScopeTrace trace)
    {
        _wasClipped[channel] |= trace.IsClipped;
        if (Quirks.InfiniiumClipCodes is (short high, short low))
        {
            trace.Words.Replace(trace.HighestWord, high);
            trace.Words.Replace(trace.LowestWord, low);
        }

        if (Quirks.InfiniiumHoleAt is int hole && hole < trace.Length)
        {
            trace.Words[hole] = Quirks.InfiniiumHoleCode;
        }
    }

    protected override DeviceReply Decorate(HeaderPattern header, int channel, DeviceReply reply) =>
        _headers.Value && !header.IsCommon
            ? ((DeviceReply)$":{header.Spell(channel, _longForm.Value)} ").Add(reply)
            : reply;

    private void AddTimebase()
    {
        Choice("ACQuire:MODE", "RTIMe|ETIMe|PDETect|HRESolution|SEGMented");
        Flag("ACQuire:AVERage", false);
        Count("ACQuire:COMPlete", 90, 0, 100);
        Number("ACQuire:SRATe[:ANALog]", RateHz, _ => RateRange, "HZ");
        Number(
            "ACQuire:POINts[:ANALog]",
            _points,
            _ => new(MinPoints, MaxSamples, 1024),
            "",
            points => Whole((long)points)
        );
        Flag("ACQuire:SRATe[:ANALog]:AUTO", false);
        Flag("ACQuire:POINts:AUTO", false);
        Ask("ACQuire:SRATe:TESTLIMITS", _ => $"1,<numeric>{Real(RateRange.Min)}:{Real(RateRange.Max)}");
        Ask("ACQuire:POINts:TESTLIMITS", _ => $"1,<numeric>{Whole(MinPoints)}:{Whole(MaxSamples)}");
        On("ACQuire:INTerpolate", 1, call => _interpolation.Value = call.Keyword(0, "ON|OFF|1|0|INT1|INT2|INT4|INT8"));
        Ask("ACQuire:INTerpolate", _ => Spell(Interpolation > 1));
        Number("TIMebase:POSition", 0, -1, 1, "S");
    }

    private void AddTrigger()
    {
        DeviceSetting<string> source = Hold(_ => "CHAN1");
        DeviceSetting<double> levelV = Hold(_ => 0.0);
        int Input(CommandCall call) => call.Is(0, "AUXiliary") ? 0 : call.Source(0, "CHANnel#", Hardware.Channels);
        Choice("TRIGger:SWEep", "AUTO|TRIGgered|SINGle");
        Choice("TRIGger:MODE", "EDGE");
        Choice("TRIGger:EDGE:SLOPe", "POSitive|NEGative|EITHer");
        On("TRIGger:EDGE:SOURce", 1, call => source.Value = Input(call) == 0 ? "AUX" : "CHAN" + Whole(Input(call)));
        Ask("TRIGger:EDGE:SOURce", _ => source.Value);
        On("TRIGger:LEVel", 2, call => levelV[Input(call)] = call.Number(1, "V"));
        Ask("TRIGger:LEVel", call => Real(levelV[Input(call)]), arguments: 1);
        On("TRIGger:FORCe", 0, _ => BeforeCommand());
        On("RUN", 0, _ => State.Value = RunState.Running);
        On("STOP", 0, _ => State.Value = RunState.Stopped);
        On("SINGle", 0, _ =>
        {
            Arm();
            _acquired.Value |= Quirks.InfiniiumReportsEarly;
        });
        On("DIGitize", 0, Digitize, optional: Hardware.Channels);
        Ask("RSTate", _ => State.Value switch
            {
                RunState.Running => "RUN",
                RunState.Armed => "SING",
                _ => "STOP",
            });
        Ask("ADER", _ => ReadAndClear(_acquired));
        Ask("PDER", _ => ReadAndClear(_processed));

        // Unlike :DIGitize, :SINGle counts as complete once the scope is armed.
        Ask("*OPC", _ => "1");
    }

    private void Digitize(CommandCall call)
    {
        for (int index = 0; index < call.Count; index++)
        {
            IsChannelOn[call.Source(index, "CHANnel#", Hardware.Channels)] = true;
        }

        Arm();
        WaitForCompletion();
    }

    private string ReadAndClear(DeviceSetting<bool> register)
    {
        bool wasSet = register.Value || State.Value == RunState.Running;
        register.Value = false;
        return wasSet ? "+1" : "+0";
    }

    private DeviceReply NextError(CommandCall call)
    {
        bool withText =
            call.Count > 0 ? call.Keyword(0, "STRing|NUMBer") == "STRing" : !Quirks.InfiniiumBareErrorNumber;
        (int code, string text) = TakeError();
        return withText ? $"{Whole(code)},\"{text}\"" : Whole(code);
    }

    /// <summary>The screen is taken to show the first half of the record.</summary>
    private int Viewed(ScopeTrace trace) => _view.Value == "ALL" ? trace.Length : trace.Length / 2;

    private DeviceReply Data(CommandCall call)
    {
        ScopeTrace trace = Trace(_source.Value, readsSamples: true);
        long first = call.Count > 0 ? call.Integer(0) : 1;
        long wanted = call.Count > 1 ? call.Integer(1) : Viewed(trace);
        if (first < 1 || first > Viewed(trace) || wanted < 1)
        {
            throw DeviceException.OutOfRange("start or size");
        }

        (int start, int count) = ((int)first - 1, (int)Math.Min(wanted, Viewed(trace) - first + 1));
        if (_format.Value == "ASCii")
        {
            return string.Join(
                ',',
                trace
                    .Words.Slice(start, count)
                    .ToArray()
                    .Select(word =>
                        word == Quirks.InfiniiumHoleCode
                            ? "99.999E+36"
                            : Real(trace.CentreV + (word * trace.VoltsPerWord))
                    )
            );
        }

        ReadOnlyMemory<byte> bytes = trace.Encode(
            start,
            count,
            _format.Value == "WORD" ? 2 : 1,
            _byteOrder.Value == "MSBFirst"
        );
        if (_format.Value == "BYTE" && Quirks.InfiniiumHoleAt - start is int hole and >= 0 && hole < count)
        {
            const byte ByteHole = 125;
            bytes = (byte[])[.. bytes.Span[..hole], ByteHole, .. bytes.Span[(hole + 1)..]];
        }

        return _streams.Value ? DeviceReply.IndefiniteBlock(bytes) : DeviceReply.Block(bytes);
    }

    private string[] Preamble()
    {
        ScopeTrace trace = Trace(_source.Value);
        return
        [
            _format.Value switch
            {
                "ASCii" => "0",
                "BYTE" => "1",
                _ => "2",
            },
            Interpolation > 1 ? "6" : "1",
            Whole(Viewed(trace)),
            "1",
            Real(trace.IntervalS),
            Real(trace.FirstTimeS),
            "0",
            Real(trace.VoltsPerWord * (_format.Value == "BYTE" ? 256 : 1)),
            Real(trace.CentreV),
            "0",
            "2",
            Real(trace.Length * trace.IntervalS),
            Real(trace.FirstTimeS),
            Real(trace.VoltsPerWord * WordsPerRange),
            Real(trace.CentreV),
            "\"1 JAN 2025\"",
            "\"12:00:00:00\"",
            $"\"{_model}:{SerialNumber}\"",
            "0",
            "100",
            "2",
            "1",
            Real(0.4 * RateRange.Max),
            Real(0),
        ];
    }
}
