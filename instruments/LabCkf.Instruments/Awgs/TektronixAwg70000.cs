using System.Globalization;
using System.Text.RegularExpressions;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>
/// Tektronix AWG70001A/B and AWG70002A/B, on the direct output path. It deletes no waveforms but its own.
/// </summary>
[Drives("Tektronix", "AWG7000[12][AB]")]
internal sealed partial class TektronixAwg70000(DriverContext context) : AwgDriver(context)
{
    private const int SamplesPerBlock = 1 << 22;
    private const int Running = 2;

    private AwgCapabilities? _installed;

    public override AwgCapabilities Capabilities => _installed ?? Limits(Model);

    public static AwgCapabilities Limits(string model)
    {
        bool isSingle = model.StartsWith("AWG70001", StringComparison.Ordinal);
        return new()
        {
            ChannelCount = isSingle ? 1 : 2,
            SampleRatesHz = [new(1.5e3, isSingle ? 50e9 : 25e9)],
            Granularity = isSingle ? 2 : 1,
            MinLength = isSingle ? 4800 : 2400,
            MaxLength = 2_000_000_000,
            DacBits = 10,
            AmplitudeVpp = new(0.25, 0.5),
        };
    }

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        AwgCapabilities limits = Limits(Model);
        Match option = RateOption().Match(await turn.QueryAsync("*OPT?"));
        ValueRange rates = limits.SampleRatesHz[0];
        _installed = limits with
        {
            SampleRatesHz =
            [
                option.Success
                    ? rates with
                    {
                        Max = 1e9 * int.Parse(option.Groups[1].ValueSpan, CultureInfo.InvariantCulture),
                    }
                    : rates,
            ],
            Granularity = Math.Max(1, (int)await turn.QueryNumberAsync("WLIS:WAV:GRAN?")),
            MinLength = (int)await turn.QueryNumberAsync("WLIS:WAV:LMIN?"),
            MaxLength = (int)Math.Min(limits.MaxLength, await turn.QueryNumberAsync("WLIS:WAV:LMAX?")),
        };
    }

    protected override async Task SwitchOffAsync(ScpiTurn turn)
    {
        foreach (int channel in Capabilities.Outputs)
        {
            await turn.WriteAsync($"OUTP{channel}:STAT OFF");
        }

        await turn.WriteAsync("AWGC:STOP");
    }

    protected override async Task ApplyAsync(ScpiTurn turn, AwgSettings settings)
    {
        // The other paths amplify and add an offset. A unit that has none may object, so its complaint is dropped.
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($"OUTP{channel}:PATH DIR");
        }

        await turn.WaitForCompletionAsync();
        await turn.WriteAsync("*CLS");
        await turn.WriteAsync("INST:MODE AWG");
        await turn.WriteAsync($"CLOC:SRAT {settings.SampleRateHz}");
        await turn.WaitForCompletionAsync();
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($"SOUR{channel}:RMOD CONT");
            await turn.WriteAsync($"SOUR{channel}:DAC:RES {Capabilities.DacBits}");
            await turn.WriteAsync($"SOUR{channel}:VOLT {settings.AmplitudeVpp}");
        }
    }

    protected override async Task UploadAsync(
        ScpiTurn turn,
        AwgSettings settings,
        IReadOnlyList<ReadOnlyMemory<float>> waveforms
    )
    {
        await turn.WriteAsync("AWGC:STOP");
        await ConfirmAsync(turn);
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($"WLIS:WAV:DEL {Name(channel)}");
        }

        // Deleting a waveform that is not there yet may queue an error.
        await turn.WaitForCompletionAsync();
        await turn.WriteAsync("*CLS");
        foreach ((int channel, ReadOnlyMemory<float> waveform) in settings.Channels.Zip(waveforms))
        {
            await turn.WriteAsync($"WLIS:WAV:NEW {Name(channel)},{waveform.Length}");
            for (int start = 0; start < waveform.Length; start += SamplesPerBlock)
            {
                int count = Math.Min(SamplesPerBlock, waveform.Length - start);
                await turn.WriteBlockAsync(
                    $"WLIS:WAV:DATA {Name(channel)},{start},{count},",
                    SampleCodec.ToFloats(waveform.Span.Slice(start, count))
                );
            }

            await turn.WaitForCompletionAsync();
            await turn.WriteAsync($"SOUR{channel}:CASS:WAV {Name(channel)}");
        }

        // Assigning a waveform can bring its own rate and amplitude along.
        await turn.WaitForCompletionAsync();
        if (Math.Abs(await ReadSampleRateHzAsync(turn, 1) / settings.SampleRateHz - 1) > RateTolerance)
        {
            await turn.WriteAsync($"CLOC:SRAT {settings.SampleRateHz}");
        }

        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($"SOUR{channel}:VOLT {settings.AmplitudeVpp}");
        }
    }

    protected override async Task RunAsync(ScpiTurn turn, IReadOnlyList<int> channels)
    {
        foreach (int channel in channels)
        {
            await turn.WriteAsync($"OUTP{channel}:STAT ON");
        }

        await turn.WriteAsync("OUTP:OFF OFF");
        await turn.WriteAsync("AWGC:RUN");
        await ConfirmAsync(turn);
        await turn.PollAsync(async () => await turn.QueryNumberAsync("AWGC:RST?") == Running, "it is not playing");
    }

    protected override Task<double> ReadSampleRateHzAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync("CLOC:SRAT?");

    protected override Task<double> ReadAmplitudeVppAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($"SOUR{channel}:VOLT?");

    protected override Task<bool> IsOutputOnAsync(ScpiTurn turn, int channel) =>
        turn.QueryBooleanAsync($"OUTP{channel}:STAT?");

    private static string Name(int channel) => Invariant($"\"labckf{channel}\"");

    /// <summary>Option 225 means two channels at 25 GSa/s.</summary>
    [GeneratedRegex(@"\b[12](08|16|25|50)\b")]
    private static partial Regex RateOption();
}
