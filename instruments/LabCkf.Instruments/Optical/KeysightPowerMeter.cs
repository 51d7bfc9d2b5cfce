using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>Keysight N774x meters, the meters in an N775x, and 8163x modules in a mainframe.</summary>
[Drives(KeysightLightwave.Maker, "N774[2-9][AC]|N775[12][AC]|" + KeysightLightwave.Mainframes)]
internal sealed class KeysightPowerMeter : Driver, IPowerMeter
{
    private const double OutOfRangeReading = 1e20,
        WavelengthToleranceNm = 0.5;

    private readonly int _slot;
    private readonly string _sense;
    private double? _wavelengthNm;

    public KeysightPowerMeter(DriverContext context)
        : base(context)
    {
        _slot = KeysightLightwave.Slot(Model, Options.Slot, Slots);
        _sense = Invariant($":SENS{_slot}{(IsOnSecondInput ? ":CHAN2" : "")}");
    }

    private bool IsOnSecondInput => Options.Input == 2;

    private int[] Slots =>
        Model[..5] switch
        {
            "N7751" or "N7752" => [5, 6],
            "N7742" or "N7747" => [1, 2],
            "N7745" => [1, 2, 3, 4, 5, 6, 7, 8],
            ['N', ..] => [1, 2, 3, 4],
            _ => KeysightLightwave.MainframeSlots(Model),
        };

    public async Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct)
    {
        new ValueRange(400, 1800).Require(wavelengthNm, $"{Model} wavelength", "nm");
        return await Session.RepeatableAsync(
            async turn =>
            {
                await PrepareAsync(turn);
                await turn.WriteAsync($"{_sense}:POW:WAV {wavelengthNm}NM");
                await ConfirmAsync(turn);
                double actualNm = RequireReadBack(
                    wavelengthNm,
                    await QueryWavelengthNmAsync(turn),
                    WavelengthToleranceNm,
                    "wavelength",
                    "nm"
                );
                _wavelengthNm = actualNm;
                return actualNm;
            },
            ct
        );
    }

    public async Task<double?> ReadWavelengthNmAsync(CancellationToken ct) =>
        await Session.RepeatableAsync(QueryWavelengthNmAsync, ct);

    public async Task<int?> CountInputsAsync(CancellationToken ct)
    {
        try
        {
            return await Session.OnceAsync(QueryInputsAsync, ct);
        }
        catch (LinkFaultException)
        {
            // If the link is broken or the slot is empty, the first reading says so.
            return null;
        }
    }

    public Task<double> ReadPowerDbmAsync(CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn =>
            {
                // In watts, because darkness has no value in dBm. Set each time, because a restart would change what
                // the number means.
                await PrepareAsync(turn);
                await turn.WriteAsync($"{_sense}:POW:REF:STAT 0"); // A relative reading is in dB whatever the unit.
                await turn.WriteAsync($"{_sense}:POW:UNIT 1");

                // A dual sensor takes these two, and READ, only on its first input, where they act on both.
                // While it measures continuously, READ repeats the last result.
                await turn.WriteAsync($":INIT{_slot}:CONT 0");
                await turn.WriteAsync($":SENS{_slot}:POW:RANG:AUTO 1");
                if (_wavelengthNm is { } wavelengthNm && await QueryWavelengthNmAsync(turn) != wavelengthNm)
                {
                    await turn.WriteAsync($"{_sense}:POW:WAV {wavelengthNm}NM");
                }

                await ConfirmAsync(turn);
                if (await turn.QueryNumberAsync($"{_sense}:CORR?") is not 0 and var offsetDb)
                {
                    // It may stand for a tap or be left over, so neither heeding nor clearing it is safe.
                    throw new InstrumentSetupException(
                        Invariant($"{Model} slot {_slot} has a calibration offset of {offsetDb:G6} dB, which ")
                            + "would shift every power limit. "
                            + "Set it to 0 dB, and state powers as they are at the meter."
                    );
                }

                double watts = await turn.QueryNumberAsync($":READ{_slot}:POW?");
                if (IsOnSecondInput)
                {
                    watts = await turn.QueryNumberAsync($":FETC{_slot}:CHAN2:POW?");
                }

                return watts < OutOfRangeReading
                    ? KeysightLightwave.ToDbm(watts)
                    : throw new InstrumentErrorException(
                        $"{Model} reads out of range. Check that the light at the meter is within its rating."
                    );
            },
            ct
        );

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        if (Options.Input is { } input and not 1 && (input != 2 || await QueryInputsAsync(turn) < 2))
        {
            throw new InstrumentSetupException(
                Invariant($"{Model} slot {_slot} has no input {input}. Only an 81635A or 81619A has a second one. ")
                    + "Choose the sensor by its slot, and leave the input out."
            );
        }
    }

    private async Task<int> QueryInputsAsync(ScpiTurn turn) =>
        Model[0] != 'N' && await KeysightLightwave.ReadModuleAsync(turn, _slot) is "81635A" or "81619A" ? 2 : 1;

    private async Task<double> QueryWavelengthNmAsync(ScpiTurn turn) =>
        KeysightLightwave.ToNm(await turn.QueryNumberAsync($"{_sense}:POW:WAV?"));
}
