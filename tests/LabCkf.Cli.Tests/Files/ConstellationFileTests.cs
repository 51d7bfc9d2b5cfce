using System.Text;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ConstellationFileTests(SavedFiles files) : IClassFixture<SavedFiles>
{
    private const long ModestBytes = 16 << 20;

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("plain.npz", "", "plain.npz:mapping")]
    [InlineData("packed.npz", "", "The points are I (8) and Q (8)")]
    [InlineData("with-labels.npy", "", "run from 1 to 8")]
    [InlineData("plain.mat", "", "plain.mat:L")]
    [InlineData("packed.mat", "", "The points are s.points (1×8 complex)")]
    [InlineData("plain73.mat", "", "The points are X (8×2)")]
    [InlineData("packed73.mat", "", "packed73.mat:s.words")]
    [InlineData("complex.npy", "ints.npy", "")]
    [InlineData("wide.npy", "words.npy", "")]
    [InlineData("points.txt", "flags.npy", "")]
    [InlineData("points.txt", "bits.txt", "")]
    [InlineData("points.txt", "row.csv", "run from 1 to 8")]
    [InlineData("points.txt", "labels.mat", "labels.mat:best")]
    [InlineData("twice.mat", "plain.npz", "plain.npz:mapping")]
    [InlineData("several.mat:B", "several.mat:ours", "")]
    [InlineData("several.mat:re,other", "labels.mat:best_bits", "")]
    public void The_same_points_and_labels_are_read_however_they_were_saved(string points, string labels, string noting)
    {
        var read = ConstellationFile.Load(files[points], labels == "" ? null : files[labels]);

        Assert.Equal(SavedFiles.Expected.Coordinates.ToArray(), read.Constellation.Coordinates.ToArray());
        Assert.Equal(SavedFiles.Expected.Labels, read.Constellation.Labels);
        Assert.Contains(noting, string.Concat(read.Notes), StringComparison.Ordinal);
    }

    [PeerFact("octave")]
    public void What_octave_saves_is_read()
    {
        using var folder = new TempFolder();
        PeerScript.Octave(folder, """
            c = [1.5+.25i, -1+2i, -.5-1.5i, 0-1i, 3, 2+2i, -3-1i, .5i]; l = [5 0 3 6 1 7 2 4]; words = dec2bin(l); bits = words == '1'; from1 = uint8(l + 1);
            save -v7 a.mat c words; save -v6 b.mat c from1; save c.mat c bits; s.X = [real(c); imag(c)]; s.L = l'; save -v7 d.mat s; csvwrite('e.mat', [c.', bits]);
            """);

        Assert.All("abcde", name => Assert.Equal(ConstellationCsv.Format(SavedFiles.Expected), ConstellationCsv.Format(ConstellationFile.Load(folder[$"{name}.mat"]).Constellation)));
    }

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("several.mat", "several sets of points: a (1×8 complex), b (8×2)")]
    [InlineData("several.mat:b", "several labellings that differ: gray (1×8), ours (1×8)")]
    [InlineData("several.mat:z", "has no array 'z'")]
    [InlineData("packed.mat:cell", "not a plain array")]
    [InlineData("labels.mat", "holds no constellation")]
    [InlineData("twice.mat", "twice.mat:L, row 8: the label 1 0 1 is also on row 1")]
    [InlineData("nan.npy", "row 3: 'NaN")]
    [InlineData("real.npy", "not a constellation")]
    [InlineData("records.npy", "not a plain array")]
    [InlineData("pickle.dat", "pickle")]
    [InlineData("old.dat", "pickle")]
    [InlineData("objects.npy", "pickle")]
    [InlineData("objects.npz", "pickle")]
    [InlineData("model.pt", "pickle")]
    [InlineData("four.npy", "4-D")]
    [InlineData("four-large.npy", "4-D")]
    [InlineData("dual.npy", "4-D")]
    [InlineData("four.mat", "4-D")]
    [InlineData("four.txt", "4-D")]
    [InlineData("v4.mat", "version 4")]
    [InlineData("bare.h5", "HDF5, but not a MAT-file")]
    [InlineData("sheet.xlsx", "spreadsheet")]
    public void What_cannot_be_used_is_refused_by_name(string name, string saying) =>
        Assert.Contains(saying, Assert.Throws<BadInputException>(() => ConstellationFile.Load(files[name])).Message, StringComparison.Ordinal);

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("lying.npy", "does not match")]
    [InlineData("overflowing.npy", "does not match")]
    [InlineData("lying.npz", "does not match")]
    [InlineData("bomb.npz", "past the limit")]
    [InlineData("crowded.npz", "too many files")]
    [InlineData("bomb.mat", "past the limit")]
    [InlineData("lying.mat", "damaged")]
    [InlineData("overlong.mat", "longer than its header says")]
    [InlineData("bomb73.mat", "past the limit")]
    [InlineData("chunk73.mat", "chunks are larger")]
    [InlineData("lying73.mat", "stated size")]
    [InlineData("long.csv", "limit of 1024 KiB")]
    [InlineData("ragged.csv", "limit")]
    public void Bombs_and_lying_headers_are_refused_in_little_memory(string name, string saying)
    {
        string path = files[name];
        long before = GC.GetAllocatedBytesForCurrentThread();

        BadInputException refusal = Assert.Throws<BadInputException>(() =>
        {
            using var file = ArrayFile.Open(path, ConstellationFile.Limits);
            file.Read(file.Entries[0]);
        });

        Assert.Contains(saying, refusal.Message, StringComparison.Ordinal);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, name == "ragged.csv" ? 4 * ModestBytes : ModestBytes);
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void Links_that_go_round_in_a_loop_are_refused() => Assert.Throws<BadInputException>(() => ConstellationFile.Load(files["loop73.mat"]));

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("with-labels.npy", false)]
    [InlineData("plain.npz", true)]
    [InlineData("packed.npz", true)]
    [InlineData("plain.mat", false)]
    [InlineData("packed.mat", true)]
    [InlineData("plain73.mat", false)]
    [InlineData("packed73.mat", false)]
    public void A_damaged_binary_file_is_read_or_refused_and_a_checksum_keeps_the_points_right(string name, bool hasChecksums) =>
        Fuzz(File.ReadAllBytes(files[name]), read => Assert.True(!hasChecksums || read.Coordinates.SequenceEqual(SavedFiles.Expected.Coordinates)));

    [Theory]
    [InlineData("title\nindex;i;q;bits\n0;1,5;0,25;01\n1;-1;2;11\n2;-0,5;-1,5;00\n3;0;-1;10")]
    [InlineData("(1.5+0.25j) 0 1\n(-1+2j) 1 1\n(-0.5-1.5j) 0 0\n-1j 1 0")]
    [InlineData("1.5,-1,-0.5,0\n0.25,2,-1.5,-1\n2,4,1,3")]
    [InlineData("# name: c\n# type: complex matrix\n# rows: 1\n# columns: 4\n (1,2) (3,4) (5,6) (7,0)\n\n# name: L\n# type: int8 matrix\n# ndims: 2\n 1 4\n 2\n 4\n 1\n 3\n")]
    public void A_damaged_text_file_is_read_or_refused(string text) => Fuzz(Encoding.UTF8.GetBytes(text), read => Assert.Equal(1, read.Coordinates.ToArray().Sum(x => x * x) / read.Order, 1e-9));

    private static void Fuzz(byte[] whole, Action<Constellation> check)
    {
        int cases = int.TryParse(Environment.GetEnvironmentVariable("LABCKF_FUZZ_CASES"), out int wanted) ? wanted : 400, refused = 0;
        for (int seed = 0; seed < cases; seed++)
        {
            byte[] damaged = Damage(whole, new Random(seed));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception error = Record.Exception(() =>
            {
                using var file = ArrayFile.Open(new MemoryStream(damaged), "damaged", ConstellationFile.Limits);
                check(ConstellationFile.Read(file, null, null).Constellation);
            });
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

            Assert.True(error is null || (error is BadInputException && !error.Message.Any(char.IsControl)), $"Seed {seed}: {error}");
            Assert.True(allocated < 8 * ModestBytes, $"Seed {seed} took {allocated} bytes: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, cases / 10, cases - 1);
    }

    private static byte[] Damage(byte[] whole, Random random)
    {
        List<byte> bytes = [.. whole];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 8; edits--)
        {
            // Mostly where there is something to damage, since HDF5 is largely padding.
            int at = Enumerable.Range(0, 20).Select(_ => random.Next(bytes.Count - 4)).FirstOrDefault(place => bytes[place] != 0 || random.Next(8) == 0);
            byte[] put = random.Next(5) switch
            {
                0 => [(byte)random.Next(256)],
                1 => [(byte)(bytes[at] ^ (1 << random.Next(8)))],
                2 => BitConverter.GetBytes(random.GetItems([0, -1, int.MaxValue, int.MinValue, 1 << 20, 1 << 28], 1)[0]),
                3 => [(byte)random.GetItems("0123456789,;.-+ \n\"#ie(".AsSpan(), 1)[0]],
                _ => [],
            };
            bytes.RemoveRange(at, put.Length > 0 ? put.Length : random.Next(2) == 0 ? 1 : bytes.Count - at);
            bytes.InsertRange(at, put);
        }

        return [.. bytes];
    }
}
