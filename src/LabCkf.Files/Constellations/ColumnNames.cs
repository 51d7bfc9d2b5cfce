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
        "mapping",
        "bitmapping",
        "symbolmapping",
        "hexlabel",
    ];
    public static readonly string[] Index = ["index", "idx"];

    public static readonly string[] Totals = ["total", "sum", "mean", "average", "avg"];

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

    public static bool IsLabels(string plainName) =>
        plainName == "l"
        || Labels.Contains(plainName)
        || plainName.Contains("label", StringComparison.Ordinal)
        || plainName.EndsWith("symbolmapping", StringComparison.Ordinal);

    public static bool IsProbability(string plainName) => Probability().IsMatch(plainName);

    /// <summary>Names that probabilities share with other things, such as power.</summary>
    public static bool MayBeProbability(string plainName) =>
        plainName is "p" or "px" or "pr" or "ps" or "weights" or "weight";

    public static bool IsRadius(string plainName) => Radius().IsMatch(plainName);

    public static bool IsAngle(string plainName) => Angle().IsMatch(plainName);

    /// <summary>Whether two of the names together say what the points are.</summary>
    public static bool NamePoints(string[] plainNames) =>
        FindAxes(plainNames).Length > 0
        || (plainNames.Any(IsRadius) && plainNames.Any(name => IsAngle(name) || IsProbability(name)));

    /// <summary>Whether the names go on to a second polarisation: x, y, z, w or i, q, i2, q2.</summary>
    public static bool HaveFourDimensions(string[] plainNames) =>
        plainNames.Count(name => FurtherAxis().IsMatch(name)) >= 2;

    [GeneratedRegex(@"^(b|bits?|label)[0-9]$")]
    private static partial Regex OneBit();

    [GeneratedRegex("prob(?!e|lem|abilistic)|pmf|^(a?priori?s?|pdf|distribution)$")]
    private static partial Regex Probability();

    [GeneratedRegex("^(ring)?(r|rho|rad|radius|radii|mag|magnitude|abs|modulus|amp|amplitude)s?$")]
    private static partial Regex Radius();

    [GeneratedRegex("^(phase|angle|arg|theta|phi|θ|φ|deg(rees?)?$|radians?$|ang(deg|rad)?$)")]
    private static partial Regex Angle();

    [GeneratedRegex(@"^([zw]|(i|q|re|im|real|imag|x|y)(\.?[12]|y)|y(i|q|re|im))$")]
    private static partial Regex FurtherAxis();
}
