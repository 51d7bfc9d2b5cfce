namespace LabCkf.Files;

internal static class Spelling
{
    /// <summary>The candidate that the user most likely meant, or null if none is close.</summary>
    public static string? Nearest(string typed, IEnumerable<string> candidates) =>
        candidates
            .Select(candidate =>
                (Name: candidate, Distance: Distance(Plain(typed), Plain(candidate)), Part: IsPart(typed, candidate))
            )
            .Where(match => match.Part || match.Distance <= Math.Max(1, typed.Length / 3))
            .OrderBy(match => match.Distance)
            .Select(match => match.Name)
            .FirstOrDefault();

    /// <summary>Lower case without separators, so that "CKF_Joint" equals "ckf-joint".</summary>
    public static string Plain(string name) =>
        string.Concat(name.Where(c => c is not ('_' or '-' or ' ')).Take(100)).ToLowerInvariant();

    /// <summary>Text from a file, made fit for a one-line message.</summary>
    public static string Printable(string text, int maxLength = 64) =>
        string.Concat(text.Take(maxLength).Select(c => char.IsControl(c) ? '?' : c))
        + (text.Length > maxLength ? "..." : "");

    // A unit left off or changed: "snr" for "snr_db", "linewidth_khz" for "linewidth_hz".
    private static bool IsPart(string typed, string candidate) =>
        Math.Min(typed.Length, candidate.Length) >= 3
        && (Plain(candidate).Contains(Plain(typed), StringComparison.Ordinal) || Stem(typed) == Stem(candidate));

    private static string Stem(string name) => Plain(name.LastIndexOf('_') is > 0 and int end ? name[..end] : name);

    // Edits, a swap of neighbours counting as one.
    private static int Distance(string a, string b)
    {
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
