using System.Numerics;
using System.Text;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Cli.Tests;

/// <summary>What the numbers beside or in place of I and Q are taken for.</summary>
public sealed class ConstellationMeaningTests(SavedFiles files) : IClassFixture<SavedFiles>
{
    [Theory]
    [InlineData("i,q,share\n1,1,0.1\n-1,1,0.2\n1,-1,0.3\n-1,-1,0.4")]
    [InlineData("P(x),i,q\n10,1,1\n20,-1,1\n30,1,-1\n40,-1,-1")]
    [InlineData("i,q,sym_prob,bits\n1,1,3,00\n-1,1,6,01\n1,-1,9,10\n-1,-1,12,11")]
    [InlineData("1 1 0.1\n-1 1 0.2\n1 -1 0.3\n-1 -1 0.4")]
    [InlineData("0.1 1+1i\n0.2 -1+1i\n0.3 1-1i\n0.4 -1-1i")]
    public void Probabilities_in_a_table_are_used_and_never_dropped_in_silence(string text)
    {
        ConstellationFile read = Read(text).WithLabels(ConstellationFile.RowOrder);

        Assert.Equal([0.1, 0.2, 0.3, 0.4], read.Constellation.Probabilities.Select(p => Math.Round(p, 12)));
        Assert.Equal(3 * Math.PI / 4, read.Constellation[1].Phase, 1e-12);
        Assert.Single(read.Notes, note =>
            note.Contains("holds probabilities, which are used", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("radius,degrees", 90)]
    [InlineData("r,angle_rad", Math.PI / 2)]
    [InlineData("# Magnitude Phase (deg)", 90)]
    [InlineData("rho,theta/pi", 0.5)]
    public void Polar_points_are_read_in_the_unit_that_is_stated(string heading, double quarterTurn)
    {
        char separator = heading.Contains(',', StringComparison.Ordinal) ? ',' : ' ';
        IEnumerable<string> rows = Enumerable
            .Range(0, 4)
            .Select(n => Invariant($"{n + 1}{separator}{n * quarterTurn}"));

        Constellation read = Read(string.Join('\n', [heading, .. rows])).Constellation;

        Complex[] expected = [1, new(0, 2), -3, new(0, -4)];
        Assert.All(expected, (point, n) => Assert.Equal(0, (point - (read[n] * Math.Sqrt(7.5))).Magnitude, 1e-12));
    }

    // Among 1024 are 1E3, which looks like a decimal, and 0B1, which looks like bits.
    [Theory]
    [InlineData(16, "{0:X}")]
    [InlineData(64, "0x{0:x2}")]
    [InlineData(1024, "{0:X3}")]
    public void Hexadecimal_labels_are_read(int order, string format)
    {
        int[] labels = [.. Enumerable.Range(0, order).Select(n => ((5 * n) + 11) % order)];
        string text = string.Concat(
            labels.Select(
                (label, n) => Invariant($"{Math.Cos(n)}\t{Math.Sin(n)}\t") + string.Format(null, format, label) + "\n"
            )
        );

        Assert.Equal(labels, Read(text).Constellation.Labels);
    }

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("sorted.mat", "give --labels", "sorted.mat:idx")]
    [InlineData("short-labels.mat", "labels (1×4)", "cannot label 8 points")]
    [InlineData("cell73.mat", "labels is a cell array", "save -v7")]
    public void What_may_not_be_labels_is_named_and_not_used(string name, string first, string second)
    {
        var read = ConstellationFile.Load(files[name]);

        Assert.Null(read.Constellation.Labels);
        Assert.Contains(read.Notes, note =>
            note.Contains(first, StringComparison.Ordinal) && note.Contains(second, StringComparison.Ordinal)
        );
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void Probabilities_among_arrays_are_known_by_their_values()
    {
        var read = ConstellationFile.Load(files["shaped.mat"]);

        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], read.Constellation.Probabilities.Select(p => Math.Round(36 * p, 9)));
        Assert.Contains(read.Notes, note => note.StartsWith("w (1×8)", StringComparison.Ordinal));
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void A_mapping_that_only_counts_is_labels() =>
        Assert.Equal(Enumerable.Range(0, 8), ConstellationFile.Load(files["counting.mat"]).Constellation.Labels);

    [PeerFact("python:scipy", "python:h5py")]
    public void A_thousand_labels_in_cells_are_read() =>
        Assert.Equal(
            Enumerable.Range(0, 1024).Reverse(),
            ConstellationFile.Load(files["1024.mat"]).Constellation.Labels
        );

    [Theory]
    [InlineData(2048)]
    [InlineData(20_000)]
    public void Too_many_lines_get_their_count_and_the_limit(int count)
    {
        string text = string.Concat(Enumerable.Range(0, count).Select(n => Invariant($"{n % 64},{(n / 64) - 9}\n")));

        string message = Assert.Throws<BadInputException>(() => Read(text)).Message;

        Assert.Contains(Invariant($"has {count}"), message, StringComparison.Ordinal);
        Assert.Contains("4 to 1024 points", message, StringComparison.Ordinal);
    }

    private static ConstellationFile Read(string text)
    {
        using var file = ArrayFile.Open(
            new MemoryStream(Encoding.UTF8.GetBytes(text)),
            "c.csv",
            ConstellationFile.Limits
        );
        return ConstellationFile.Read(file, null, null);
    }
}
