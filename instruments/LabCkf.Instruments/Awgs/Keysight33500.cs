using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>The Keysight 33500B and 33600A models that play arbitrary waveforms. The last digit counts the channels.</summary>
[Drives("Keysight|Agilent", "33[56][12][12][AB]")]
internal sealed class Keysight33500(DriverContext context) : AwgDriver(context)
{
    private const string WaveformName = "labckf";

    private bool _hasMemoryOption;

    public override AwgCapabilities Capabilities =>
        _hasMemoryOption ? Limits(Model) with { MaxLength = Model[2] == '5' ? 16_000_000 : 64_000_000 } : Limits(Model);

    public static AwgCapabilities Limits(string model) => new()
    {
        ChannelCount = model[4] - '0',
        SampleRatesHz = [new(1e-6, model[2..4] switch { "51" => 160e6, "52" => 250e6, "61" => 660e6, _ => 1e9 })],
        Granularity = 1,
        MinLength = 64,
        MaxLength = 1_000_000,
        DacBits = model[2] == '5' ? 16 : 14,
        AmplitudeVpp = new(0.01, 10),
    };

    protected override async Task ReadLimitsAsync(ScpiTurn turn) => _hasMemoryOption = (await turn.QueryAsync("*OPT?")).Contains("MEM", StringComparison.Ordinal);

    protected override async Task SwitchOffAsync(ScpiTurn turn)
    {
        foreach (int channel in Capabilities.Outputs)
        {
            await turn.WriteAsync($"OUTP{channel} OFF");
        }
    }

    protected override async Task ApplyAsync(ScpiTurn turn, AwgSettings settings)
    {
        foreach (int channel in settings.Channels)
        {
            // The load and the unit both rescale what a number of volts means.
            await turn.WriteAsync($"OUTP{channel}:LOAD 50");
            await turn.WriteAsync($"SOUR{channel}:VOLT:UNIT VPP");
            await turn.WriteAsync($"SOUR{channel}:FUNC:ARB:FILT NORM");
            await SetRateAndLevelAsync(turn, channel, settings);
        }
    }

    protected override async Task UploadAsync(ScpiTurn turn, AwgSettings settings, IReadOnlyList<ReadOnlyMemory<float>> waveforms)
    {
        // Clearing the memory selects a built-in waveform, which must not reach the outputs.
        await SwitchOffAsync(turn);
        await turn.WriteAsync("FORM:BORD SWAP");
        foreach ((int channel, ReadOnlyMemory<float> waveform) in settings.Channels.Zip(waveforms))
        {
            await turn.WriteAsync($"SOUR{channel}:DATA:VOL:CLE");
            await turn.WriteBlockAsync($"SOUR{channel}:DATA:ARB:DAC {WaveformName},", SampleCodec.ToSignedWords(waveform.Span));
            await turn.WaitForCompletionAsync();
            await turn.WriteAsync($"SOUR{channel}:FUNC:ARB {WaveformName}");
            await turn.WriteAsync($"SOUR{channel}:FUNC ARB");
            await turn.WriteAsync($"SOUR{channel}:FUNC:ARB:FILT NORM");
            await SetRateAndLevelAsync(turn, channel, settings);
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

    protected override Task<double> ReadSampleRateHzAsync(ScpiTurn turn, int channel) => turn.QueryNumberAsync($"SOUR{channel}:FUNC:ARB:SRAT?");

    protected override Task<double> ReadAmplitudeVppAsync(ScpiTurn turn, int channel) => turn.QueryNumberAsync($"SOUR{channel}:VOLT?");

    protected override Task<bool> IsOutputOnAsync(ScpiTurn turn, int channel) => turn.QueryBooleanAsync($"OUTP{channel}?");

    private static async Task SetRateAndLevelAsync(ScpiTurn turn, int channel, AwgSettings settings)
    {
        await turn.WriteAsync($"SOUR{channel}:FUNC:ARB:SRAT {settings.SampleRateHz}");
        await turn.WriteAsync($"SOUR{channel}:VOLT:OFFS 0");
        await turn.WriteAsync($"SOUR{channel}:VOLT {settings.AmplitudeVpp}");
    }
}
