using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>Keysight M8194A, M8195A and M8196A, through their Soft Front Panel program.</summary>
[Drives("Keysight|Agilent", "M819[456]A")]
internal sealed class KeysightM819x(DriverContext context) : AwgDriver(context)
{
    private const int SamplesPerBlock = 512_000;
    private static readonly int[] FourOutputs = [1, 2, 3, 4],
        DualOutputs = [1, 4];
    private static readonly string[] M8194Bands = ["LOW", "MED", "HIGH"];

    /// <summary>What Keysight's own tools allow an M8194A to start at a new rate.</summary>
    private static readonly TimeSpan M8194FirstStart = TimeSpan.FromSeconds(90);

    private int[] _licensed = FourOutputs;
    private bool _isTwoChannelM8194,
        _mayStartSlowly;

    public override AwgCapabilities Capabilities
    {
        get
        {
            AwgCapabilities limits = Limits(Model, Options.ExtendedMemory, Options.AwgOutputCount);
            int[] outputs = [.. limits.Outputs.Intersect(_licensed).Except(_isTwoChannelM8194 ? [3] : [])];
            return limits with { ChannelCount = outputs.Length, Outputs = outputs };
        }
    }

    public bool HasExtendedMemory => Model == "M8195A";

    private protected override IReadOnlyList<int> AllOutputs => _licensed;

    /// <summary>Extended memory feeds two channels at half the DAC's rate, or four at a quarter.</summary>
    private int Divider =>
        !Options.ExtendedMemory ? 1
        : Options.AwgOutputCount > 2 ? 4
        : 2;

    public static AwgCapabilities Limits(string model, bool extendedMemory, int outputs)
    {
        var limits = new AwgCapabilities
        {
            ChannelCount = 4,
            SampleRatesHz = [new(53.76e9, 65e9)],
            Granularity = 128,
            MinLength = 128,
            MaxLength = 262_144,
            DacBits = 8,
            AmplitudeVpp = new(0.075, 1),
        };
        return model switch
        {
            "M8196A" => limits with { SampleRatesHz = [new(82.24e9, 93.4e9)], MaxLength = 524_288 },
            "M8194A" => limits with
            {
                SampleRatesHz = [new(95.6e9, 100.2e9), new(107.2e9, 112.2e9), new(115.2e9, 120.2e9)],
                MaxLength = 524_288,
            },

            // Twice the documented granularity, as Keysight's own tools use to avoid a sequencer fault.
            _ when extendedMemory && outputs > 2 => limits with
            {
                SampleRatesHz = [new(13.44e9, 16.25e9)],
                Granularity = 128,
                MinLength = 640,
                MaxLength = 1 << 29,
            },
            _ when extendedMemory => limits with
            {
                ChannelCount = 2,
                Outputs = DualOutputs,
                SampleRatesHz = [new(26.88e9, 32.5e9)],
                Granularity = 256,
                MinLength = 1280,
                MaxLength = 1 << 30,
            },
            _ => limits,
        };
    }

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        string options = await turn.QueryAsync("*OPT?");
        _licensed =
            Has("004") || Has("U04") ? FourOutputs
            : Has("002") || Has("U02") || Has("R12") ? DualOutputs
            : Has("001") ? [1]
            : FourOutputs;
        _isTwoChannelM8194 = Model == "M8194A" && _licensed == DualOutputs;
        if (_isTwoChannelM8194)
        {
            // Its guide pairs output 1 with 4, and Keysight's tools pair it with 2.
            _licensed = await FindOutputsAsync(turn);
        }

