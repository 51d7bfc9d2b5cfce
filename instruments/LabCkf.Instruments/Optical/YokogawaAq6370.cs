using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>Yokogawa AQ6370 optical spectrum analysers, for one reading: the OSNR of the bench's signal.</summary>
[Drives("Yokogawa", "AQ6370[A-Z]?")]
internal sealed class YokogawaAq6370(DriverContext context) : Driver(context), IAuxiliary
{
    public const string Osnr = "osnr_db";

    private const double LightMetresPerSecond = 299_792_458;
    private const double NanometresPerMetre = 1e9;
    private const int PointsPerResolution = 10;
    private const int SweepCompleteBit = 1;

    /// <summary>A warning that the points are too far apart, which comes and goes while settings change.</summary>
    private const int UnsuitableResolution = 2;

    /// <summary>On its socket it takes no command before this. The anonymous user may give any password.</summary>
    public static IReadOnlyList<LoginStep> Login { get; } =
    [new("OPEN \"anonymous\"", "AUTHENTICATE CRAM-MD5"), new("none", "ready")];

    public IReadOnlyDictionary<string, ValueRange> Settings { get; } = new Dictionary<string, ValueRange>();

    public IReadOnlyCollection<string> Readings => [Osnr];

    public Task SetAsync(string setting, double value, CancellationToken ct) =>
        throw new ValueRefusedException($"The {Model} has no setting '{setting}'.");

    public Task<double?> ReadSettingAsync(string setting, CancellationToken ct) => Task.FromResult<double?>(null);

    public Task<double> MeasureAsync(string reading, CancellationToken ct) =>
        Session.RepeatableAsync(MeasureOsnrDbAsync, ct);

    protected override async Task PrepareAsync(ScpiTurn turn)
    {
        await turn.WriteAsync("CFORM1"); // Its own commands, in case it was left emulating an AQ6317.
        await turn.WriteAsync(":ABOR");
        await turn.WriteAsync("*CLS");
    }

    protected override async Task ConfirmAsync(ScpiTurn turn)
    {
        await turn.WaitForCompletionAsync();
        double code = turn.ParseNumber((await turn.QueryAsync(":SYST:ERR?")).Split(',')[0]);
        if (code is not (0 or UnsuitableResolution))
        {
            throw new InstrumentErrorException(
                Invariant($"{Session.Name} reports error {code}. The wire log shows the commands that led to it.")
            );
        }
    }

    private static async Task ChooseTraceAsync(ScpiTurn turn)
    {
        await turn.WriteAsync(":TRAC:ATTR:TRA WRIT");
        await turn.WriteAsync(":TRAC:STAT:TRA ON");
        await turn.WriteAsync(":TRAC:ACT TRA");
        await turn.WriteAsync(":DISP:TRAC:Y1:SPAC LOG"); // On a linear scale, levels come in watts.
        await turn.WriteAsync(":FORM:DATA ASCII");
    }

    private static async Task SetSweepAsync(ScpiTurn turn, double centreNm, double leastSpanNm)
    {
        // The span goes in steps of 0.1 nm.
        double spanNm = Math.Ceiling(10 * leastSpanNm) / 10;
        int points = 1 + (int)Math.Round(PointsPerResolution * spanNm / OsnrEstimate.ResolutionNm);
        await turn.WriteAsync($":SENS:WAV:CENT {centreNm:F3}NM");
        await turn.WriteAsync($":SENS:WAV:SPAN {spanNm:F1}NM");
        await turn.WriteAsync(":SENS:WAV:SRAN OFF");
        await turn.WriteAsync($":SENS:BAND:RES {OsnrEstimate.ResolutionNm}NM");
        await turn.WriteAsync(":SENS:SWE:POIN:AUTO OFF");
        await turn.WriteAsync($":SENS:SWE:POIN {points}");

        // The three normal modes, 0, 1 and 6, hide weak noise under the analyser's own. Higher ones are kept.
        if (await turn.QueryNumberAsync(":SENS:SENS?") is 0 or 1 or 6)
        {
            await turn.WriteAsync(":SENS:SENS MID");
        }
    }

    private static async Task<double[]> ReadListAsync(ScpiTurn turn, string query) =>
        [.. (await turn.QueryAsync(query)).Split(',').Select(turn.ParseNumber)];

    private async Task<double> MeasureOsnrDbAsync(ScpiTurn turn)
    {
        double bandHz = Options.SignalBandHz ?? throw new InvalidOperationException("The signal's band is not known.");
        await PrepareAsync(turn);
        await turn.WriteAsync(":UNIT:X WAV");
        double centreNm = Options.WavelengthNm ?? NanometresPerMetre * await turn.QueryNumberAsync(":SENS:WAV:CENT?");
        new ValueRange(600, 1700).Require(centreNm, $"{Model} wavelength", "nm");
        var estimate = new OsnrEstimate(bandHz * centreNm * centreNm / (LightMetresPerSecond * NanometresPerMetre));

        await ChooseTraceAsync(turn);
        await SetSweepAsync(turn, centreNm, estimate.SpanNm);
        await turn.WriteAsync(":INIT:SMOD SING");
        await ConfirmAsync(turn);
        await SweepAsync(turn);

        double[] metres = await ReadListAsync(turn, ":TRAC:X? TRA");
        double[] levelsDbm = await ReadListAsync(turn, ":TRAC:Y? TRA");
        double spanNm = NanometresPerMetre * (metres[^1] - metres[0]);
        double stepNm = spanNm / (metres.Length - 1);
        if (
            metres.Length != levelsDbm.Length
            || spanNm < 0.99 * estimate.SpanNm
            || !(stepNm <= OsnrEstimate.ResolutionNm)
        )
        {
            throw turn.Garbled(Invariant($"{levelsDbm.Length} levels over {spanNm:G4} nm"), "the sweep that was set");
        }

        return estimate.Decibels([.. levelsDbm.Select(level => Math.Pow(10, level / 10))], stepNm);
    }

    /// <summary>*OPC? answers while it still sweeps. The event register tells, once an older event is gone.</summary>
    private async Task SweepAsync(ScpiTurn turn)
    {
        await turn.WriteAsync("*CLS");
        await turn.WriteAsync(":INIT");
        await turn.PollAsync(
            async () => ((int)await turn.QueryNumberAsync(":STAT:OPER:EVEN?") & SweepCompleteBit) != 0,
            "the sweep has not ended"
        );
        await ConfirmAsync(turn);
    }
}
