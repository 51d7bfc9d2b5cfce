using System.Diagnostics;
using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

/// <summary>Keysight M8195A, M8196A and M8194A. Only the first has extended memory.</summary>
internal sealed class VirtualM819x : VirtualAwg
{
    private readonly Dictionary<(int Channel, long Id), Segment> _segments = [];
    private readonly string _model;
    private readonly DeviceSetting<string> _dacMode,
        _memory,
        _divider,
        _band,
        _function;
    private readonly DeviceSetting<double> _rateHz,
        _amplitudeVpp,
        _offsetV,
        _selected;
    private readonly DeviceSetting<bool> _isOn,
        _isContinuous,
        _isRunning;
    private readonly DeviceSetting<(double RateHz, long At)> _clockStart;
    private readonly (string Mode, int Output)? _secondChannel;

    public VirtualM819x(string model, VirtualQuirks quirks)
        : base(channels: 4, quirks, new DeviceDialect { NumberFormat = "0.00000000000000E+00" })
    {
        _model = model;
        bool hasExtended = model == "M8195A";
        _secondChannel = model == "M8194A" ? quirks.M8194SecondChannel : null;
        string channelOption = _secondChannel is null ? "004" : "002";
        AddCommonCommands($"{Keysight},{model}", "4.0.0.0-1", channelOption + (hasExtended ? ",16G,SEQ" : ""));
        _clockStart = Hold(_ => (0.0, 0L));
        AddErrorQueue(signed: false);
        _isRunning = Hold(_ => false);
        string modes = _secondChannel?.Mode ?? "DUAL|FOUR|MARKer|DCDuplicate|DCMarker";
        _dacMode = ErasesMemory(Choice("INSTrument:DACMode", "SINGle|" + modes));
        _memory = hasExtended
            ? ErasesMemory(
                Choice("TRACe#:MMODe", "INTernal|EXTended", channel => channel == 1 ? "EXTended" : "INTernal")
            )
            : Hold(_ => "INTernal");
        _divider = hasExtended
            ? ErasesMemory(Choice("INSTrument:MEMory:EXTended:RDIVider", "DIV1|DIV2|DIV4"))
            : Hold(_ => "DIV1");
        _band = model == "M8194A" ? Choice("[:SOURce]:FREQuency:RANGe", "HIGH|MEDium|LOW") : Hold(_ => "");
        _rateHz = Number(
            "[:SOURce]:FREQuency:RASTer",
            Hold(_ => RateRange(_band.Value).Default),
            _ => RateRange(_band.Value),
            "HZ"
        );
        _band.Accept = (_, band) =>
        {
            _rateHz.Value = Math.Clamp(_rateHz.Value, RateRange(band).Min, RateRange(band).Max);
            return band;
        };
        _function = Choice("[:SOURce]:FUNCtion:MODE", hasExtended ? "ARBitrary|STSequence|STSCenario" : "ARBitrary");
        _isContinuous = Flag("INITiate:CONTinuous[:STATe]", true);
        Flag("INITiate:GATE[:STATe]", false);
        _amplitudeVpp = Number("[:SOURce]:VOLTage#[:LEVel][:IMMediate][:AMPLitude]", 0.5, 0.075, 1, "V");
        _offsetV = Number("[:SOURce]:VOLTage#[:LEVel][:IMMediate]:OFFSet", 0, -1, 3.7, "V");
        _isOn = Flag("OUTPut#[:STATe]", false);
        Choice("[:SOURce]:ROSCillator:SOURce", "INTernal|EXTernal|AXI");
        Number("[:SOURce]:ROSCillator:FREQuency", 100e6, 10e6, 17e9, "HZ");
        _selected = Count("TRACe#:SELect", 1, 1, 1 << 24);
        _selected.Accept = (channel, id) => _segments.ContainsKey((channel, (long)id)) ? id : throw Undefined();
        On("ABORt#", 0, _ => _isRunning.Value = false);
        On("INITiate#:IMMediate#", 0, _ => Start());
        On("TRACe#:DELete:ALL", 0, call => Delete(call.Channel, id: null));
        On("TRACe#:DELete", 1, call => Delete(call.Channel, call.Integer(0)));
        On("TRACe#:DEFine", 2, Define, optional: 1);
        On("TRACe#:DATA", 3, Write, optional: MaxSamples);
        Ask("TRACe#:CATalog", call => Catalogue(call.Channel));
    }

    public override bool IsRunning => _isRunning.Value;

    public override double SampleRateHz => _rateHz.Value;

    protected override TimeSpan TimeToComplete =>
        _model == "M8194A" && IsRunning
            ? TimeSpan.FromTicks(
                Math.Max(0, (Quirks.M8194StartTime - Stopwatch.GetElapsedTime(_clockStart.Value.At)).Ticks)
            )
            : TimeSpan.Zero;

    private int Divider => _divider.Value[^1] - '0';

    /// <summary>The channels that have memory of their own in this mode.</summary>
    private int[] DataChannels =>
        _dacMode.Value switch
        {
            "SINGle" or "MARKer" => [1],
            "DUAL" => [1, _secondChannel?.Output ?? 4],
            "FOUR" => [1, 2, 3, 4],
            _ => [1, 2],
        };

    public override bool IsOutputOn(int channel) => _isOn[channel];

    public override double AmplitudeVpp(int channel) => _amplitudeVpp[channel];

    protected override AwgOutput? Playing(int channel)
    {
        int source = _dacMode.Value == "DCDuplicate" && channel > 2 ? channel - 2 : channel;
        return
            _isContinuous.Value
            && _function.Value == "ARBitrary"
            && _segments.TryGetValue((source, (long)_selected[source]), out Segment? segment)
            ? new AwgOutput(
                segment.Samples,
                SampleRateHz / (IsExtended(source) ? Divider : 1),
                _amplitudeVpp[channel],
                _offsetV[channel]
            )
            : null;
    }

