using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>
/// The Keysight 33500B and 33600A models that play arbitrary waveforms. The last digit counts the channels.
/// </summary>
[Drives("Keysight|Agilent", "33[56][12][12][AB]")]
internal sealed class Keysight33500(DriverContext context) : AwgDriver(context)
{
    private const string WaveformName = "labckf";
    private const double LeastVpp = 0.001;

    /// <summary>Each would add to the waveform, modulate it or cut it into bursts.</summary>
    private static readonly string[] Modes = ["AM", "FM", "PM", "FSK", "BPSK", "SUM", "SWE", "BURS"];

    /// <summary>For each channel, the share of the amplitude that its waveform spans.</summary>
    private readonly Dictionary<int, double> _span = [];

    private bool _hasMemoryOption;

    public override AwgCapabilities Capabilities =>
        _hasMemoryOption ? Limits(Model) with { MaxLength = Model[2] == '5' ? 16_000_000 : 64_000_000 } : Limits(Model);

    public static AwgCapabilities Limits(string model) =>
        new()
        {
            ChannelCount = model[4] - '0',
            SampleRatesHz =
            [
                new(
                    1e-6,
                    model[2..4] switch
                    {
                        "51" => 160e6,
                        "52" => 250e6,
                        "61" => 660e6,
                        _ => 1e9,
                    }
                ),
            ],
            Granularity = 1,
            MinLength = 64,
            MaxLength = 1_000_000,
            DacBits = model[2] == '5' ? 16 : 14,
            AmplitudeVpp = new(0.01, 10),
        };

    protected override async Task ReadLimitsAsync(ScpiTurn turn) =>
        _hasMemoryOption = (await turn.QueryAsync("*OPT?")).Contains("MEM", StringComparison.Ordinal);

    protected override async Task SwitchOffAsync(ScpiTurn turn)
    {
        foreach (int channel in Capabilities.Outputs)
        {
            await turn.WriteAsync($"OUTP{channel} OFF");
        }
    }

    protected override async Task ApplyAsync(ScpiTurn turn, AwgSettings settings)
    {
        if (Capabilities.ChannelCount > 1)
        {
            // Tracking would play one waveform on both outputs, and coupling would give both one level.
            await turn.WriteAsync("SOUR1:TRAC OFF");
            await turn.WriteAsync("SOUR2:TRAC OFF");
            await turn.WriteAsync("SOUR1:VOLT:COUP OFF");
        }

        foreach (int channel in settings.Channels)
        {
            if (Capabilities.ChannelCount > 1)
            {
                await turn.WriteAsync($"SOUR{channel}:COMB:FEED NONE");
            }

            foreach (string mode in Modes)
            {
                await turn.WriteAsync($"SOUR{channel}:{mode}:STAT OFF");
            }

            await turn.WriteAsync($"OUTP{channel}:MODE NORM");
            await turn.WriteAsync($"OUTP{channel}:POL NORM");
            await turn.WriteAsync($"SOUR{channel}:FUNC:ARB:ADV SRAT");

            // The load and the unit both rescale what a number of volts means.
            await turn.WriteAsync($"OUTP{channel}:LOAD 50");
            await turn.WriteAsync($"SOUR{channel}:VOLT:UNIT VPP");
            await SetRateAndLevelAsync(turn, channel, settings, centre: 0, span: 1);
        }
    }

    protected override async Task UploadAsync(
        ScpiTurn turn,
        AwgSettings settings,
        IReadOnlyList<ReadOnlyMemory<float>> waveforms
    )
    {
        // Clearing the memory selects a built-in waveform, which must not reach the outputs.
        await SwitchOffAsync(turn);
        await turn.WriteAsync("FORM:BORD SWAP");
        foreach ((int channel, ReadOnlyMemory<float> waveform) in settings.Channels.Zip(waveforms))
        {
            // The instrument's amplitude is that of the data, not of the DAC's full scale, so a waveform with headroom
            // would come out too large.
            // Stretched to both ends of the scale, with level and offset to match, it is right whichever of the two a
            // unit takes.
            (double centre, double span) = Extent(waveform.Span, LeastVpp / settings.AmplitudeVpp);
            await turn.WriteAsync($"SOUR{channel}:DATA:VOL:CLE");
            await turn.WriteBlockAsync(
                $"SOUR{channel}:DATA:ARB:DAC {WaveformName},",
                SampleCodec.ToSignedWords(waveform.Span, centre, span)
            );
            await turn.WaitForCompletionAsync();
            await turn.WriteAsync($"SOUR{channel}:FUNC:ARB {WaveformName}");
            await turn.WriteAsync($"SOUR{channel}:FUNC ARB");
            await SetRateAndLevelAsync(turn, channel, settings, centre, span);
        }
    }

    protected override async Task RunAsync(ScpiTurn turn, IReadOnlyList<int> channels)
    {
        if (channels.Count > 1)
        {
            await turn.WriteAsync("FUNC:ARB:SYNC");
        }

        foreach (int channel in channels)
        {
            await turn.WriteAsync($"OUTP{channel} ON");
        }
    }

    protected override Task<double> ReadSampleRateHzAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($"SOUR{channel}:FUNC:ARB:SRAT?");

    protected override async Task<double> ReadAmplitudeVppAsync(ScpiTurn turn, int channel) =>
        await turn.QueryNumberAsync($"SOUR{channel}:VOLT?") / _span[channel];

    protected override Task<bool> IsOutputOnAsync(ScpiTurn turn, int channel) =>
        turn.QueryBooleanAsync($"OUTP{channel}?");

    private static (double Centre, double Span) Extent(ReadOnlySpan<float> samples, double leastSpan)
    {
        (double lowest, double highest) = (1, -1);
        foreach (float sample in samples)
        {
            (lowest, highest) = (Math.Min(lowest, sample), Math.Max(highest, sample));
        }

        return ((highest + lowest) / 2, Math.Max(leastSpan, (highest - lowest) / 2));
    }

    private async Task SetRateAndLevelAsync(
        ScpiTurn turn,
        int channel,
        AwgSettings settings,
        double centre,
        double span
    )
    {
        _span[channel] = span;
        await turn.WriteAsync($"SOUR{channel}:FUNC:ARB:FILT NORM");
        await turn.WriteAsync($"SOUR{channel}:FUNC:ARB:SRAT {settings.SampleRateHz}");

        // The old offset could leave no room for the new amplitude.
        await turn.WriteAsync($"SOUR{channel}:VOLT:OFFS 0");
        await turn.WriteAsync($"SOUR{channel}:VOLT {Math.Max(LeastVpp, span * settings.AmplitudeVpp)}");
        await turn.WriteAsync($"SOUR{channel}:VOLT:OFFS {centre * settings.AmplitudeVpp / 2}");
    }
}
