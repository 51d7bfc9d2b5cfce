using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>Keysight M8199A and M8199B, through the M8070B program, which is what names itself.</summary>
[Drives("Keysight|Agilent", "M8070[AB]|M8199A|M8199A_ILV|M8199B")]
internal sealed class KeysightM8199(DriverContext context) : AwgDriver(context)
{
    private const int SamplesPerBlock = 512_000;
    private const int MostModules = 4;
    private const int MostStarts = 4;
    private const double SameRateTolerance = 1e-13;

    /// <summary>Older software of the M8199A starts its modules in other ways.</summary>
    private static readonly Version OldestSoftware = new(1, 2, 75);

    /// <summary>From this version on, modules with no clock module must be told to follow the first.</summary>
    private static readonly Version FirstToFollow = new(1, 3);

    private M8070System _system = null!;

    /// <summary>The rate of an external synthesiser, which we cannot tune.</summary>
    private double? _fixedRateHz;

    public override AwgCapabilities Capabilities
    {
        get
        {
            AwgCapabilities limits = Limits(_system.Modules, [.. _system.Outputs.Keys.Order()]);
            return _fixedRateHz is { } rateHz ? limits with { SampleRatesHz = [new(rateHz, rateHz)] } : limits;
        }
    }

    public static AwgCapabilities? Limits(string model) =>
        M8199Module.Named(model) is { } module
            ? Limits([module], [.. Enumerable.Range(1, MostModules * module.Connectors)])
            : null;

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        _system = await M8070System.AskAsync(turn)
            ?? throw new InstrumentSetupException(
                $"{Session.Name} lists no M8199A or M8199B. Check that the M8070B program shows the module."
            );
        _fixedRateHz = _system.HasClockModule ? null : await ReadSampleRateHzAsync(turn, channel: 1);
    }

    protected override async Task SwitchOffAsync(ScpiTurn turn)
    {
        foreach (string output in _system.Outputs.Values)
        {
            await turn.WriteAsync($":OUTP \"{output}\",0");
        }

        await AbortAsync(turn);
    }

    protected override async Task ApplyAsync(ScpiTurn turn, AwgSettings settings)
    {
        await turn.WaitForCompletionAsync(); // Stopping may outlast the deadline of an ordinary question.

        // Here rather than on opening, so that the safe state is still within reach.
        foreach (M8199Module module in _system.Modules.Where(module => module.Product == M8199Module.ModelA))
        {
            await RequireReadyAsync(turn, module);
        }

        await (_system.HasClockModule ? TuneClockAsync(turn, settings.SampleRateHz) : CoupleModulesAsync(turn));
        await turn.WaitForCompletionAsync();
        foreach (string output in settings.Channels.Select(channel => _system.Outputs[channel]))
        {
            if (await HasOffsetAsync(turn, output))
            {
                await turn.WriteAsync($":VOLT:OFFS \"{output}\",0");
            }

            await turn.WriteAsync($":VOLT:AMPL \"{output}\",{settings.AmplitudeVpp}");
        }
    }

    protected override async Task UploadAsync(
        ScpiTurn turn,
        AwgSettings settings,
        IReadOnlyList<ReadOnlyMemory<float>> waveforms
    )
    {
        string[] outputs = [.. settings.Channels.Select(channel => _system.Outputs[channel])];
        await AbortAsync(turn);
        await ConfirmAsync(turn);
        foreach (string output in outputs)
        {
            await turn.WriteAsync($":TRAC:DEL \"{output}\",1");
        }

        // Deleting from an empty memory is an error. Asking first is much slower, say Keysight's tools.
        await turn.WaitForCompletionAsync();
        await turn.WriteAsync("*CLS");
        foreach ((string output, ReadOnlyMemory<float> waveform) in outputs.Zip(waveforms))
        {
            await turn.WriteAsync($":TRAC:DEF \"{output}\",1,{waveform.Length}");
            for (int offset = 0; offset < waveform.Length; offset += SamplesPerBlock)
            {
                int count = Math.Min(SamplesPerBlock, waveform.Length - offset);
                byte[] codes = SampleCodec.ToSignedBytes(waveform.Span.Slice(offset, count));
                await turn.WriteBlockAsync($":TRAC:DATA \"{output}\",1,{offset},", codes);
            }

            await turn.WaitForCompletionAsync();
        }
    }

    protected override async Task RunAsync(ScpiTurn turn, IReadOnlyList<int> channels)
    {
        await RequireForeignOutputsOffAsync(turn);
        foreach (int channel in channels)
        {
            await turn.WriteAsync($":OUTP \"{_system.Outputs[channel]}\",1");
        }

        await ConfirmAsync(turn);
        await StartModulesAsync(turn);

        // The start counts as complete long before the first sample is played.
        await turn.PollAsync(
            () => turn.QueryBooleanAsync($":STAT:INST:RUN? \"{_system.Modules[0].Id}.SampleMrk\""),
            "it is not playing (are its clock and sync cables connected?)"
        );
        await turn.WriteAsync($":OUTP:GLOB \"{M8070System.FirstModule}.System\",1");
    }

    protected override Task<double> ReadSampleRateHzAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($"{(_system.HasClockModule ? ":FREQ" : ":FREQ:RAST")}? \"{_system.ClockId}\"");

    protected override Task<double> ReadAmplitudeVppAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($":VOLT:AMPL? \"{_system.Outputs[channel]}\"");

    protected override Task<bool> IsOutputOnAsync(ScpiTurn turn, int channel) =>
        turn.QueryBooleanAsync($":OUTP? \"{_system.Outputs[channel]}\"");

    private static AwgCapabilities Limits(IReadOnlyList<M8199Module> modules, int[] outputs) =>
        new()
        {
            ChannelCount = outputs.Length,
            Outputs = outputs,
            SampleRatesHz = [modules.Select(module => module.SampleRateHz).MinBy(band => band.Max)],
            Granularity = modules.Max(module => module.Granularity),
            MinLength = modules.Max(module => module.Granularity),
            MaxLength = modules.Min(module => module.MaxLength),
            DacBits = 8,

            // No source gives the range, so this is wide. What the module refuses or rounds never reaches an output.
            AmplitudeVpp = new(0.01, 5),
        };

    private static async Task<bool> IsCalibratedAsync(ScpiTurn turn, M8199Module module, string table)
    {
        string state = await turn.QueryAsync(
            $":CAL:TABL:VALID? \"{module.Id}.System\",\"{table}.skewAlignmentThreshold\""
        );
        return !state.Contains("uncalibrated", StringComparison.OrdinalIgnoreCase);
    }

    private async Task TuneClockAsync(ScpiTurn turn, double rateHz)
    {
        // A new rate makes the modules align their outputs again, which is slow.
        if (Math.Abs(await ReadSampleRateHzAsync(turn, channel: 1) - rateHz) > SameRateTolerance * rateHz)
        {
            await turn.WriteAsync($":FREQ \"{_system.ClockId}\",{rateHz}");
        }

        await turn.WriteAsync($":OUTP:STAT \"{M8070System.FirstModule}.RefClkOut16G\",1");
    }

    private async Task CoupleModulesAsync(ScpiTurn turn)
    {
        foreach (M8199Module follower in _system.Modules.Skip(1).Where(module => module.Software >= FirstToFollow))
        {
            await turn.WriteAsync($":SYST:COUP:FOLL \"{follower.Id}.System\",1");
        }
    }

    /// <summary>Only an M8199A has an offset, and only while its output is DC coupled.</summary>
    private async Task<bool> HasOffsetAsync(ScpiTurn turn, string output) =>
        _system.Modules[0].Product == M8199Module.ModelA
        && (await turn.QueryAsync($":OUTP:COUP? \"{output}\"")).Contains("DC", StringComparison.Ordinal);

    private async Task RequireReadyAsync(ScpiTurn turn, M8199Module module)
    {
        if (module.Software < OldestSoftware)
        {
            throw new InstrumentSetupException(
                $"The M8199A {module.Id} has the module driver {module.Software}. "
                    + $"Install {OldestSoftware} or later in the M8070B program."
            );
        }

        if (
            _system.HasClockModule
            && !await IsCalibratedAsync(turn, module, "Factory")
            && !await IsCalibratedAsync(turn, module, "User")
        )
        {
            throw new InstrumentSetupException(
                $"The M8199A {module.Id} lacks the one-time calibration that aligns its outputs. "
                    + "Play any waveform from Keysight's IQTools, which makes it."
            );
        }
    }

    /// <summary>Playing needs the switch for all outputs, which would also release another generator's.</summary>
    private async Task RequireForeignOutputsOffAsync(ScpiTurn turn)
    {
        foreach (string output in _system.ForeignOutputs)
        {
            if (await turn.QueryBooleanAsync($":OUTP? \"{output}\""))
            {
                throw new InstrumentSetupException(
                    $"{Model}: {output} is on and belongs to no M8199, so the global output switch was left alone. "
                        + "Switch that output off in the M8070B program."
                );
            }
        }
    }

    /// <summary>A second module sometimes fails to start, and Keysight's tools then stop all and try again.</summary>
    private async Task StartModulesAsync(ScpiTurn turn)
    {
        for (int start = 1; ; start++)
        {
            try
            {
                await turn.WriteAsync($":INIT:IMM \"{_system.Modules[0].Id}\"");
                await ConfirmAsync(turn);
                return;
            }
            catch (InstrumentErrorException error) when (error.Message.Contains("MCLK PLL", StringComparison.Ordinal))
            {
                throw new InstrumentErrorException($"{Model} gets no clock, so check that cable. {error.Message}");
            }
            catch (InstrumentErrorException) when (start < MostStarts)
            {
                await AbortAsync(turn);
            }
        }
    }

    private async Task AbortAsync(ScpiTurn turn)
    {
        foreach (M8199Module module in _system.Modules)
        {
            await turn.WriteAsync($":ABORT \"{module.Id}\"");
        }
    }
}
