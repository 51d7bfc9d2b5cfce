using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>What Keysight's N77xx and 816x instruments have in common.</summary>
internal static class KeysightLightwave
{
    public const string Maker = "Keysight|Agilent|Hewlett|^HP$";
    public const string Mainframes = "816[346][AB]";

    public static double ToNm(double metres) => Math.Round(metres * 1e9, 6);

    public static double ToDbm(double watts) => watts > 0 ? 10 * Math.Log10(watts) + 30 : double.NegativeInfinity;

    /// <summary>The slot asked for, or else the first of those that the model has.</summary>
    public static int Slot(string model, int? wanted, params int[] slots) =>
        wanted is not { } slot ? slots[0]
        : slots.Contains(slot) ? slot
        : throw new InstrumentSetupException(
            Invariant($"{model} has no such unit in slot {slot}. Choose from {string.Join(", ", slots.Order())}.")
        );

    /// <summary>The model of the module in a mainframe's slot, such as 81635A.</summary>
    public static async Task<string> ReadModuleAsync(ScpiTurn turn, int slot) =>
        InstrumentIdentity.Parse(await turn.QueryAsync($":SLOT{slot}:IDN?")).Model;

    public static int[] MainframeSlots(string model) =>
        model[3] switch
        {
            '3' => [1, 2],
            '4' => [1, 2, 3, 4, 0],
            _ => [.. Enumerable.Range(1, 17)],
        };
}
