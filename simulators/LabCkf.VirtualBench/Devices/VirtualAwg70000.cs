using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

/// <summary>Tektronix AWG70001A and AWG70002A.</summary>
internal sealed class VirtualAwg70000 : VirtualAwg
{
    private const long MaxLength = 2_000_000_000;
    private readonly Dictionary<string, float[]> _waveforms = [];
    private readonly DeviceSetting<string> _assigned,
        _mode,
        _runMode,
        _path;
    private readonly DeviceSetting<double> _rateHz,
        _amplitudeVpp,
        _offsetV;
    private readonly DeviceSetting<bool> _isOn,
        _allOff,
        _isRunning;

    public VirtualAwg70000(string model, int channels, VirtualQuirks quirks)
        : base(
            channels,
            quirks,
            new DeviceDialect
            {
                NumberFormat = "0.0000000000E+0",
                ErrorsQuoteCommand = quirks.Awg70000ErrorsQuoteCommand,
            }
        )
    {
        double maxRateHz = 50e9 / channels;
        AddCommonCommands($"TEKTRONIX,{model}", "FV:5.3.0128.0", channels == 1 ? "150" : "225");
        AddErrorQueue(signed: false);
        _isRunning = Hold(_ => false);
        _assigned = Hold(_ => "");
        _mode = Choice("INSTrument:MODE", "AWG|FGEN");
        _rateHz = Number("CLOCk:SRATe", maxRateHz, 1.49e3, maxRateHz, "HZ");
        Choice("CLOCk:SOURce", "INTernal|EFIXed|EVARiable|EXTernal");
        _amplitudeVpp = Number("[:SOURce#]:VOLTage[:LEVel][:IMMediate][:AMPLitude]", 0.5, 0.25, 0.5, "V");
        Count("[:SOURce#]:DAC:RESolution", 10, 8, 10);
        _runMode = Choice("[:SOURce#]:RMODe", "CONTinuous|TRIGgered|TCONtinuous");
        _path = quirks.Awg70000HasAmplifier ? Choice("OUTPut#:PATH", "DIRect|DCAmplified") : Hold(_ => "DIRect");
        _offsetV = Number("[:SOURce#]:VOLTage[:LEVel][:IMMediate]:OFFSet", 0, -0.4, 0.8, "V");
        _offsetV.Accept = (channel, volts) =>
            _path[channel] == "DIRect" ? throw DeviceException.Conflict("the direct path has no offset") : volts;
        _isOn = Flag("OUTPut#[:STATe]", false);
        _allOff = Flag("OUTPut:OFF", false);
        On("AWGControl:STOP[:IMMediate]", 0, _ => _isRunning.Value = false);
        On("AWGControl:RUN[:IMMediate]", 0, _ =>
            _isRunning.Value = CanRun
                ? true
                : throw DeviceException.Conflict("no waveform is assigned, or the mode is not AWG")
        );
        Ask("AWGControl:RSTate", _ => !IsRunning ? "0"
            : Enumerable.Range(1, channels).Any(channel => _isOn[channel] && _runMode[channel] != "CONTinuous") ? "1"
            : "2");
        Ask("WLISt:WAVeform:LMINimum", _ => Whole(MinLength));
        Ask("WLISt:WAVeform:LMAXimum", _ => Whole(MaxLength));
        Ask("WLISt:WAVeform:GRANularity", _ => Whole(Granularity));
        Ask("WLISt:WAVeform:LENGth", call => Whole(Named(call).Length), arguments: 1);
        Ask("WLISt:SIZE", _ => Whole(_waveforms.Count));
        Ask("WLISt:LIST", _ => $"\"{string.Join(',', _waveforms.Keys)}\"");
        Ask(
            "WLISt:NAME",
            call =>
                '"'
                + (
                    _waveforms.Keys.Where((_, index) => index + 1 == call.Integer(0)).FirstOrDefault()
                    ?? throw DeviceException.OutOfRange("index")
                )
                + '"',
            arguments: 1
        );
        On("WLISt:WAVeform:NEW", 2, Create, optional: 1);
        On("WLISt:WAVeform:DELete", 1, Delete);
        On("WLISt:WAVeform:DATA", 2, Write, optional: 2);
        On("[:SOURce#]:CASSet:WAVeform", 1, Assign);
        On("[:SOURce#]:WAVeform", 1, Assign);
        Ask("[:SOURce#]:WAVeform", call => $"\"{_assigned[call.Channel]}\"");
        Ask("[:SOURce#]:CASSet", call => $"\"{_assigned[call.Channel]}\"");
    }

