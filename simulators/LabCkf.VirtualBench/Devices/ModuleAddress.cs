using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.VirtualBench;

/// <summary>Where a lightwave command goes: <c>:SENSe2:CHANnel1:POWer:UNIT</c> to slot 2, channel 1.</summary>
/// <param name="Header">From the root, in capitals.</param>
/// <param name="Slot">Null if none is named.</param>
internal sealed partial record ModuleAddress(string Header, int? Slot, int Channel)
{
    /// <param name="path">Where the previous unit of the message left the command tree.</param>
    public static ModuleAddress Of(ProgramUnit unit, string[] path)
    {
        bool isFromRoot = unit.Header is [':' or '*', ..];
        string header = string.Join(':', isFromRoot ? [unit.Header.TrimStart(':')] : [.. path, unit.Header]);
        GroupCollection numbers = Numbers().Match(header.ToUpperInvariant()).Groups;
        return new(header.ToUpperInvariant(), Parse(numbers["slot"]), Parse(numbers["channel"]) ?? 1);

        static int? Parse(Group digits) =>
            digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : null;
    }

    [GeneratedRegex("^[A-Z]+(?<slot>[0-9]{1,9})?(:CHAN(NEL)?(?<channel>[0-9]{1,9}))?")]
    private static partial Regex Numbers();
}
