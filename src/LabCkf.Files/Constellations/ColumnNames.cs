using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>What labs call the parts of a constellation, as a column's heading or as a variable.</summary>
internal static partial class ColumnNames
{
    public static readonly string[] I = ["i", "re", "real", "realpart", "x", "inphase"];
    public static readonly string[] Q = ["q", "im", "imag", "imaginary", "imaginarypart", "y", "quadrature"];
    public static readonly string[] Labels = ["bits", "bit", "label", "labels", "bitlabel", "bitlabels", "labeling", "labelling"];
    public static readonly string[] Index = ["index", "idx"];
    public static readonly string[] Probability = ["p", "px", "prob", "probs", "probability", "probabilities", "pmf"];
    public static readonly string[] Totals = ["total", "sum", "mean", "average", "avg"];
    public static readonly string[] Phase = ["phase", "angle", "arg", "theta", "phi"];

    /// <summary>Without letter case, separators or a unit: "Real (V)" is "real".</summary>
    public static string[] Plain(IEnumerable<string> names) => [.. names.Select(name => Spelling.Plain(name.Split('(', '[')[0]))];

    /// <summary>Where the first of the choices that occurs is.</summary>
    public static int? Find(string[] plainNames, string[] choices) =>
        choices.Select(choice => Array.IndexOf(plainNames, choice)).Where(at => at >= 0).Select(at => (int?)at).FirstOrDefault();

    /// <summary>The column of labels, or else those of single bits such as b0, b1. Empty if there are none.</summary>
    public static int[] FindLabels(string[] plainNames) =>
        Find(plainNames, Labels) is { } column ? [column] : [.. Enumerable.Range(0, plainNames.Length).Where(at => OneBit().IsMatch(plainNames[at]))];

    /// <summary>Whether the names go on to a second polarisation: x, y, z, w or i, q, i2, q2.</summary>
    public static bool HaveFourDimensions(string[] plainNames) => plainNames.Count(name => FurtherAxis().IsMatch(name)) >= 2;

    [GeneratedRegex(@"^(b|bits?|label)[0-9]$")]
    private static partial Regex OneBit();

    [GeneratedRegex(@"^([zw]|(i|q|re|im|real|imag|x|y)(\.?[12]|y)|y(i|q|re|im))$")]
    private static partial Regex FurtherAxis();
}
