using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>An AWG's checks and order of work. A subclass supplies the commands.</summary>
public abstract class AwgDriver(DriverContext context) : Driver(context), IAwg
{
    private protected const double RateTolerance = 1e-7;
    private const double AmplitudeTolerance = 0.01;

    private AwgSettings? _settings;

    public abstract AwgCapabilities Capabilities { get; }

    public async Task<AwgSettings> ConfigureAsync(AwgSettings settings, CancellationToken ct)
    {
        settings = settings with { Channels = [.. settings.Channels] };
        RequireChannels(settings.Channels, Capabilities.Outputs);
        Capabilities.AmplitudeVpp.Require(settings.AmplitudeVpp, $"{Model} amplitude", "Vpp");
        if (!Capabilities.SampleRatesHz.Any(band => band.Contains(settings.SampleRateHz)))
        {
            throw new ValueRefusedException(
                Invariant($"{Model} sample rate: {settings.SampleRateHz:G10} Sa/s is out of range, so it was not ")
                    + Invariant($"sent. Choose from {string.Join(" or ", Capabilities.SampleRatesHz)} Sa/s.")
            );
        }

        return await Session.RepeatableAsync(
            async turn =>
            {
                _settings = null;
                await SetUpAsync(turn, settings);
                AwgSettings actual = await ReadBackAsync(turn, settings);
                _settings = settings;
                return actual;
            },
            ct
        );
    }

    public Task PlayAsync(IReadOnlyList<ReadOnlyMemory<float>> waveforms, CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn =>
            {
                AwgSettings settings = _settings
                    ?? throw new InvalidOperationException($"Configure the {Model} before playing.");
                RequirePlayable(waveforms, settings.Channels.Count);
                await PrepareAsync(turn);
                if (!await IsStillPlayingAsync(turn, settings))
                {
                    await SetUpAsync(turn, settings);
                }

                await UploadAsync(turn, settings, waveforms);
                await ConfirmAsync(turn);
                await ReadBackAsync(turn, settings); // The last look at the level before it reaches the modulator.
                await RunAsync(turn, settings.Channels);
                await ConfirmAsync(turn);
                await RequireOutputsAsync(turn, settings.Channels);
            },
            ct
        );

    public Task StopAsync(CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn =>
            {
                // Judged by the outputs alone: a complaint about something else must not fail the safe state.
                await SwitchOffAsync(turn);
                await turn.WaitForCompletionAsync();
                await RequireOutputsAsync(turn, []);
            },
            ct
        );

    public Task<IReadOnlyList<int>> ReadOutputsOnAsync(CancellationToken ct) =>
        Session.RepeatableAsync(OutputsOnAsync, ct);

    /// <summary>Switches every output off and stops.</summary>
    protected abstract Task SwitchOffAsync(ScpiTurn turn);

    /// <summary>Sets mode, rate, amplitude and zero offset. The outputs are off and stay off.</summary>
    protected abstract Task ApplyAsync(ScpiTurn turn, AwgSettings settings);

    /// <summary>
    /// Replaces the waveforms, which have been checked against the capabilities. Switches nothing on.
    /// </summary>
    protected abstract Task UploadAsync(
        ScpiTurn turn,
        AwgSettings settings,
        IReadOnlyList<ReadOnlyMemory<float>> waveforms
    );

    /// <summary>Switches these outputs on and starts them together.</summary>
    protected abstract Task RunAsync(ScpiTurn turn, IReadOnlyList<int> channels);

    protected abstract Task<double> ReadSampleRateHzAsync(ScpiTurn turn, int channel);

    protected abstract Task<double> ReadAmplitudeVppAsync(ScpiTurn turn, int channel);

    protected abstract Task<bool> IsOutputOnAsync(ScpiTurn turn, int channel);

    private async Task SetUpAsync(ScpiTurn turn, AwgSettings settings)
    {
        await SwitchOffAsync(turn);
        await PrepareAsync(turn);
        await ApplyAsync(turn, settings);
        await ConfirmAsync(turn);
    }

    private async Task<AwgSettings> ReadBackAsync(ScpiTurn turn, AwgSettings wanted)
    {
        AwgSettings actual = wanted with { AmplitudeVpp = 0 };
        foreach (int channel in wanted.Channels)
        {
            double rateHz = RequireReadBack(
                wanted.SampleRateHz,
                await ReadSampleRateHzAsync(turn, channel),
                RateTolerance * wanted.SampleRateHz,
                "sample rate",
                "Sa/s"
            );
            double amplitudeVpp = RequireReadBack(
                wanted.AmplitudeVpp,
                await ReadAmplitudeVppAsync(turn, channel),
                AmplitudeTolerance * wanted.AmplitudeVpp,
                "amplitude",
                "Vpp"
            );

            // The highest, since the caller holds it to a limit.
            actual = new(wanted.Channels, rateHz, Math.Max(actual.AmplitudeVpp, amplitudeVpp));
        }

        return actual;
    }

    /// <summary>
    /// A power cycle leaves the outputs off, so outputs that are on vouch for the modes that are not read back.
    /// </summary>
    private async Task<bool> IsStillPlayingAsync(ScpiTurn turn, AwgSettings settings)
    {
        if (!(await OutputsOnAsync(turn)).SequenceEqual(settings.Channels.Order()))
        {
            return false;
        }

        try
        {
            await ReadBackAsync(turn, settings);
            return true;
        }
        catch (ValueRefusedException)
        {
            return false;
        }
    }

    private async Task<IReadOnlyList<int>> OutputsOnAsync(ScpiTurn turn)
    {
        List<int> on = [];
        foreach (int channel in AllOutputs)
        {
            if (await IsOutputOnAsync(turn, channel))
            {
                on.Add(channel);
            }
        }

        return on;
    }

    /// <summary>Includes outputs that the chosen memory mode cannot use, since they too must be off.</summary>
    private protected virtual IReadOnlyList<int> AllOutputs => Capabilities.Outputs;

    private async Task RequireOutputsAsync(ScpiTurn turn, IReadOnlyList<int> wanted)
    {
        IReadOnlyList<int> on = await OutputsOnAsync(turn);
        if (!on.SequenceEqual(wanted.Order()))
        {
            throw new InstrumentErrorException(
                $"{Model}: outputs [{string.Join(", ", on)}] are on, not [{string.Join(", ", wanted)}]. "
                    + "Check its front panel."
            );
        }
    }

    private void RequirePlayable(IReadOnlyList<ReadOnlyMemory<float>> waveforms, int channels)
    {
        AwgCapabilities limits = Capabilities;
        if (waveforms.Count != channels || waveforms.Any(waveform => waveform.Length != waveforms[0].Length))
        {
            throw new ValueRefusedException(
                Invariant($"{Model}: nothing was sent. Give {channels} equally long waveforms, one for each ")
                    + "configured channel."
            );
        }

        int length = waveforms[0].Length;
        new ValueRange(limits.MinLength, limits.MaxLength).Require(length, $"{Model} waveform length", "samples");
        if (length % limits.Granularity != 0)
        {
            throw new ValueRefusedException(
                Invariant($"{Model} waveform length: {length} samples were not sent. ")
                    + Invariant($"Choose a multiple of {limits.Granularity}.")
            );
        }

        foreach (ReadOnlyMemory<float> waveform in waveforms)
        {
            if (SampleCodec.FirstOutOfRange(waveform.Span) is >= 0 and int index)
            {
                throw new ValueRefusedException(
                    Invariant($"{Model}: sample {index} is {waveform.Span[index]}, so nothing was sent. ")
                        + "Scale the waveform into -1 to 1."
                );
            }
        }
    }
}
