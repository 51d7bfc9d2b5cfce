using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>An attenuator's checks and order of work. A subclass supplies the commands.</summary>
public abstract class AttenuatorDriver(DriverContext context) : Driver(context), IAttenuator
{
    private const double WavelengthToleranceNm = 0.5;

    private double? _lastSetDb;

    public abstract ValueRange AttenuationRangeDb { get; }

    protected virtual ValueRange WavelengthRangeNm => new(1200, 1700);

    /// <summary>
    /// How far the attenuation read back may lie from the one set: at least half the instrument's step.
    /// </summary>
    protected virtual double ToleranceDb => 0.051;

    public Task<AttenuatorState> ReadStateAsync(CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn => new AttenuatorState(
                await ReadAttenuationDbAsync(turn),
                await ReadWavelengthNmAsync(turn),
                await IsShutterOpenAsync(turn)
            ),
            ct
        );

    public async Task<double> SetAttenuationAsync(double attenuationDb, CancellationToken ct)
    {
        AttenuationRangeDb.Require(attenuationDb, $"{Model} attenuation", "dB");
        return await Session.RepeatableAsync(
            async turn =>
            {
                _lastSetDb = attenuationDb;
                await ChangeAsync(turn, () => WriteAttenuationAsync(turn, attenuationDb));
                return RequireReadBack(
                    attenuationDb,
                    await ReadAttenuationDbAsync(turn),
                    ToleranceDb,
                    "attenuation",
                    "dB"
                );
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
                await ChangeAsync(turn, () => WriteWavelengthAsync(turn, wavelengthNm));
                await ReadLimitsAsync(turn); // The greatest attenuation depends on the wavelength.
                return RequireReadBack(
                    wavelengthNm,
                    await ReadWavelengthNmAsync(turn),
                    WavelengthToleranceNm,
                    "wavelength",
                    "nm"
                );
            },
            ct
        );
    }

    public Task SetShutterAsync(bool open, CancellationToken ct) =>
        Session.RepeatableAsync(open ? OpenAsync : CloseAsync, ct);

    protected abstract Task WriteAttenuationAsync(ScpiTurn turn, double attenuationDb);

    protected abstract Task WriteWavelengthAsync(ScpiTurn turn, double wavelengthNm);

    protected abstract Task WriteShutterAsync(ScpiTurn turn, bool open);

    protected abstract Task<double> ReadAttenuationDbAsync(ScpiTurn turn);

    protected abstract Task<double> ReadWavelengthNmAsync(ScpiTurn turn);

    protected abstract Task<bool> IsShutterOpenAsync(ScpiTurn turn);

    /// <summary>Waits until nothing moves. A cancelled operation may have left the instrument busy.</summary>
    protected virtual Task WaitUntilSettledAsync(ScpiTurn turn) => turn.WaitForCompletionAsync();

    private async Task ChangeAsync(ScpiTurn turn, Func<Task> write)
    {
        await WaitUntilSettledAsync(turn);
        await PrepareAsync(turn);
        await write();
        await ConfirmAsync(turn);
    }

    private async Task OpenAsync(ScpiTurn turn)
    {
        await ChangeAsync(turn, async () =>
        {
            double nowDb = await ReadAttenuationDbAsync(turn);
            if (nowDb < _lastSetDb - ToleranceDb)
            {
                throw new InstrumentErrorException(
                    Invariant($"{Model} is at {nowDb:G6} dB, not the {_lastSetDb:G6} dB last set, so its shutter ")
                        + "was not opened. It may have restarted: set the attenuation again."
                );
            }

            await WriteShutterAsync(turn, open: true);
        });
        if (!await IsShutterOpenAsync(turn))
        {
            throw new InstrumentErrorException($"{Model} did not open its shutter. Check its front panel.");
        }
    }

    /// <summary>Does not wait for a move to end, and insists, since a busy instrument may ignore the command.</summary>
    private Task CloseAsync(ScpiTurn turn) =>
        turn.PollAsync(
            async () =>
            {
                await WriteShutterAsync(turn, open: false);
                return !await IsShutterOpenAsync(turn);
            },
            "the shutter is still open"
        );
}
