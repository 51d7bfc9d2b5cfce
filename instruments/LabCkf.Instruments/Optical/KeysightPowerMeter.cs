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
    private double? _wavelengthNm;

    public KeysightPowerMeter(DriverContext context)
        : base(context) => _slot = KeysightLightwave.Slot(Model, Options.Slot, Slots);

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
                await turn.WriteAsync($":SENS{_slot}:POW:WAV {wavelengthNm}NM");
                await ConfirmAsync(turn);
                double actualNm = RequireReadBack(
                    wavelengthNm,
                    await ReadWavelengthNmAsync(turn),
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

    public Task<double> ReadPowerDbmAsync(CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn =>
            {
                // In watts, because darkness has no value in dBm. Set each time, because a restart would change what the number means.
                await PrepareAsync(turn);
                await turn.WriteAsync($":SENS{_slot}:POW:REF:STAT 0"); // A relative reading is in dB whatever the unit.
                await turn.WriteAsync($":SENS{_slot}:POW:UNIT 1");
                await turn.WriteAsync($":INIT{_slot}:CONT 0"); // While it measures continuously, READ repeats the last result.
                await turn.WriteAsync($":SENS{_slot}:POW:RANG:AUTO 1");
                if (_wavelengthNm is { } wavelengthNm && await ReadWavelengthNmAsync(turn) != wavelengthNm)
                {
                    await turn.WriteAsync($":SENS{_slot}:POW:WAV {wavelengthNm}NM");
                }

                await ConfirmAsync(turn);
                if (await turn.QueryNumberAsync($":SENS{_slot}:CORR?") is not 0 and var offsetDb)
                {
                    // It may stand for a tap or be left over, so neither heeding nor clearing it is safe.
                    throw new InstrumentSetupException(
                        Invariant(
                            $"{Model} slot {_slot} has a calibration offset of {offsetDb:G6} dB, which would shift every power limit. Set it to 0 dB, and state powers as they are at the meter."
                        )
                    );
                }

                double watts = await turn.QueryNumberAsync($":READ{_slot}:POW?");
                return watts < OutOfRangeReading
                    ? KeysightLightwave.ToDbm(watts)
                    : throw new InstrumentErrorException(
                        $"{Model} reads out of range. Check that the light at the meter is within its rating."
                    );
            },
            ct
        );

    private async Task<double> ReadWavelengthNmAsync(ScpiTurn turn) =>
        KeysightLightwave.ToNm(await turn.QueryNumberAsync($":SENS{_slot}:POW:WAV?"));
}
