using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>Keysight N7711A, N7714A and N777xC tunable lasers, and laser modules in a mainframe.</summary>
[Drives(KeysightLightwave.Maker, "N771[14]A|N777[689]C|" + KeysightLightwave.Mainframes)]
internal sealed class KeysightLaser : Driver, ILaser
{
    private const double PowerToleranceDb = 0.051,
        WavelengthToleranceNm = 0.002;

    private readonly int _slot;
    private readonly string _source;
    private double? _lastSetDbm;

    public KeysightLaser(DriverContext context)
        : base(context)
    {
        _slot = KeysightLightwave.Slot(Model, Options.Slot, Slots);
        _source = Invariant($":SOUR{_slot}");
    }

    public ValueRange PowerRangeDbm { get; private set; }

    public ValueRange WavelengthRangeNm { get; private set; }

    private bool IsN771x => Model.StartsWith("N771", StringComparison.Ordinal);

    private bool HasLock => !IsN771x;

    private int[] Slots =>
        Model switch
        {
            "N7711A" => [1],
            "N7714A" => [1, 2, 3, 4],
            ['N', ..] => [0],
            _ => [.. KeysightLightwave.MainframeSlots(Model).Order()],
        };

    public Task<LaserState> ReadStateAsync(CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn => new LaserState(await ReadDbmAsync(turn), await ReadNmAsync(turn), await IsOnAsync(turn)),
            ct
        );

    public async Task<double> SetPowerAsync(double powerDbm, CancellationToken ct)
    {
        PowerRangeDbm.Require(powerDbm, $"{Model} power", "dBm");
        return await Session.RepeatableAsync(
            async turn =>
            {
                _lastSetDbm = powerDbm;
                await PrepareAsync(turn);
                await turn.WriteAsync($"{_source}:POW {powerDbm}DBM");
                await ConfirmAsync(turn);
                return RequireReadBack(powerDbm, await ReadDbmAsync(turn), PowerToleranceDb, "power", "dBm");
            },
            ct
        );
    }

    public async Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct)
    {
        WavelengthRangeNm.Require(wavelengthNm, $"{Model} wavelength", "nm");
        return await Session.RepeatableAsync(
            async turn =>
            {
                await PrepareAsync(turn);
                if (await HasGridModeAsync(turn) && !await turn.QueryBooleanAsync($"{_source}:WAV:AUTO?"))
                {
                    await turn.WriteAsync($"{_source}:WAV:AUTO 1");
                    await ConfirmAsync(turn);
                }

                await turn.WriteAsync($"{_source}:WAV {wavelengthNm}NM");
                await ConfirmAsync(turn);
                return RequireReadBack(
                    wavelengthNm,
                    await ReadNmAsync(turn),
                    WavelengthToleranceNm,
                    "wavelength",
                    "nm"
                );
            },
            ct
        );
    }

    public Task SetOutputAsync(bool emit, CancellationToken ct) =>
        emit ? Session.OnceAsync(SwitchOnAsync, ct) : Session.RepeatableAsync(SwitchOffAsync, ct);

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        PowerRangeDbm = new(await ReadDbmAsync(turn, " MIN"), await ReadDbmAsync(turn, " MAX"));
        WavelengthRangeNm = new(await ReadNmAsync(turn, " MIN"), await ReadNmAsync(turn, " MAX"));
    }

    protected override async Task PrepareAsync(ScpiTurn turn)
    {
        await turn.WaitForCompletionAsync(); // A cancelled operation may have left it tuning.
        await base.PrepareAsync(turn);
    }

    /// <summary>Slot 0 is an N777xC or the large bay of an 8164, which takes no compact module.</summary>
    private async Task<bool> HasGridModeAsync(ScpiTurn turn) =>
        IsN771x || (_slot != 0 && await KeysightLightwave.ReadModuleAsync(turn, _slot) == "81950A");

    private async Task SwitchOnAsync(ScpiTurn turn)
    {
        await PrepareAsync(turn);
        double nowDbm = await ReadDbmAsync(turn);
        if (nowDbm > _lastSetDbm + PowerToleranceDb)
        {
            throw new InstrumentErrorException(
                Invariant($"{Model} is set to {nowDbm:G6} dBm, not the {_lastSetDbm:G6} dBm last set, so it was ")
                    + "not switched on. It may have restarted: set the power again."
            );
        }

        if (HasLock && Options.LaserUnlockCode is { } code)
        {
            await turn.WriteAsync(
                code.All(char.IsAsciiLetterOrDigit)
                    ? (ScpiCommand)$":LOCK 0,{code}"
                    : throw new ValueRefusedException($"{Model}: an unlock code holds only digits and letters.")
            );
        }

        await turn.WriteAsync($"{_source}:POW:STAT 1");
        try
        {
            await ConfirmAsync(turn);
        }
        catch (InstrumentErrorException error) when (HasLock)
        {
            throw new InstrumentErrorException(
                $"{error.Message} If the laser is locked, unlock it or give its unlock code."
            );
        }

        if (!await IsOnAsync(turn))
        {
            throw new InstrumentErrorException($"{Model} did not switch on. Check its lock and its interlock.");
        }
    }

    /// <summary>Does not wait for tuning to end, and insists, since a busy laser may ignore the command.</summary>
    private Task SwitchOffAsync(ScpiTurn turn) =>
        turn.PollAsync(
            async () =>
            {
                await turn.WriteAsync($"{_source}:POW:STAT 0");
                return !await IsOnAsync(turn);
            },
            "the laser is still on"
        );

    private Task<bool> IsOnAsync(ScpiTurn turn) => turn.QueryBooleanAsync($"{_source}:POW:STAT?");

    /// <summary>Converts from whichever unit the laser is in, so that reading changes nothing.</summary>
    private async Task<double> ReadDbmAsync(ScpiTurn turn, string limit = "")
    {
        bool isInWatts = await turn.QueryBooleanAsync($"{_source}:POW:UNIT?");
        double power = await turn.QueryNumberAsync($"{_source}:POW?{limit}");
        return isInWatts ? Math.Round(KeysightLightwave.ToDbm(power), 4) : power;
    }

    private async Task<double> ReadNmAsync(ScpiTurn turn, string limit = "") =>
        KeysightLightwave.ToNm(await turn.QueryNumberAsync($"{_source}:WAV?{limit}"));
}
