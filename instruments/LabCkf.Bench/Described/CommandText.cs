using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Bench;

/// <summary>Makes one command, and never more, from a description's text and a number.</summary>
internal static partial class CommandText
{
    public const string Value = "{value}",
        Slot = "{slot}";

    private const int LongestCommand = 200;

    /// <summary>Completes a sentence that names the command. Null if nothing is wrong with it.</summary>
    public static string? ProblemWith(string text, bool takesValue, bool hasSlot)
    {
        int values = text.Split(Value).Length - 1;
        string rest = text.Replace(Value, "", StringComparison.Ordinal).Replace(Slot, "", StringComparison.Ordinal);
        return text switch
        {
            _ when string.IsNullOrWhiteSpace(text) => "is empty. Write the command, or remove the key",
            _ when text.Length > LongestCommand => $"is longer than {LongestCommand} characters. Shorten it",
            _ when text.Any(char.IsControl) => "holds a line end or another control character. Write one command "
                + "on one line; 'terminator' says what ends it",
            _ when text.AsSpan().ContainsAnyExceptInRange(' ', '~') => "holds a character that is not ASCII, as "
                + "text copied from a manual may. Type it again",
            _ when text.Contains(';', StringComparison.Ordinal) => "holds a semicolon, which would start a second "
                + "command. Write one command; 'prepare' takes others, and 'terminator' says what ends each",
            _ when text.Contains('\\', StringComparison.Ordinal) => "holds a backslash. Leave out line ends, "
                + "since 'terminator' says what ends a command",
            _ when rest.AsSpan().ContainsAny('{', '}') || PrintfPlaceholder().IsMatch(rest) =>
                $"holds an unknown placeholder. Use {Value} or {Slot}; 'decimals' sets the number's form",
            _ when takesValue && values != 1 => $"must hold {Value} once, where the number goes",
            _ when !takesValue && values > 0 => $"cannot hold {Value}, which belongs in 'set'",
            _ when JoinedValue().IsMatch(text) => $"joins {Value} to a digit, a sign or a point, which would make "
                + "another number of it. Use 'scale' for another unit",
            _ when !hasSlot && text.Contains(Slot, StringComparison.Ordinal) =>
                $"holds {Slot}, but the instrument has no 'slot'. Add it",
            _ => null,
        };
    }

    public static string Fill(string text, int? slot) =>
        text.Replace(Slot, slot?.ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal);

    /// <summary>The number has a decimal point and no exponent, which many a simple instrument cannot read.</summary>
    public static string ToSet(AuxiliarySetting setting, double value, int? slot)
    {
        if (setting.IsSwitch)
        {
            return Fill(value == 0 ? setting.Off! : setting.On!, slot);
        }

        double number = setting.Decimals is null ? value : RoundedWithinLimits(setting, value);
        string format = setting.Decimals is { } decimals ? $"F{decimals}" : "0.####################";
        string text = (Significant(number * setting.Scale) + 0.0).ToString(format, CultureInfo.InvariantCulture);
        return Fill(setting.Set!, slot).Replace(Value, text, StringComparison.Ordinal);
    }

    private static double RoundedWithinLimits(AuxiliarySetting setting, double value)
    {
        double least = Math.Ceiling(Significant(setting.Limits.Min / setting.Resolution));
        double most = Math.Floor(Significant(setting.Limits.Max / setting.Resolution));
        return setting.Resolution * Math.Clamp(Math.Round(value / setting.Resolution), least, most);
    }

    // Drops the last digits, which are only the rounding of a ramp's arithmetic.
    private static double Significant(double number) =>
        double.Parse(number.ToString("G10", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    [GeneratedRegex(@"%[-+0-9.]*[dfegs]|<value>")]
    private static partial Regex PrintfPlaceholder();

    [GeneratedRegex(@"([-0-9.]|\{slot\})\{value\}|\{value\}([0-9.]|[eE][-+0-9]|\{slot\})")]
    private static partial Regex JoinedValue();
}
