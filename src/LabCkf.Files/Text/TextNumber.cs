using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>
/// One cell of a table: a real number with a decimal point or comma, or a complex one such as 1+2i, (1+2j) or 1+j2.
/// </summary>
internal static partial class TextNumber
{
    private const string Unsigned = @"(?:(?>\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan|inf)";

    public static bool IsComplex(string cell) => ComplexParts(cell) is not null;

    public static bool IsNumber(string cell) =>
        RealNumber().IsMatch(cell) || (IsComplex(cell) && cell.Any(char.IsAsciiDigit));

    /// <summary>NaN if the cell is not a number.</summary>
    public static Complex Parse(string cell) =>
        ComplexParts(cell) is { } parts
            ? new Complex(Part(parts["re"].Value, "0"), Part(parts["sign"].Value + parts["im"].Value, "1"))
            : Part(cell, "");

    /// <inheritdoc cref="Parse"/>
    public static double Real(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    /// <summary>Whether the cell is like 1,234 or 1.234, which is either a decimal or a whole number.</summary>
    public static bool MayBeThousands(string cell) => Thousands().IsMatch(cell);

    /// <summary>ASCII for the full-width digits and signs that a Chinese or Japanese keyboard types.</summary>
    public static char Narrow(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    /// <summary>Why a cell did not parse, with the remedy.</summary>
    public static string Fault(string cell, int column) =>
        cell.Length == 0
            ? $"column {column + 1} is empty. Fill it in or remove the line."
            : $"'{Spelling.Printable(cell)}' is not a finite number. "
                + "Write it plainly, as in -1234.5, or remove the line.";

    private static GroupCollection? ComplexParts(string cell) =>
        !cell.AsSpan().ContainsAny("ijIJ") ? null
        : ComplexNumber().Match(cell) is { Success: true } unitLast ? unitLast.Groups
        : UnitFirstNumber().Match(cell) is { Success: true } unitFirst ? unitFirst.Groups
        : null;

    private static double Part(string text, string whenBare) =>
        Real((text is "" or "+" or "-" ? text + whenBare : text).Replace(',', '.'));

    [GeneratedRegex($@"^[-+]?{Unsigned}$", RegexOptions.IgnoreCase)]
    private static partial Regex RealNumber();

    [GeneratedRegex(
        $@"^\(?(?:(?<re>[-+]?{Unsigned})(?:\+(?=-))?(?=[-+]))?(?<im>[-+]?{Unsigned}?)\*?[ij]\)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ComplexNumber();

    // With neither a sign nor decimals, j1 is a heading.
    [GeneratedRegex(
        $@"^\(?(?:(?<re>[-+]?{Unsigned})?(?<sign>[-+])|(?=j\d*[.,]))(?:1?[ij]\*|[ij])(?<im>{Unsigned})\)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex UnitFirstNumber();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Thousands();
}
