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
    [InlineData("nested.mat", "", "The points are s.in.x (1×8) and s.in.y (1×8)")]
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
    [InlineData("sorted.mat", "sorted.mat", "run from 1 to 8")]
    [InlineData("cells.mat", "", "cells.mat:labels")]
    [InlineData("cell-rows.mat", "", "cell-rows.mat:L")]
    [InlineData("results.mat:res(2).X", "", "results.mat:res(2).L")]
    [InlineData("records.mat", "", "The points are pts.i (8×1) and pts.q (8×1)")]
    [InlineData("two.mat:b.X", "", "two.mat:b.L")]
    [InlineData("beside.mat", "", "The points are X")]
    public void The_same_points_and_labels_are_read_however_they_were_saved(string points, string labels, string noting)
    {
        var read = ConstellationFile.Load(files[points], labels == "" ? null : files[labels]);

        Assert.Equal(SavedFiles.Expected.Coordinates.ToArray(), read.Constellation.Coordinates.ToArray());
        Assert.Equal(SavedFiles.Expected.Labels, read.Constellation.Labels);
        Assert.Contains(noting, string.Concat(read.Notes), StringComparison.Ordinal);
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void Empty_strings_are_not_labels() =>
        Assert.Null(ConstellationFile.Load(files["blank73.mat"]).Constellation.Labels);

    [PeerFact("octave")]
    public void What_octave_saves_is_read()
    {
        using var folder = new TempFolder();
        PeerScript.Octave(
            folder,
            """
            c = [1.5+.25i, -1+2i, -.5-1.5i, 0-1i, 3, 2+2i, -3-1i, .5i]; l = [5 0 3 6 1 7 2 4]; words = dec2bin(l); bits = words == '1'; labels1 = uint8(l + 1);
            save -v7 a.mat c words; save -v6 b.mat c labels1; save c.mat c bits; s.X = [real(c); imag(c)]; s.L = l'; save -v7 d.mat s; csvwrite('e.mat', [c.', bits]);
            """
        );

        Assert.All("abcde", name =>
            Assert.Equal(
                ConstellationCsv.Format(SavedFiles.Expected),
                ConstellationCsv.Format(ConstellationFile.Load(folder[$"{name}.mat"]).Constellation)
            )
        );
    }

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("several.mat", "several sets of points: a (1×8 complex), b (8×2)")]
    [InlineData("differing.mat", "several labellings that differ: labels (1×8), bits (8×3)")]
    [InlineData("results.mat", "several sets of points: res(1).X (1×8 complex), res(2).X")]
    [InlineData("results.mat:res", "but 2 structs")]
    [InlineData("results.mat:res(3).X", "has no array 'res(3).X'. It holds res(1).X")]
    [InlineData("2048.mat", "has 2048 points, and the limit is 1024")]
    [InlineData("polar.mat:r,theta", "are not I and Q")]
    [InlineData("pam.npy", "holds probabilities")]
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
    [InlineData("link73.mat", "refers to another file")]
    [InlineData("newlink73.mat", "refers to another file")]
    [InlineData("stored73.mat", "refers to another file")]
    [InlineData("sheet.xlsx", "spreadsheet")]
    public void What_cannot_be_used_is_refused_by_name(string name, string saying) =>
        Assert.Contains(
            saying,
            Assert.Throws<BadInputException>(() => ConstellationFile.Load(files[name])).Message,
            StringComparison.Ordinal
        );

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
        Assert.InRange(
            GC.GetAllocatedBytesForCurrentThread() - before,
            0,
            name == "ragged.csv" ? 4 * ModestBytes : ModestBytes
        );
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void A_damaged_length_does_not_draw_a_large_hdf5_file_into_memory()
    {
        byte[] workspace = [.. File.ReadAllBytes(files["plain73.mat"]), .. new byte[ModestBytes]];
        BitConverter.GetBytes(100 << 20).CopyTo(workspace, workspace.AsSpan().IndexOf("HEAP"u8) + 8);
        using var stream = new CountedStream(workspace);

        Assert.Throws<BadInputException>(() => ArrayFile.Open(stream, "damaged", ConstellationFile.Limits));

        Assert.InRange(stream.BytesRead, 1, ModestBytes / 8);
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void Links_that_go_round_in_a_loop_are_refused() =>
        Assert.Throws<BadInputException>(() => ConstellationFile.Load(files["loop73.mat"]));

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("with-labels.npy", false)]
    [InlineData("plain.npz", true)]
    [InlineData("packed.npz", true)]
    [InlineData("plain.mat", false)]
    [InlineData("nested.mat", false)]
    [InlineData("records.mat", false)]
    [InlineData("cells.mat", true)]
    [InlineData("packed.mat", true)]
    [InlineData("plain73.mat", false)]
    [InlineData("packed73.mat", false)]
    public Task A_damaged_binary_file_is_read_or_refused_and_a_checksum_keeps_the_points_right(
        string name,
        bool hasChecksums
    ) =>
        FuzzAsync(File.ReadAllBytes(files[name]), Corruption.OfBytes, read =>
            Assert.True(!hasChecksums || read.Coordinates.SequenceEqual(SavedFiles.Expected.Coordinates))
        );

    [Theory]
    [InlineData("title\nindex;i;q;bits\n0;1,5;0,25;01\n1;-1;2;11\n2;-0,5;-1,5;00\n3;0;-1;10")]
    [InlineData("(1.5+0.25j) 0 1\n(-1+2j) 1 1\n(-0.5-1.5j) 0 0\n-1j 1 0")]
    [InlineData("1.5,-1,-0.5,0\n0.25,2,-1.5,-1\n2,4,1,3")]
    [InlineData(
        "# name: c\n# type: complex matrix\n# rows: 1\n# columns: 4\n (1,2) (3,4) (5,6) (7,0)\n\n# name: "
            + "L\n# type: int8 matrix\n# ndims: 2\n 1 4\n 2\n 4\n 1\n 3\n"
    )]
    [InlineData("x = [(1.5, 0.25), (-1, 2),\n (-0.5, -1.5), (0, -1)]")]
    [InlineData("r deg p label\n1 0 0.1 0x1\n2 90 0.2 0x3\n1 180 0.3 0x0\n2 270 0.4 0x2")]
    public Task A_damaged_text_file_is_read_or_refused(string text) =>
        FuzzAsync(Encoding.UTF8.GetBytes(text), Corruption.OfText, read =>
            Assert.Equal(1, read.Coordinates.ToArray().Select((x, k) => read.ProbabilityOf(k / 2) * x * x).Sum(), 1e-9)
        );

    private static async Task FuzzAsync(
        byte[] whole,
        Func<byte[], Random, int, byte[]> damage,
        Action<Constellation> check
    )
    {
        int cases = 0,
            refused = 0;
        await Corruption.EachAsync(400, random =>
        {
            byte[] damaged = Enumerable
                .Range(0, random.Next(1, 4))
                .Aggregate(whole, (bytes, _) => damage(bytes, random, int.MaxValue));
            string refusal = "";
            long allocated = Corruption.Allocated(() =>
            {
                try
                {
                    using var file = ArrayFile.Open(new MemoryStream(damaged), "damaged", ConstellationFile.Limits);
                    check(ConstellationFile.Read(file, null, null).Constellation);
                }
                catch (BadInputException error)
                {
                    refusal = error.Message;
                    refused++;
                }
            });

            // PureHDF reserves what a length asks for before it reads, and only then can the guard stop it.
            Assert.True(
                allocated < 8 * ModestBytes || refusal.Contains("far too large", StringComparison.Ordinal),
                $"{allocated} bytes: {refusal}"
            );
            Assert.DoesNotContain(refusal, char.IsControl);
            cases++;
            return Task.CompletedTask;
        });

        Assert.InRange(refused, cases / 10, cases - 1);
    }

    private sealed class CountedStream(byte[] bytes) : MemoryStream(bytes)
    {
        public long BytesRead { get; private set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = base.Read(buffer, offset, count);
            BytesRead += read;
            return read;
        }
    }
}
