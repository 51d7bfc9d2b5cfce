using System.Text;
using ScottPlot;
using SkiaSharp;

namespace LabCkf.Runs;

/// <summary>
/// The typeface built into the product, so that figures look the same on a cluster node with no fonts as on a PC.
/// </summary>
internal static class FigureFont
{
    public const string SvgFamilies = "Inter,Helvetica,Arial,sans-serif";

    private static readonly Lazy<SKTypeface> Typeface = new(Load);

    /// <summary>Comes before any other use of the library.</summary>
    public static void Install() => Fonts.DefaultFontStyle = Typeface.Value;

    /// <summary>One line, with ? for each character that the typeface lacks.</summary>
    public static string Drawable(string text)
    {
        using var font = new SKFont(Typeface.Value);
        return string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    Rune.IsControl(rune) || Rune.IsWhiteSpace(rune) ? " "
                    : font.ContainsGlyph(rune.Value) ? rune.ToString()
                    : "?"
                )
        );
    }

    private static SKTypeface Load()
    {
        // Without its native half, a Skia object would throw again from its finalizer, which ends the process.
        SkiaSharpVersion.CheckNativeLibraryCompatible(throwIfIncompatible: true);
        using Stream file = typeof(FigureFont).Assembly.GetManifestResourceStream("Inter-Regular.ttf")!;
        using SKData data = SKData.Create(file);
        return SKTypeface.FromData(data) ?? throw new InvalidOperationException("The built-in typeface was refused.");
    }
}
