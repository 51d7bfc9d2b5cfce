using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>The JDS Uniphase (Viavi) HA9 attenuator, set to its own HA9 command set.</summary>
[Drives("JDS|Viavi", "HA9.*")]
internal sealed class JdsHa9(DriverContext context) : AttenuatorDriver(context)
{
    private const int OutOfRangeBit = 1,
        SettledBit = 1 << 2,
        SyntaxErrorBit = 1 << 5,
        SelfTestFailedBit = 1 << 7;

    private double _maxDb;

    public override ValueRange AttenuationRangeDb => new(0, _maxDb);

    protected override async Task ReadLimitsAsync(ScpiTurn turn) => _maxDb = await turn.QueryNumberAsync("ATT? MAX");

    protected override Task PrepareAsync(ScpiTurn turn) => turn.WriteAsync("CSB");

    protected override Task WaitUntilSettledAsync(ScpiTurn turn) =>
        turn.PollAsync(
            async () => ((int)await turn.QueryNumberAsync("CNB?") & SettledBit) != 0,
            "the attenuator is still moving"
        );

    protected override async Task ConfirmAsync(ScpiTurn turn)
    {
        await WaitUntilSettledAsync(turn);
        int status = (int)await turn.QueryNumberAsync("STB?");
        string? problem =
            (status & SelfTestFailedBit) != 0 ? "a failed self-test. Restart it"
            : (status & SyntaxErrorBit) != 0 ? "a syntax error. Select the HA9 command set on its front panel"
            : (status & OutOfRangeBit) != 0 ? "a value out of range. Choose another"
            : null;
        if (problem is not null)
        {
            throw new InstrumentErrorException($"{Model} reports {problem}.");
        }
    }

    protected override Task WriteAttenuationAsync(ScpiTurn turn, double attenuationDb) =>
        turn.WriteAsync($"ATT {attenuationDb:F2}");

    protected override Task WriteWavelengthAsync(ScpiTurn turn, double wavelengthNm) =>
        turn.WriteAsync($"WVL {wavelengthNm:F1}NM");

    /// <summary>D is the beam block, so its sense is the opposite of a shutter's.</summary>
    protected override Task WriteShutterAsync(ScpiTurn turn, bool open) => turn.WriteAsync($"D {!open}");

    /// <summary>-1 stands for the position of least loss.</summary>
    protected override async Task<double> ReadAttenuationDbAsync(ScpiTurn turn) =>
        Math.Max(0, Math.Round(await turn.QueryNumberAsync("ATT?"), 2));

    protected override async Task<double> ReadWavelengthNmAsync(ScpiTurn turn) =>
        Math.Round(1e9 * await turn.QueryNumberAsync("WVL?"), 3);

    protected override async Task<bool> IsShutterOpenAsync(ScpiTurn turn) => !await turn.QueryBooleanAsync("D?");
}