        bool Has(string option) => options.Contains(option, StringComparison.Ordinal);
    }

    protected override async Task SwitchOffAsync(ScpiTurn turn)
    {
        foreach (int channel in _licensed)
        {
            await turn.WriteAsync($":OUTP{channel} OFF");
        }

        await turn.WriteAsync(":ABOR");
    }

    protected override async Task ApplyAsync(ScpiTurn turn, AwgSettings settings)
    {
        (string mode, int[] driven) =
            _licensed.Length == 1 ? ("SING", _licensed)
            : settings.Channels.Except(DualOutputs).Any() ? ("FOUR", FourOutputs)
            : ("DUAL", DualOutputs);
        if (Model == "M8195A")
        {
            // In one message, because the three settings are valid only together.
            string memory = string.Concat(
                driven.Select(channel => Invariant($";:TRAC{channel}:MMOD {(Options.ExtendedMemory ? "EXT" : "INT")}"))
            );
            await turn.WriteAsync($":INST:DACM {mode}{memory};:INST:MEM:EXT:RDIV DIV{Divider}");
            await turn.WriteAsync(":FUNC:MODE ARB");
            await turn.WriteAsync(":INIT:CONT ON");
        }
        else if (_isTwoChannelM8194 && settings.Channels.Contains(2))
        {
            // Either mode may be the one that feeds output 2. If neither does, the upload is refused.
            await turn.WriteAsync(":INST:DACM DUAL");
            await turn.WriteAsync(":INST:DACM DCM");
            await turn.WaitForCompletionAsync();
            await turn.WriteAsync("*CLS");
        }
        else
        {
            await turn.WriteAsync($":INST:DACM {mode}");
        }

        _mayStartSlowly = Model == "M8194A";

        // In one message too, since the old rate lies outside the new band.
        string setBand =
            Model == "M8194A"
                ? ":FREQ:RANG "
                    + $"{M8194Bands[Capabilities.SampleRatesHz.Count(band => band.Max < settings.SampleRateHz)]};"
                : "";
        await turn.WriteAsync($"{setBand}:FREQ:RAST {settings.SampleRateHz * Divider}");
        await turn.WaitForCompletionAsync();
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($":VOLT{channel}:OFFS 0");
            await turn.WriteAsync($":VOLT{channel} {settings.AmplitudeVpp}");
        }
    }

    protected override async Task UploadAsync(
        ScpiTurn turn,
        AwgSettings settings,
        IReadOnlyList<ReadOnlyMemory<float>> waveforms
    )
    {
        // Deleting or defining on one extended channel acts on all, so each step is done for every channel before the
        // next.
        await turn.WriteAsync(":ABOR");
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($":TRAC{channel}:DEL:ALL");
        }

        foreach (int channel in settings.Channels)
        {
            if (
                !Options.ExtendedMemory
                || turn.ParseNumber((await turn.QueryAsync($":TRAC{channel}:CAT?")).Split(',')[0]) == 0
            )
            {
                await turn.WriteAsync($":TRAC{channel}:DEF 1,{waveforms[0].Length}");
            }
        }

        bool hasMarkers =
            _isTwoChannelM8194 && (await turn.QueryAsync(":INST:DACM?")).StartsWith("DCM", StringComparison.Ordinal);
        foreach ((int channel, ReadOnlyMemory<float> waveform) in settings.Channels.Zip(waveforms))
        {
            for (int offset = 0; offset < waveform.Length; offset += SamplesPerBlock)
            {
                byte[] codes = SampleCodec.ToSignedBytes(
                    waveform.Span.Slice(offset, Math.Min(SamplesPerBlock, waveform.Length - offset))
                );
                await turn.WriteBlockAsync(
                    $":TRAC{channel}:DATA 1,{offset},",
                    hasMarkers && channel == 1 ? WithBlankMarkers(codes) : codes
                );
                await turn.WaitForCompletionAsync();
            }

            if (Model == "M8195A")
            {
                await turn.WriteAsync($":TRAC{channel}:SEL 1"); // The others have only one segment.
            }
        }
    }

    protected override async Task RunAsync(ScpiTurn turn, IReadOnlyList<int> channels)
    {
        foreach (int channel in channels)
        {
            await turn.WriteAsync($":OUTP{channel} ON");
        }

        await (_mayStartSlowly ? turn.RunSlowAsync(":INIT:IMM", M8194FirstStart) : turn.WriteAsync(":INIT:IMM"));
        _mayStartSlowly = false;
    }

    protected override async Task<double> ReadSampleRateHzAsync(ScpiTurn turn, int channel) =>
        await turn.QueryNumberAsync(":FREQ:RAST?") / Divider;

    protected override Task<double> ReadAmplitudeVppAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($":VOLT{channel}?");

    protected override Task<bool> IsOutputOnAsync(ScpiTurn turn, int channel) =>
        turn.QueryBooleanAsync($":OUTP{channel}?");

    /// <summary>A missing output gives no reply, so each question follows one that is sure to be answered.</summary>
    private static async Task<int[]> FindOutputsAsync(ScpiTurn turn)
    {
        List<int> found = [];
        foreach (int output in FourOutputs)
        {
            if ((await turn.QueryAsync($"*STB?;:OUTP{output}?")).Split(';') is [_, [_, ..]])
            {
                found.Add(output);
            }
        }

        return [.. found];
    }

    /// <summary>In a marker mode, a byte of markers follows each sample of channel 1.</summary>
    private static byte[] WithBlankMarkers(byte[] codes)
    {
        byte[] pairs = new byte[2 * codes.Length];
        for (int n = 0; n < codes.Length; n++)
        {
            pairs[2 * n] = codes[n];
        }

        return pairs;
    }
}
