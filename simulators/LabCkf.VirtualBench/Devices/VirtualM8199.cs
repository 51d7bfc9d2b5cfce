using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

/// <summary>
/// Keysight M8199A or M8199B behind the M8070B program. A command's first parameter names the part that it is for.
/// </summary>
internal sealed class VirtualM8199 : VirtualAwg
{
    /// <summary>Where the outputs' states hold that of a pattern generator, and of the 16 GHz reference.</summary>
    private const int BertPlace = 5,
        ReferencePlace = 6;

    private readonly M8070Layout _layout;
    private readonly DeviceSetting<float[]?> _memory;
    private readonly DeviceSetting<double> _rateHz,
        _amplitudeVpp,
        _offsetV;
    private readonly DeviceSetting<bool> _isOn,
        _isGloballyOn,
        _isStarted,
        _secondFollows;
    private readonly DeviceSetting<string> _coupling;
    private readonly DeviceSetting<int> _pollsUntilRunning,
        _failingStarts;

    public VirtualM8199(string product, bool isInterleaved, VirtualQuirks quirks)
        : base(M8070Layout.Outputs, quirks, new DeviceDialect { NumberFormat = "0.00000000000000E+00" })
    {
        _layout = new M8070Layout(product, isInterleaved, quirks);
        _memory = Hold<float[]?>(_ => null);
        _rateHz = Hold(_ => isInterleaved ? 224e9 : 112e9);
        (_amplitudeVpp, _offsetV) = (Hold(_ => 0.5), Hold(_ => 0.0));
        (_isOn, _isGloballyOn, _isStarted) = (Hold(_ => false), Hold(_ => false), Hold(_ => false));
        _secondFollows = Hold(_ => _layout.HasClockModule || _layout.Generators.Length == 1);
        _coupling = Hold(_ => "AC");
        _pollsUntilRunning = Hold(_ => 0);
        _failingStarts = Hold(_ => quirks.M8199FailingStarts);

        AddCommonCommands($"{Keysight},M8070B", "10.0.160.6");
        AddErrorQueue(signed: false);
        AddSystem();
        AddClock();
        AddOutputs();
        On("ABORt", 1, Abort);
        On("INITiate:IMMediate", 1, Start);
        Ask("STATus:INSTrument:RUN", PollRunning, arguments: 1);
        On("TRACe:DELete", 2, Delete);
        On("TRACe:DEFine", 3, Define);
        On("TRACe:DATA", 4, Write);
    }

    public override bool IsRunning => _isStarted.Value && _pollsUntilRunning.Value == 0;

    public override double SampleRateHz => _rateHz.Value;

    public bool IsBertLive => _isOn[BertPlace] && _isGloballyOn.Value;

    public override bool IsOutputOn(int channel) => _isOn[channel];

    public override double AmplitudeVpp(int channel) => _amplitudeVpp[channel];

    protected override AwgOutput? Playing(int channel) =>
        _isGloballyOn.Value && (channel <= 2 || _secondFollows.Value) && _memory[channel] is { } samples
            ? new(samples, SampleRateHz, _amplitudeVpp[channel], _coupling[channel] == "DC" ? _offsetV[channel] : 0)
            : null;

    private static void Require(CommandCall call, IEnumerable<string> identifiers)
    {
        if (!identifiers.Contains(call.Quoted(0)))
        {
            throw DeviceException.IllegalValue();
        }
    }

    private void AddSystem()
    {
        Ask("SYSTem:INFormation:IDENtifiers", _ => string.Join(',', _layout.Identifiers.Select(id => $"\"{id}\"")));
        Ask("SYSTem:INFormation:DETails:JSON", Details, arguments: 1);
        if (!_layout.IsModelB)
        {
            Ask("SYSTem:INSTrument:ILVMode", call => OfSystem(call, Spell(_layout.IsInterleaved)), arguments: 1);
            Ask("CALibration:TABLe:VALID", CalibrationState, arguments: 2);
            On("SYSTem:COUPling:FOLLower", 2, call =>
            {
                Require(call, _layout.Generators[1..].Select(module => $"{module}.System"));
                _secondFollows.Value = call.Flag(1);
            });
        }
    }

    private void AddClock()
    {
        string header = _layout.HasClockModule ? "[:SOURce]:FREQuency" : "[:SOURce]:FREQuency:RASTer";
        On(header, 2, call =>
        {
            Require(call, [_layout.Clock]);
            _rateHz.Value = Within(new(_layout.RatesHz.Lowest, _layout.RatesHz.Highest, 0), call.Number(1, "HZ"));
        });
        Ask(header, ReadRate, arguments: 1);
    }

    private void AddOutputs()
    {
        // The range of amplitudes is a guess.
        NumberRange amplitudes = _layout.IsModelB ? new(0.3, 2.7, 0.5) : new(0.1, 0.83, 0.5);
        On("[:SOURce]:VOLTage:AMPLitude", 2, call => _amplitudeVpp[DataOut(call)] = Within(amplitudes, call.Number(1)));
        Ask("[:SOURce]:VOLTage:AMPLitude", call => Real(_amplitudeVpp[DataOut(call)]), arguments: 1);
        On("OUTPut[:STATe]", 2, call => _isOn[Switch(call)] = call.Flag(1));
        Ask("OUTPut[:STATe]", call => Spell(_isOn[Switch(call)]), arguments: 1);
        On("OUTPut:GLOBal[:STATe]", 2, call =>
        {
            Require(call, ["M1.System"]);
            _isGloballyOn.Value = call.Flag(1);
        });
        if (!_layout.IsModelB)
        {
            On("OUTPut:COUPling", 2, call => _coupling[DataOut(call)] = call.Keyword(1, "AC|DC"));
            Ask("OUTPut:COUPling", call => _coupling[DataOut(call)], arguments: 1);
            On("[:SOURce]:VOLTage:OFFSet", 2, SetOffset);
        }
    }

