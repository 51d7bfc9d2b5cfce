namespace LabCkf.Runs;

/// <summary>A table for the terminal.</summary>
internal static class TextColumns
{
    /// <param name="lines">Of equal lengths.</param>
    /// <param name="isText">Whether a column stands to the left. Figures stand to the right.</param>
    public static IEnumerable<string> Align(IReadOnlyList<string[]> lines, Func<int, bool> isText)
    {
        int[] widths = [.. lines[0].Select((_, column) => lines.Max(line => line[column].Length))];
        string Padded(string cell, int column) =>
            isText(column) ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
        return lines.Select(line => string.Join("   ", line.Select(Padded)).TrimEnd());
    }
}
