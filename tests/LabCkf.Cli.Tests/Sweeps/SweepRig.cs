using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace LabCkf.Cli.Tests;

/// <summary>A sweep file and its folder, in a scratch folder.</summary>
internal sealed class SweepRig : IDisposable
{
    /// <summary>Cells of a few milliseconds.</summary>
    public const string Small = """
        channel = "awgn"
        order = 4
        final_test = "gaussian-only"
        stop.iterations = 2
        test = { runs = 2, symbols = 2000 }

        """;

    public TempFolder Folder { get; } = new();

    public string Out => Folder["out"];

    public Dictionary<string, string>[] Rows => ReadCsv(Path.Combine(Out, "results.csv"));

    /// <summary>Through a CSV reader that is not ours.</summary>
    public static Dictionary<string, string>[] ReadCsv(string path)
    {
        using var parser = new TextFieldParser(path) { Delimiters = [","], TrimWhiteSpace = false };
        string[] header = parser.ReadFields();
        var rows = new List<Dictionary<string, string>>();
        while (parser.ReadFields() is { } fields)
        {
            Assert.Equal(header.Length, fields.Length);
            rows.Add(header.Zip(fields).ToDictionary());
        }

        return [.. rows];
    }

    public static double Number(string field) => double.Parse(field, CultureInfo.InvariantCulture);

    public Task<Outcome> RunAsync(string toml, params string[] options)
    {
        File.WriteAllText(Folder["sweep.toml"], toml);
        return Labckf.RunAsync("sweep", [Folder["sweep.toml"], "--out", Out, .. options]);
    }

    public string RunOf(Dictionary<string, string> row) => Path.Combine(Out, row["run"]);

    public void Dispose() => Folder.Dispose();
}
