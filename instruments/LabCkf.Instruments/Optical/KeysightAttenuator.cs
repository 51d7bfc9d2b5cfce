using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>
/// Keysight N775x and N776x attenuators, 8156x and 8157x modules in a mainframe, and the 8156A. Values exclude the
/// display's offset.
/// </summary>
[Drives(KeysightLightwave.Maker, "N775[12][AC]|N776[12468][AC]|(HP)?8156A|" + KeysightLightwave.Mainframes)]
internal sealed class KeysightAttenuator : AttenuatorDriver
{
    /// <summary>The instrument holds single-precision numbers, whose noise lies below this.</summary>
    private const int DbDecimals = 3;

    private readonly int _slot;
    private readonly string _input,
        _output;
    private ValueRange _rangeDb = new(0, 60);
    private bool _hasPowerControl;

    public KeysightAttenuator(DriverContext context)
        : base(context)
    {
        _slot = Is8156 ? 1 : KeysightLightwave.Slot(Model, Options.Slot, Slots);
        string suffix = Is8156 ? "" : Invariant($"{_slot}");
        (_input, _output) = (":INP" + suffix, ":OUTP" + suffix);
    }

    public override ValueRange AttenuationRangeDb => _rangeDb;

    private bool Is8156 => Model.EndsWith("8156A", StringComparison.Ordinal);

    private bool IsN77 => Model[0] == 'N';

    /// <summary>On an N77xx each attenuator takes two slots.</summary>
    private int[] Slots =>
        !IsN77
            ? KeysightLightwave.MainframeSlots(Model)
            : Model[4] switch
            {
                '1' => [1],
                '2' or '6' => [1, 3],
                _ => [1, 3, 5, 7],
            };

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        if (!Is8156)
        {
            _rangeDb = new(
                await WithoutOffsetAsync(turn, $"{_input}:ATT? MIN"),
                await WithoutOffsetAsync(turn, $"{_input}:ATT? MAX")
            );
            _hasPowerControl =
                IsN77
                || await KeysightLightwave.ReadModuleAsync(turn, _slot) is "81566A" or "81567A" or "81576A" or "81577A";
        }
    }

    protected override async Task PrepareAsync(ScpiTurn turn)
    {
        await base.PrepareAsync(turn);
        if (_hasPowerControl && await turn.QueryBooleanAsync($"{_output}:POW:CONTR?"))
        {
            // It would move the attenuation by itself, also once the shutter opens.
            await turn.WriteAsync($"{_output}:POW:CONTR 0");
            await turn.WaitForCompletionAsync();
        }
    }

    protected override async Task WriteAttenuationAsync(ScpiTurn turn, double attenuationDb) =>
        await turn.WriteAsync(
            $"{_input}:ATT {Math.Round(attenuationDb + await turn.QueryNumberAsync($"{_input}:OFFS?"), DbDecimals)}DB"
        );

    protected override Task WriteWavelengthAsync(ScpiTurn turn, double wavelengthNm) =>
        turn.WriteAsync($"{_input}:WAV {wavelengthNm}NM");

    protected override Task WriteShutterAsync(ScpiTurn turn, bool open) => turn.WriteAsync($"{_output}:STAT {open}");

    protected override Task<double> ReadAttenuationDbAsync(ScpiTurn turn) => WithoutOffsetAsync(turn, $"{_input}:ATT?");

    protected override async Task<double> ReadWavelengthNmAsync(ScpiTurn turn) =>
        KeysightLightwave.ToNm(await turn.QueryNumberAsync($"{_input}:WAV?"));

    protected override Task<bool> IsShutterOpenAsync(ScpiTurn turn) => turn.QueryBooleanAsync($"{_output}:STAT?");

    /// <summary>An offset left by another user would otherwise let more light through than a limit allows.</summary>
    private async Task<double> WithoutOffsetAsync(ScpiTurn turn, ScpiCommand query) =>
        Math.Round(await turn.QueryNumberAsync(query) - await turn.QueryNumberAsync($"{_input}:OFFS?"), DbDecimals);
}
