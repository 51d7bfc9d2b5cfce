using System.Numerics;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Files;

/// <summary>A run's constellation.csv. For the files that users bring, see <see cref="ConstellationFile"/>.</summary>
internal static class ConstellationCsv
{
    public const string FileName = "constellation.csv";

    private const string ProbabilityColumn = "p";

    /// <summary>index,i,q, then bits where there are labels, and p where the points are not equally likely.</summary>
    /// <remarks>Every digit is kept, so reading it back changes nothing.</remarks>
    public static string Format(Constellation constellation)
    {
        (IReadOnlyList<int>? labels, IReadOnlyList<double>? probabilities) = (
            constellation.Labels,
            constellation.Probabilities
        );
        var text = new StringBuilder("index,i,q");
        text.Append(labels is null ? "" : ",bits")
            .Append(probabilities is null ? "" : "," + ProbabilityColumn)
            .Append('\n');
        int bitCount = BitOperations.Log2((uint)constellation.Order);
        for (int point = 0; point < constellation.Order; point++)
        {
            text.Append(Invariant($"{point},{constellation[point].Real},{constellation[point].Imaginary}"));
            text.Append(labels is null ? "" : "," + Convert.ToString(labels[point], 2).PadLeft(bitCount, '0'));
            text.Append(probabilities is null ? "" : Invariant($",{probabilities[point]}")).Append('\n');
        }

        return text.ToString();
    }

    public static Constellation Load(string path) => Parse(TextFile.Read(path), path);

    public static Constellation Parse(string text, string fileName)
    {
        var table = PointTable.Of(TextTable.Of(new TextRows(text, fileName)));
        double[]? probabilities = table
            .SpareColumns.Where(column => table.PlainName(column) == ProbabilityColumn)
            .Select(table.Table.Reals)
            .FirstOrDefault();
        return table.ReadPoints(probabilities).WithLabels(table.ReadLabels()?.Values);
    }
}