    protected override void RequireChannel(int channel)
    {
        base.RequireChannel(channel);
        if (_secondChannel is ("DUAL", int output) && channel != 1 && channel != output)
        {
            throw DeviceException.HeaderSuffix();
        }
    }

    protected override void Reset()
    {
        base.Reset();
        _segments.Clear();
    }

    private static DeviceException Undefined() => DeviceException.OutOfRange("the segment is not defined");

    private NumberRange RateRange(string band) =>
        (_model, band) switch
        {
            ("M8195A", _) => new(53.76e9, 65e9, 64e9),
            ("M8196A", _) => new(82.24e9, 93.4e9, 92e9),
            (_, "LOW") => new(95.6e9, 100.2e9, 100e9),
            (_, "MEDium") => new(107.2e9, 112.2e9, 112e9),
            _ => new(115.2e9, 120.2e9, 120e9),
        };

    private bool IsExtended(int channel) => _memory[channel] == "EXTended";

    private int[] SharingMemory(int channel) => IsExtended(channel) ? [.. DataChannels.Where(IsExtended)] : [channel];

    private DeviceSetting<string> ErasesMemory(DeviceSetting<string> mode)
    {
        mode.Accept = (channel, value) =>
        {
            RequireStopped();
            if (value != mode[channel])
            {
                _segments.Clear();
            }

            return value;
        };
        return mode;
    }

    private void RequireStopped()
    {
        if (IsRunning)
        {
            throw DeviceException.Conflict("signal generation is running");
        }
    }

    private void RequireMemoryBandwidth()
    {
        if (DataChannels.Count(IsExtended) > Divider)
        {
            throw DeviceException.Conflict("too many channels in extended memory for the divider");
        }
    }

    private void Start()
    {
        RequireMemoryBandwidth();
        _isRunning.Value = true;
        if (_clockStart.Value.RateHz != SampleRateHz)
        {
            _clockStart.Value = (SampleRateHz, Stopwatch.GetTimestamp());
        }
    }

    private void Delete(int channel, long? id)
    {
        RequireStopped();
        if (id is { } one && !_segments.ContainsKey((channel, one)))
        {
            throw Undefined();
        }

        foreach (
            (int, long) key in _segments
                .Keys.Where(key => SharingMemory(channel).Contains(key.Channel) && key.Id == (id ?? key.Id))
                .ToList()
        )
        {
            _segments.Remove(key);
        }
    }

    private void Define(CommandCall call)
    {
        (int channel, long id, long length) = (call.Channel, call.Integer(0), call.Integer(1));
        float fill = call.Count > 2 ? Code(call, 2) / 127f : 0;
        RequireStopped();
        RequireMemoryBandwidth();
        if (!DataChannels.Contains(channel))
        {
            throw DeviceException.Conflict("the channel has no memory in this DAC mode");
        }

        (int granularity, int min, long max) = !IsExtended(channel)
            ? (128, 128, _model == "M8195A" ? Quirks.M8195InternalSamples : 524288)
            : (256 / Divider, Quirks.M8195MinimumFollowsDivider ? 1280 / Divider : 1280, (1L << 34) / Divider);
        if (id < 1 || (id > 1 && !IsExtended(channel)) || length < min || length > max || length % granularity != 0)
        {
            throw DeviceException.OutOfRange(
                $"a segment takes {Whole(min)} to {Whole(max)} samples in steps of {Whole(granularity)}, and "
                    + "internal memory only segment 1"
            );
        }

        if (
            _segments.TryGetValue((channel, id), out Segment? old)
            && (old.DefinedOn == channel || old.Samples.Length != length)
        )
        {
            throw DeviceException.Conflict("the segment is already defined");
        }

        foreach (int target in Quirks.M8195DefinesOnAllExtended && old is null ? SharingMemory(channel) : [channel])
        {
            float[] samples = NewSamples(length);
            samples.AsSpan().Fill(fill);
            _segments[(target, id)] = new Segment(samples, channel);
        }
    }

    private static sbyte Code(CommandCall call, int index) =>
        call.Integer(index) is >= sbyte.MinValue and <= sbyte.MaxValue and long code
            ? (sbyte)code
            : throw DeviceException.OutOfRange("sample code");

    private void Write(CommandCall call)
    {
        float[] samples = _segments.GetValueOrDefault((call.Channel, call.Integer(0)))?.Samples ?? throw Undefined();
        long offset = call.Integer(1);
        int stride = call.Channel == 1 && _dacMode.Value is "MARKer" or "DCMarker" ? 2 : 1;
        ReadOnlySpan<sbyte> codes =
            call[2].Block is not null && call.Count == 3
                ? MemoryMarshal.Cast<byte, sbyte>(call.Block(2, stride))
                : Enumerable.Range(2, call.Count - 2).Select(index => Code(call, index)).ToArray();
        int count = codes.Length / stride;
        if (offset < 0 || offset + count > samples.Length)
        {
            throw DeviceException.TooMuchData();
        }

        Span<float> target = samples.AsSpan((int)offset, count);
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = codes[index * stride] / 127f;
        }
    }

    private string Catalogue(int channel) =>
        string.Join(
            ',',
            _segments
                .Where(entry => entry.Key.Channel == channel)
                .OrderBy(entry => entry.Key.Id)
                .Select(entry => $"{Whole(entry.Key.Id)},{Whole(entry.Value.Samples.Length)}")
                .DefaultIfEmpty("0,0")
        );

    private sealed record Segment(float[] Samples, int DefinedOn);
}
