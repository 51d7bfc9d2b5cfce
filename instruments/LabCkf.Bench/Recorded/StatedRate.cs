using System.Text.RegularExpressions;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>The names under which scopes and scripts state a sample rate or interval, with or without a unit.</summary>
internal static partial class StatedRate
{
    public static bool IsRate(string name) => Parse(name)?["rate"].Success == true;

    public static bool IsRateOrInterval(string name) => Parse(name) is not null;

    /// <summary>Null unless the name is one of them and the value is usable.</summary>
    /// <param name="unit">What follows the value, which overrules a unit in the name.</param>
    public static double? IntervalSeconds(string name, double value, string unit = "")
    {
        if (Parse(name) is not { } parts)
        {
            return null;
        }

        bool isRate = parts["rate"].Success;
        string prefix = (Parse(parts["name"].Value + unit) is { } given && given["unit"].Success ? given : parts)[
            "prefix"
        ].Value;
        double scaled =
            value
            * prefix switch
            {
                "k" => 1e3,
                "m" => isRate ? 1e6 : 1e-3,
                "g" => 1e9,
                "u" or "µ" or "μ" => 1e-6,
                "n" => 1e-9,
                "p" => 1e-12,
                _ => 1,
            };
        return (isRate ? 1 / scaled : scaled) is > 0 and < 1 and double seconds ? seconds : null;
    }

    private static GroupCollection? Parse(string name) =>
        Name().Match(string.Concat(Spelling.Plain(name).Where(char.IsLetter))) is { Success: true } match
            ? match.Groups
            : null;

    [GeneratedRegex(
        """
            ^(scope|osc|dso|adc)?(
              (?<name>(?<rate>fs|fsamp(le)?|srate|sampl(e|ing)(rate|freq(uency)?)))(scope|osc|dso|adc)?
                (?<unit>(?<prefix>[kmg])?(hz|sas|ss|sps|samples(per)?s(ec(ond)?)?))?
              | (?<name>x?increment|xincr?|dt|deltat|timestep|(t|horiz(ontal)?)interval|sampl(e|ing)(interval|period))
                (?<unit>(?<prefix>[muµμnp])?s(ec(onds?)?)?)?
            )$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Name();
}