    private int DataOut(CommandCall call)
    {
        int output = Array.IndexOf(_layout.DataOutputs, call.Quoted(0)) + 1;
        return output == 0 ? throw DeviceException.IllegalValue()
            : _layout.IsLicensed(output) ? output
            : throw DeviceException.Conflict("the channel is not licensed");
    }

    private int Switch(CommandCall call) =>
        call.Quoted(0) == _layout.BertOutput ? BertPlace
        : call.Quoted(0) == "M1.RefClkOut16G" && _layout.HasClockModule ? ReferencePlace
        : DataOut(call);

    private DeviceReply ReadRate(CommandCall call)
    {
        Require(call, [_layout.Clock]);
        return Real(_rateHz.Value);
    }

    private DeviceReply OfSystem(CommandCall call, string answer)
    {
        Require(call, _layout.Generators.Select(module => $"{module}.System"));
        return answer;
    }

    private DeviceReply CalibrationState(CommandCall call)
    {
        bool isFilled = call.Quoted(1) == "User.skewAlignmentThreshold" && !Quirks.M8199IsUncalibrated;
        return OfSystem(call, isFilled ? "\"Calibrated\"" : "\"Uncalibrated\"");
    }

    private DeviceReply Details(CommandCall call)
    {
        if (_layout.BertOutput?.StartsWith($"{call.Quoted(0)}.", StringComparison.Ordinal) == true)
        {
            return """{"ProductNumber":"M8045A","Options":[]}""";
        }

        Require(call, _layout.Generators);
        string licences = string.Join(',', _layout.Licences.Select(licence => $"\"{licence}\""));
        string software = _layout.IsModelB ? "1.0.40.2" : Quirks.M8199ASoftware;
        string product = _layout.Product;
        return $$"""{"ProductNumber":"{{product}}","SoftwareVersion":"{{software}}","Options":[{{licences}}]}""";
    }

    private void SetOffset(CommandCall call) =>
        _offsetV[DataOut(call)] =
            _coupling[DataOut(call)] == "DC"
                ? Within(new(-1, 3.7, 0), call.Number(1, "V"))
                : throw DeviceException.Conflict("the output is AC coupled");

    private void Abort(CommandCall call)
    {
        Require(call, _layout.Generators);
        _isStarted.Value = false;
    }

    private void Start(CommandCall call)
    {
        Require(call, _layout.Generators[..1]);
        if (Quirks.M8199LacksClock)
        {
            throw new DeviceException(-240, "Hardware error;MCLK PLL is not locked");
        }

        if (_failingStarts.Value > 0)
        {
            _failingStarts.Value--;
            throw new DeviceException(-240, "Hardware error;a module did not start");
        }

        // Time passes by questions here, so that no test rests on the clock.
        (_isStarted.Value, _pollsUntilRunning.Value) = (true, Quirks.M8199PollsUntilRunning);
    }

    private DeviceReply PollRunning(CommandCall call)
    {
        Require(call, _layout.Generators.Select(module => $"{module}.SampleMrk"));
        bool wasRunning = IsRunning;
        _pollsUntilRunning.Value = Math.Max(0, _pollsUntilRunning.Value - 1);
        return Spell(wasRunning);
    }

    /// <summary>The output whose one segment a command may change.</summary>
    private int Segment(CommandCall call) =>
        _isStarted.Value ? throw DeviceException.Conflict("signal generation is running")
        : call.Integer(1) == 1 ? DataOut(call)
        : throw DeviceException.OutOfRange("there is only segment 1");

    private float[] Defined(int output) =>
        _memory[output] ?? throw DeviceException.OutOfRange("the segment is not defined");

    private void Delete(CommandCall call)
    {
        Defined(Segment(call));
        _memory[Segment(call)] = null;
    }

    private void Define(CommandCall call)
    {
        (int output, long length) = (Segment(call), call.Integer(2));
        int step = _layout.IsInterleaved ? 512 : 256;
        if (length < step || length > 2048 * step || length % step != 0)
        {
            throw DeviceException.OutOfRange($"a segment takes up to 2048 steps of {Whole(step)} samples");
        }

        _memory[output] = _memory[output] is null
            ? NewSamples(length)
            : throw DeviceException.Conflict("the segment is already defined");
    }

    private void Write(CommandCall call)
    {
        float[] samples = Defined(Segment(call));
        long offset = call.Integer(2);
        ReadOnlySpan<sbyte> codes = MemoryMarshal.Cast<byte, sbyte>(call.Block(3, bytesPerSample: 1));
        if (offset < 0 || offset + codes.Length > samples.Length)
        {
            throw DeviceException.TooMuchData();
        }

        for (int index = 0; index < codes.Length; index++)
        {
            samples[offset + index] = codes[index] / 127f;
        }
    }
}
