using System.Numerics;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Files;

/// <summary>A run's constellation.csv. For the files that users bring, see <see cref="ConstellationFile"/>.</summary>
internal static class ConstellationCsv
{
    public const string FileName = "constellation.csv";

    /// <summary>index,i,q and, where there are labels, bits. Every digit is kept, so reading it back changes nothing.</summary>
    public static string Format(Constellation constellation)
    {
        var text = new StringBuilder(constellation.Labels is null ? "index,i,q\n" : "index,i,q,bits\n");
        int bitCount = BitOperations.Log2((uint)constellation.Order);
        for (int point = 0; point < constellation.Order; point++)
        {
            text.Append(Invariant($"{point},{constellation[point].Real},{constellation[point].Imaginary}"))
                .Append(
                    constellation.Labels is { } labels
                        ? "," + Convert.ToString(labels[point], 2).PadLeft(bitCount, '0')
                        : ""
                )
                .Append('\n');
        }

        return text.ToString();
    }

    public static Constellation Load(string path) => Parse(TextFile.Read(path), path);

    public static Constellation Parse(string text, string fileName)
    {
        var table = PointTable.Of(TextTable.Of(new TextRows(text, fileName)));
        return table.ReadPoints().WithLabels(table.ReadLabels()?.Values);
    }
}
