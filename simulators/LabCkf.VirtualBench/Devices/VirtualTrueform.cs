using System.Buffers.Binary;

namespace LabCkf.VirtualBench;

/// <summary>Keysight 33500B and 33600A, with two channels. Only plain arbitrary waveforms reach the outputs.</summary>
internal sealed class VirtualTrueform : VirtualAwg
{
    private const int MemorySamples = 1 << 20,
        MaxListSamples = 65536,
        UnsynchronisedLagSamples = 37;
    private const double HighImpedanceOhm = 9.9e37;
    private readonly Dictionary<(int Channel, string Name), float[]> _waveforms = [];
    private readonly int _minSamples;
    private readonly DeviceSetting<string> _function,
        _selected,
        _filter,
        _byteOrder,
        _tracking,
        _polarity,
        _gating,
        _advance,
        _feed;
    private readonly DeviceSetting<double> _rateHz,
        _amplitudeVpp,
        _offsetV,
        _loadOhm;
    private readonly DeviceSetting<bool> _isOn,
        _isSynchronised,
        _isCoupled;
    private readonly DeviceSetting<bool>[] _modes;

    public VirtualTrueform(string model, double maxRateHz, VirtualQuirks quirks)
        : base(channels: 2, quirks, new DeviceDialect())
    {
        bool is33500 = model.StartsWith("335", StringComparison.Ordinal);
        _minSamples = is33500 ? 8 : quirks.Awg33600MinSamples;
        AddCommonCommands($"{(is33500 ? "Agilent Technologies" : Keysight)},{model}", "5.00-1.19-2.00-58-00", "\"0\"");
        AddErrorQueue(signed: true);
        _isSynchronised = Hold(_ => false);
        _selected = Hold(_ => "");
        _loadOhm = Hold(_ => 50.0);
        _isOn = Flag("OUTPut#[:STATe]", false);
        _byteOrder = Choice("FORMat:BORDer", "NORMal|SWAPped", _ => quirks.BigEndianAtPowerOn ? "NORMal" : "SWAPped");
        _function = Restarts(
            Choice("[:SOURce#]:FUNCtion", "SINusoid|SQUare|TRIangle|RAMP|PULSe|PRBS|NOISe|ARBitrary|DC")
        );
        _filter = Choice("[:SOURce#]:FUNCtion:ARBitrary:FILTer", "STEP|NORMal|OFF");
        _rateHz = Restarts(
            Number(
                "[:SOURce#]:FUNCtion:ARBitrary:SRATe",
                Hold(_ => 40e3),
                channel => new(1e-6, _filter[channel] == "OFF" ? maxRateHz / 4 : maxRateHz, 40e3),
                "HZ"
            )
        );
        _filter.Accept = (channel, filter) =>
            filter == "OFF" && _rateHz[channel] > maxRateHz / 4
                ? throw DeviceException.Conflict("the rate needs a filter")
                : filter;
        (_amplitudeVpp, _offsetV) = (Hold(_ => 0.1), Hold(_ => 0.0));
        Number(
            "[:SOURce#]:VOLTage[:AMPLitude]",
            _amplitudeVpp,
            channel => new(0.001 * StatedPerVolt(channel), 2 * (PeakV(channel) - Math.Abs(_offsetV[channel])), 0.1),
            "V"
        );
        Number(
            "[:SOURce#]:VOLTage:OFFSet",
            _offsetV,
            channel =>
                new((_amplitudeVpp[channel] / 2) - PeakV(channel), PeakV(channel) - (_amplitudeVpp[channel] / 2), 0),
            "V"
        );
        Choice("[:SOURce#]:VOLTage:UNIT", "VPP");
        _isCoupled = Flag("[:SOURce#]:VOLTage:COUPle[:STATe]", false);
        _amplitudeVpp.Accept = (channel, vpp) =>
            _isCoupled[1] || _isCoupled[2] ? _amplitudeVpp[3 - channel] = vpp : vpp;
        _isCoupled.Accept = (channel, isCoupled) => _isCoupled[3 - channel] = isCoupled;
        _tracking = Choice("[:SOURce#]:TRACk", "OFF|ON|INVerted");
        _feed = Choice("[:SOURce#]:COMBine:FEED", "NONE|CH1|CH2");
        _advance = Choice("[:SOURce#]:FUNCtion:ARBitrary:ADVance", "SRATe|TRIGger");
        _polarity = Choice("OUTPut#:POLarity", "NORMal|INVerted");
        _gating = Choice("OUTPut#:MODE", "NORMal|GATed");
        _modes =
        [
            .. "AM FM PM FSKey BPSK SUM SWEep BURSt".Split(' ').Select(mode => Flag($"[:SOURce#]:{mode}:STATe", false)),
        ];
        On("OUTPut#:LOAD", 1, SetLoad);
        Ask("OUTPut#:LOAD", call => Real(_loadOhm[call.Channel]));
        On("[:SOURce#]:DATA:VOLatile:CLEar", 0, call => Clear(call.Channel));
        Ask("[:SOURce#]:DATA:VOLatile:FREE", call => "+" + Whole(FreeSamples(call.Channel)));
        Ask(
            "[:SOURce#]:DATA:ATTRibute:POINts",
            call => "+" + Whole(Named(call.Channel, call.Count > 0 ? Name(call) : _selected[call.Channel]).Length),
            optional: 1
        );
        On("[:SOURce#]:DATA:ARBitrary:DAC", 2, call => Store(call, asCodes: true), optional: MaxListSamples - 1);
        On("[:SOURce#]:DATA:ARBitrary", 2, call => Store(call, asCodes: false), optional: MaxListSamples - 1);
        On("[:SOURce#]:FUNCtion:ARBitrary", 1, Select);
        Ask("[:SOURce#]:FUNCtion:ARBitrary", call => $"\"{_selected[call.Channel]}\"");
        On("[:SOURce#]:FUNCtion:ARBitrary:SYNChronize", 0, _ => _isSynchronised.Value = true);
    }