    public override bool IsRunning => _isRunning.Value;

    public override double SampleRateHz => _rateHz.Value;

    private int Granularity => Channels == 1 ? 2 : 1;

    private int MinLength => 2400 * Granularity;

    private bool CanRun =>
        _mode.Value == "AWG" && Enumerable.Range(1, Channels).Any(channel => _assigned[channel].Length > 0);

    public override bool IsOutputOn(int channel) => _isOn[channel] && !_allOff.Value;

    public override double AmplitudeVpp(int channel) => _amplitudeVpp[channel];

    protected override AwgOutput? Playing(int channel) =>
        _runMode[channel] == "CONTinuous" && _waveforms.TryGetValue(_assigned[channel], out float[]? samples)
            ? new AwgOutput(
                samples,
                SampleRateHz,
                _amplitudeVpp[channel],
                _path[channel] == "DIRect" ? 0 : _offsetV[channel]
            )
            : null;

    protected override void Reset()
    {
        base.Reset();
        _waveforms.Clear();
    }

    private static DeviceException UnknownName() => new(-224, "Illegal parameter value;no waveform has this name");

    private float[] Named(CommandCall call) => _waveforms.GetValueOrDefault(call.Quoted(0)) ?? throw UnknownName();

    private void Create(CommandCall call)
    {
        (string name, long length) = (call.Quoted(0), call.Integer(1));
        _ = call.Count > 2 ? call.Keyword(2, "REAL") : null;
        if (name.Length == 0 || _waveforms.ContainsKey(name))
        {
            throw DeviceException.Conflict("the name is empty or in use");
        }

        _waveforms[name] = length is >= 1 and <= MaxLength
            ? NewSamples(length)
            : throw DeviceException.OutOfRange("waveform length");
    }

    private void Delete(CommandCall call)
    {
        foreach (string name in call.Is(0, "ALL") ? [.. _waveforms.Keys] : new[] { call.Quoted(0) })
        {
            if (!_waveforms.Remove(name) && Quirks.Awg70000RefusesUnknownDelete)
            {
                throw UnknownName();
            }

            foreach (int channel in Enumerable.Range(1, Channels).Where(channel => _assigned[channel] == name))
            {
                (_assigned[channel], _isOn[channel], _isRunning.Value) = ("", false, false);
            }
        }
    }

    private void Write(CommandCall call)
    {
        float[] waveform = Named(call);
        ReadOnlySpan<float> samples = MemoryMarshal.Cast<byte, float>(call.Block(call.Count - 1, sizeof(float)));
        long start = call.Count > 2 ? call.Integer(1) : 0;
        if (call.Count > 3 && call.Integer(2) != samples.Length)
        {
            throw DeviceException.InvalidBlock();
        }

        if (start < 0 || start + samples.Length > waveform.Length)
        {
            throw DeviceException.TooMuchData();
        }

        RequireFullScale(samples);
        samples.CopyTo(waveform.AsSpan((int)start));
    }

    private void Assign(CommandCall call) =>
        _assigned[call.Channel] =
            Named(call).Length >= MinLength && Named(call).Length % Granularity == 0
                ? call.Quoted(0)
                : throw DeviceException.Conflict(
                    $"a waveform needs at least {Whole(MinLength)} samples, in steps of {Whole(Granularity)}"
                );
}
