using System.Globalization;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>received.csv: some samples of the test, each with the index of the point sent.</summary>
internal static class CloudCsv
{
    public static void Save(string path, ReceivedCloud cloud) =>
        AtomicFile.WriteTextOrDefer(
            path,
            "index,i,q\n"
                + string.Concat(
                    cloud.Symbols.Select(
                        (symbol, n) => FormattableString.Invariant($"{symbol},{cloud.I[n]:F4},{cloud.Q[n]:F4}\n")
                    )
                )
        );

    /// <summary>Empty if the file has been removed.</summary>
    public static (double I, double Q)[] Load(string path) =>
        !File.Exists(path)
            ? []
            :
            [
                .. TextFile
                    .Read(path)
                    .Split('\n')
                    .Select(line => line.Split(','))
                    .Where(cells => cells.Length == 3)
                    .Select(cells => (I: Number(cells[1]), Q: Number(cells[2])))
                    .Where(sample => double.IsFinite(sample.I + sample.Q)),
            ];

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