    public override bool IsRunning => _isOn[1] || _isOn[2];

    public override double SampleRateHz => _rateHz.Value;

    public override bool IsOutputOn(int channel) => _isOn[channel];

    public override double AmplitudeVpp(int channel) => _amplitudeVpp[channel] / StatedPerVolt(channel);

    protected override AwgOutput? Playing(int channel) =>
        IsPlain(channel) && _waveforms.TryGetValue((channel, _selected[channel]), out float[]? samples)
            ? new AwgOutput(
                samples,
                _rateHz[channel],
                AmplitudeVpp(channel) / Share(samples),
                _offsetV[channel] / StatedPerVolt(channel)
            )
            {
                LagSamples = channel == 2 && !_isSynchronised.Value ? UnsynchronisedLagSamples : 0,
            }
            : null;

    protected override void Reset()
    {
        base.Reset();
        _waveforms.Clear();
    }

    private static string Name(CommandCall call) =>
        call[0].Text is { Length: >= 1 and <= 12 } name
        && char.IsAsciiLetter(name[0])
        && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
            ? name.ToUpperInvariant()
            : throw DeviceException.IllegalValue();

    private bool IsPlain(int channel) =>
        (
            _function[channel],
            _advance[channel],
            _polarity[channel],
            _gating[channel],
            _feed[channel],
            _tracking[3 - channel]
        )
            is ("ARBitrary", "SRATe", "NORMal", "NORMal", "NONE", "OFF")
        && !_modes.Any(mode => mode[channel]);

    /// <summary>The part of the DAC's scale that the amplitude refers to.</summary>
    private double Share(float[] samples) =>
        Quirks.TrueformAmplitudeSpansData && samples.Max() - samples.Min() is > 0 and var span ? span / 2.0 : 1;

    /// <summary>The source is 50 Ω whatever the load setting, which only rescales the voltages stated.</summary>
    private double StatedPerVolt(int channel) => 2 * _loadOhm[channel] / (_loadOhm[channel] + 50);

    private double PeakV(int channel) => 5 * StatedPerVolt(channel);

    private int FreeSamples(int channel) =>
        MemorySamples
        - _waveforms.Where(entry => entry.Key.Channel == channel).Sum(entry => (entry.Value.Length + 127) & ~127);

    private float[] Named(int channel, string name) =>
        _waveforms.GetValueOrDefault((channel, name))
        ?? throw new DeviceException(785, "Specified arb waveform does not exist");

    private DeviceSetting<T> Restarts<T>(DeviceSetting<T> setting)
    {
        setting.Accept = (_, value) =>
        {
            _isSynchronised.Value = false;
            return value;
        };
        return setting;
    }

    private void SetLoad(CommandCall call)
    {
        var range = new NumberRange(1, 10e3, 50);
        double before = StatedPerVolt(call.Channel);
        _loadOhm[call.Channel] = call.Is(0, "INFinity")
            ? HighImpedanceOhm
            : range.Named(call) ?? Within(range, call.Number(0, "OHM"));
        _amplitudeVpp[call.Channel] *= StatedPerVolt(call.Channel) / before;
        _offsetV[call.Channel] *= StatedPerVolt(call.Channel) / before;
    }

    private void Clear(int channel)
    {
        _waveforms.Keys.Where(key => key.Channel == channel).ToList().ForEach(key => _waveforms.Remove(key));
        _selected[channel] = "";
    }

    private void Select(CommandCall call)
    {
        _ = Named(call.Channel, Name(call));
        (_selected[call.Channel], _isSynchronised.Value) = (Name(call), false);
    }

    private void Store(CommandCall call, bool asCodes)
    {
        if (_waveforms.ContainsKey((call.Channel, Name(call))))
        {
            throw new DeviceException(786, "Specified arb waveform already exists");
        }

        float fullScale = asCodes ? short.MaxValue : 1;
        float[] samples =
            call[1].Block is not null && call.Count == 2
                ? Decode(call.Block(1, asCodes ? sizeof(short) : sizeof(float)), asCodes, _byteOrder.Value == "NORMal")
                : [.. Enumerable.Range(1, call.Count - 1).Select(index => (float)call.Number(index) / fullScale)];
        RequireFullScale(samples);
        _waveforms[(call.Channel, Name(call))] =
            samples.Length < _minSamples
                ? throw DeviceException.OutOfRange($"a waveform needs {Whole(_minSamples)} samples")
            : samples.Length > FreeSamples(call.Channel)
                ? throw new DeviceException(781, "Not enough memory to store new arb waveform")
            : samples;
    }

    private static float[] Decode(ReadOnlySpan<byte> bytes, bool asCodes, bool bigEndian)
    {
        int width = asCodes ? sizeof(short) : sizeof(float);
        float[] samples = new float[bytes.Length / width];
        for (int index = 0; index < samples.Length; index++)
        {
            ReadOnlySpan<byte> sample = bytes[(index * width)..];
            samples[index] =
                asCodes
                    ? (
                        bigEndian
                            ? BinaryPrimitives.ReadInt16BigEndian(sample)
                            : BinaryPrimitives.ReadInt16LittleEndian(sample)
                    ) / (float)short.MaxValue
                : bigEndian ? BinaryPrimitives.ReadSingleBigEndian(sample)
                : BinaryPrimitives.ReadSingleLittleEndian(sample);
        }

        return samples;
    }
}
