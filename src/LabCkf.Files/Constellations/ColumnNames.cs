using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>What labs call the parts of a constellation, as a column's heading or as a variable.</summary>
internal static partial class ColumnNames
{
    /// <summary>Names go together only within a family: in i,x,y the i is an index.</summary>
    public static readonly (string[] I, string[] Q)[] Axes =
    [
        (["i", "inphase"], ["q", "quadrature"]),
        (["re", "real", "realpart"], ["im", "imag", "imaginary", "imagpart", "imaginarypart"]),
        (["x"], ["y"]),
    ];

    public static readonly string[] Labels =
    [
        "bits",
        "bit",
        "label",
        "labels",
        "bitlabel",
        "bitlabels",
        "labeling",
        "labelling",
    ];
    public static readonly string[] Index = ["index", "idx"];
    public static readonly string[] Probability = ["p", "px", "prob", "probs", "probability", "probabilities", "pmf"];
    public static readonly string[] Totals = ["total", "sum", "mean", "average", "avg"];
    public static readonly string[] Phase = ["phase", "angle", "arg", "theta", "phi"];

    /// <summary>Without letter case, separators or a unit: "Real (V)" is "real".</summary>
    public static string[] Plain(IEnumerable<string> names) =>
        [.. names.Select(name => Spelling.Plain(name.Split('(', '[')[0]))];

    /// <summary>Where the first of the choices that occurs is.</summary>
    public static int? Find(string[] plainNames, string[] choices) =>
        choices
            .Select(choice => Array.IndexOf(plainNames, choice))
            .Where(at => at >= 0)
            .Select(at => (int?)at)
            .FirstOrDefault();

    /// <summary>Where I and Q are, for each family of <see cref="Axes"/> that has both.</summary>
    public static (int I, int Q)[] FindAxes(string[] plainNames) =>
        [
            .. Axes.SelectMany(axes =>
                Find(plainNames, axes.I) is { } i && Find(plainNames, axes.Q) is { } q ? new[] { (i, q) } : []
            ),
        ];

    /// <summary>The column of labels, or else those of single bits such as b0, b1. Empty if there are none.</summary>
    public static int[] FindLabels(string[] plainNames) =>
        Find(plainNames, Labels) is { } column
            ? [column]
            : [.. Enumerable.Range(0, plainNames.Length).Where(at => OneBit().IsMatch(plainNames[at]))];

    /// <summary>Whether the names go on to a second polarisation: x, y, z, w or i, q, i2, q2.</summary>
    public static bool HaveFourDimensions(string[] plainNames) =>
        plainNames.Count(name => FurtherAxis().IsMatch(name)) >= 2;

    [GeneratedRegex(@"^(b|bits?|label)[0-9]$")]
    private static partial Regex OneBit();

    [GeneratedRegex(@"^([zw]|(i|q|re|im|real|imag|x|y)(\.?[12]|y)|y(i|q|re|im))$")]
    private static partial Regex FurtherAxis();
}
