using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Scpi;

/// <summary>Makes bytes from the wire safe to show on one line.</summary>
internal static partial class WireText
{
    private const int ExcerptLength = 120;

    /// <summary>Also hides a laser's unlock code, since logs are attached to bug reports.</summary>
    public static string Escape(string text) =>
        Unprintable()
            .Replace(UnlockCode().Replace(text, "****"), match =>
                @"\x" + ((int)match.Value[0]).ToString("X2", CultureInfo.InvariantCulture)
            );

    public static string Excerpt(string text) =>
        text.Length <= ExcerptLength ? Escape(text) : Escape(text[..ExcerptLength]) + "...";

    [GeneratedRegex(@"[^ -\[\]-~]")]
    private static partial Regex Unprintable();

    [GeneratedRegex("(?<=^:LOCK 0,).*")]
    private static partial Regex UnlockCode();
}
