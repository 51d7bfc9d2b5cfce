using System.Text;
using CsCheck;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ConstellationCsvTests
{
    // No symmetry, so swapped or shifted columns cannot pass.
    private static readonly double[] Expected = new Constellation([
        1.5,
        0.25,
        -1,
        2,
        -0.5,
        -1.5,
        0,
        -1,
    ]).Coordinates.ToArray();

    [Theory]
    [InlineData("index,i,q\n0,1.5,0.25\n1,-1,2\n2,-0.5,-1.5\n3,0,-1\n")]
    [InlineData("1.5,0.25\n-1,2\n-0.5,-1.5\n0,-1")]
    [InlineData("1,1.5,0.25\n2,-1,2\n3,-0.5,-1.5\n4,0,-1")]
    [InlineData("1.5\t0.25\n-1.\t2.\n-.5\t-1.5\n0.\t-1.")]
    [InlineData("   1.5000000e+00   2.5000000e-01\n  -1.0e+00   2.0e+00\n  -5.0e-01  -1.5e+00\n   0.0e+00  -1.0e+00")]
    [InlineData("# Q I\n0.25 1.5\n2 -1\n-1.5 -0.5\n-1 0")]
    [InlineData("sep=;\nMy 4 points;;\n\nIndex;Real (V);Imag (V)\n0;1,5;0,25\n;;\n1;−1;2\n2;-0,5;-1,5\n3;0;-1")]
    [InlineData("\"i\",\"q\"\n\"1,5\",\"0,25\"\n\"-1\",\"2\"\n\"-0,5\",\"-1,5\"\n\"0\",\"-1\"")]
    [InlineData("1,5\t0,25\n-1\t2\n-0,5\t-1,5\n0\t-1")]
    [InlineData(",i,q,note\n0,1.5,0.25,a b\n1,-1,2,\n2,-0.5,-1.5,\n3,0,-1,")]
    [InlineData("i, q\n1.5, 0.25,\n-1, 2,\n-0.5, -1.5,\n0, -1,")]
    [InlineData("1.5+0.25i\n-1+2i\n-0.5-1.5i\n0-1i")]
    [InlineData("1.5+0.25i,-1+2i,-0.5-1.5i,-i")]
    [InlineData("   1.5000 + 0.2500i\n  -1.0000 + 2.0000i\n  -0.5000 - 1.5000i\n   0.0000 - 1.0000i")]
    [InlineData(" (1.5e+00+2.5e-01j)\n (-1e+00+2e+00j)\n (-5e-01+-1.5e+00j)\n -1e+00j")]
    [InlineData("1,5+0,25i\n-1+2i\n-0,5-1,5i\n-i")]
    [InlineData("1.5,-1,-0.5,0\n0.25,2,-1.5,-1")]
    [InlineData("0,1\n1.5,0.25\n-1,2\n-0.5,-1.5\n0,-1")]
    [InlineData(",0,1\n0,1.5,0.25\n1,-1,2\n2,-0.5,-1.5\n3,0,-1")]
    [InlineData("```csv\n１．５，０．２５\n－１，２\n-0.5,-1.5\n0,-1\n```")]
    [InlineData("% exported\n1.5 0.25;\n-1 2;\n-0.5 -1.5;\n0 -1")]
    [InlineData("i,x,y\n3,1.5,0.25\n2,-1,2\n1,-0.5,-1.5\n0,0,-1")]
    [InlineData("i,I,Q\n1,1.5,0.25\n2,-1,2\n3,-0.5,-1.5\n4,0,-1")]
    [InlineData("# I Q values\n0 1.5 0.25\n1 -1 2\n2 -0.5 -1.5\n3 0 -1")]
    [InlineData("name,point,power\na,1.5+0.25i,2.3\nb,-1+2i,5\nc,-0.5-1.5i,2.5\nd,-1i,1")]
    [InlineData("1.500,250e-3\n-1,2\n-500e-3,-1.500\n0,-1")]
    [InlineData("1.5+j0.25\n-1+j2\n-0.5-j1.5\n-j1")]
    [InlineData("1.5 + j0.25\n-1 + j*2\n-0.5-1i*1.5\n0 - 1*i")]
    [InlineData("1,5+j0,25\n-1,0+j2,0\n-0,5-j1,5\n0,0-j1,0")]
    [InlineData("APSK (1,3)\n(1.5,0.25)\n(-1,2)\n(-0.5,-1.5)\n(0,-1)")]
    [InlineData("(1.5,0.25) (-1,+2) (-5e-1,-1.5) (0,-1)")]
    [InlineData("[(1.5+0.25j), (-1+2j), (-0.5-1.5j), -1j]")]
    [InlineData("[np.complex128(1.5+0.25j), np.complex128(-1+2j), np.complex128(-0.5-1.5j), np.complex128(-1j)]")]
    [InlineData("array([ 1.5+0.25j, -1. +2.j  , -0.5-1.5j ,\n  -0. -1.j  ], dtype=complex64)")]
    [InlineData("[ 1.5+0.25j -1. +2.j   -0.5-1.5j \n -0. -1.j  ]")]
    [InlineData("[[ 1.5   0.25]\n [-1.    2.  ]\n [-0.5  -1.5 ]\n [ 0.   -1.  ]]")]
    [InlineData("[[1.5, -1, -0.5, 0], [0.25, 2, -1.5, -1]]")]
    [InlineData("# mine\npoints = [(1.5, 0.25), (-1, 2),\n  (-0.5, -1.5), (np.float64(0), np.float64(-1))]")]
    [InlineData("X = [1.5 0.25; -1 2; ...\n -0.5 -1.5\n 0 -1];")]
    [InlineData("X = [1.5+0.25i -1+2i ...\n -0.5-1.5i -1i].';")]
    [InlineData("# Phase noise was on\n1.5 0.25\n-1 2\n-0.5 -1.5\n0 -1")]
    [InlineData("a,b,idx\n1.5,0.25,2\n-1,2,4\n-0.5,-1.5,1\n0,-1,3")]
    public void The_same_points_are_read_however_they_were_saved(string text)
    {
        Constellation read = ConstellationCsv.Parse(text, "c.csv");

        Assert.Equal(Expected, read.Coordinates.ToArray());
        Assert.Null(read.Labels);
    }

    [Theory]
    [InlineData("index,i,q,bits\n0,1.5,0.25,01\n1,-1,2,11\n2,-0.5,-1.5,00\n3,0,-1,10")]
    [InlineData("index;i;q;bits\n0;1,5;0,25;1\n1;-1;2;11\n2;-0,5;-1,5;0\n3;0;-1;10")]
    [InlineData("Label,I,Q\n'01,1.5,0.25\n=\"11\",-1,2\n0.0,-0.5,-1.5\n1.0e+01,0,-1")]
    [InlineData("1.5+0.25i,01\n-1+2i,11\n-0.5-1.5i,00\n-1i,10")]
    [InlineData("i,q,label\n1.5,0.25,1\n-1,2,3\n-0.5,-1.5,0\n0,-1,2")]
    [InlineData("point,label\n1.5+0.25i,2\n-1+2i,4\n-0.5-1.5i,1\n-1i,3")]
    [InlineData("i,q,b1,b0\n1.5,0.25,0,1\n-1,2,1,1\n-0.5,-1.5,0,0\n0,-1,1,0")]
    [InlineData("i,q,bits\n1.5,0.25,0 1\n-1,2.0,[1 1]\n-0.5,-1.5,0b00\n0.0,-1,\"[1, 0]\"")]
    [InlineData("1.5 0.25 0 1\n-1 2 1 1\n-0.5 -1.5 0 0\n0 -1 1 0")]
    [InlineData("1,1.5,0.25,2\n2,-1,2,4\n3,-0.5,-1.5,1\n4,0,-1,3")]
    [InlineData("01 1.5 0.25\n11 -1 2\n00 -0.5 -1.5\n10 0 -1")]
    [InlineData("i,1.5,-1,-0.5,0\nq,0.25,2,-1.5,-1\nlabel,1,3,0,2")]
    [InlineData("(1.5,0.25) 0x1\n(-1,2) 0x3\n(-0.5,-1.5) 0x0\n(0,-1) 0x2")]
    [InlineData("1.5 0.25 0.1 01\n-1 2 0.2 11\n-0.5 -1.5 0.3 00\n0 -1 0.4 10")]
    public void Labels_are_bits_or_integers_from_0_or_1(string text)
    {
        Constellation read = ConstellationCsv.Parse(text, "c.csv");

        Assert.Equal(Expected, read.Coordinates.ToArray());
        Assert.Equal([1, 3, 0, 2], read.Labels);
    }

    [Theory]
    [InlineData("", "holds no numbers")]
    [InlineData("i,q\n1,1\n-1,1", "4 to 1024 points")]
    [InlineData("i,q\n1,1\nNaN,1\n1,-1\n-1,-1", "line 3: 'NaN' is not a finite number")]
    [InlineData("i,q\n1,1\n-1\n1,-1\n-1,-1", "line 3: column 2 is empty")]
    [InlineData("i,q\nabc,1\n1,1\n-1,1\n1,-1\n-1,-1", "line 2: 'abc'")]
    [InlineData("i,q\nNaN,NaN\n1,1\n-1,1\n1,-1\n-1,-1", "line 2: 'NaN'")]
    [InlineData("i,q\n#N/A,#N/A\n1,1\n-1,1\n1,-1\n-1,-1", "line 2: '#N/A'")]
    [InlineData("1,1\n-1,1\n#DIV/0!,2\n1,-1\n-1,-1", "line 3: '#DIV/0!'")]
    [InlineData("1,x\n1,1\n-1,1\n1,-1\n-1,-1", "line 1: 'x'")]
    [InlineData("i,q\n0,0\n0,0\n0,0\n0,0", "not all zero")]
    [InlineData("i,q\n1,5,0,25\n-1,5,0,25\n1,5,-0,25\n-1,5,-0,25", "decimal commas")]
    [InlineData("1,2,3,4\n-1,2,3,4\n1,-2,3,4\n1,2,-3,4", "4-D")]
    [InlineData("x,y,z,w\n1,2,3,4\n-1,2,3,4\n1,-2,3,4\n1,2,-3,4", "4-D")]
    [InlineData("i,q,i2,q2\n1,2,3,4\n-1,2,3,4\n1,-2,3,4\n1,2,-3,4", "4-D")]
    [InlineData("1+i,1-i\n1-i,1-i\n1+i,-1-i\n1-i,1+i", "4-D")]
    [InlineData("1,2,0.5\n-1,2,0.5\n1,-2,0.5\n-1,-2,0.25", "cannot tell which")]
    [InlineData("level,prob\n-3,10\n-1,40\n1,40\n3,10", "column 2 holds probabilities")]
    [InlineData("-3 0.1\n-1 0.4\n1 0.4\n3 0.1", "column 2 holds probabilities")]
    [InlineData("-3 0.1 0\n-1 0.4 1\n1 0.4 3\n3 0.1 2", "column 2 holds probabilities")]
    [InlineData("mag (dB),deg\n0,0\n0,90\n3,180\n3,270", "in dB")]
    [InlineData("radius,points,degrees\n1,4,45\n2,12,15\n3,20,9\n4,28,0", "table of rings")]
    [InlineData("[1+1j, 1-1j, ..., -1+1j, -1-1j]", "'...' is not a finite number")]
    [InlineData("[1+1j, 1-1j,\n oops, -1+1j, -1-1j]", "line 2: 'oops'")]
    [InlineData("i,q,label\n1,1,0\n-1,1,1\n1,-1,2\n-1,-1,4", "line 5: '4' is not a label of 2 bits")]
    [InlineData("0,1.5\n1,-1\n2,0.5\n3,2", "cannot tell which")]
    [InlineData("index,i,q\n0,1,1\n1,-1,1\n2,1,-1\n3,-1,-1\nSumme,0,0", "line 6: this looks like a total")]
    [InlineData("index,i,q\n0,1,1\n1,-1,1\n2,1,-1\n3,-1,-1\n,0,0", "line 6: this looks like a total")]
    [InlineData("name,i,q\na,1,1\nb,-1,1\nc,1,-1\nd,-1,-1\nMean:,0,0", "line 6: this looks like a total")]
    [InlineData("i,q,bits\n,1,00\n,2,01\n,-1,10\n,-2,11", "'q' and 'bits' are not I and Q")]
    [InlineData("radius,phase\n1,0\n1,1.57\n1,3.14\n1,4.71", "'radius' and 'phase'")]
    [InlineData("i,q,bits\n1,1,0\n-1,1,1\n1,-1,2\n-1,-1,11", "line 4: '2' is not a label of 2 bits")]
    [InlineData("i,q,bits\n1,1,00\n-1,1,01\n1,-1,1\n-1,-1,11", "line 4: the label 1 is also on line 3")]
    [InlineData("phase,radius\n0,1\n1.57,1\n3.14,1\n4.71,1", "look polar")]
    [InlineData("i,q\n346,822\n330,\"-1,303\"\n-905,446\n-537,581", "line 3: '-1,303' may have a thousands separator")]
    [InlineData("346;822\n330;-1.303\n-905;446\n-537;581", "line 2: '-1.303' may have a thousands separator")]
    [InlineData("start,trained\n1+i,1-i\n1-i,1-i\n1+i,-1-i\n1-i,1+i", "choose among start, trained")]
    public void What_could_be_misread_is_refused(string text, string saying) =>
        Assert.Contains(
            saying,
            Assert.Throws<BadInputException>(() => ConstellationCsv.Parse(text, "c.csv")).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("a,b,c,d\n9,1.5,0.25,7\n8,-1,2,7\n9,-0.5,-1.5,6\n9,0,-1,5", "B,c")]
    [InlineData("start,trained\n1+i,1.5+0.25i\n1-i,-1+2i\n-1+i,-0.5-1.5i\n-1-i,-i", "trained")]
    public void Columns_are_chosen_by_heading(string text, string name) =>
        Assert.Equal(Expected, Read(text, name).Constellation.Coordinates.ToArray());

    [Theory]
    [InlineData("i,q\n10,0\n7.071,7.071\n0,10\n-7.071,7.071", "")]
    [InlineData("index,i,q\n0,1,1\n1,-1,1\n2,1,-1\n3,-1,-1\n4,0,0", "")]
    [InlineData("Q_V,I_V\n1,1\n-1,1\n1,-1\n-1,-1", "columns 1 and 2 of c.csv, under 'Q_V' and 'I_V'")]
    [InlineData("x,y,i,q\n5,5,1,1\n5,6,-1,1\n6,5,1,-1\n6,6,-1,-1", "the columns 'i' and 'q'")]
    [InlineData("0,1\n1,1\n-1,1\n1,-1\n-1,-1\n2,0\n0,2", "7 points, on lines 1 to 7")]
    [InlineData("i,q\n1,1\n-1,1\n1,1\n-1,-1", "the same point on lines 2 and 4")]
    [InlineData("# Four points, with Gray order\n1 1\n-1 1\n1 -1\n-1 -1", "")]
    [InlineData("% QPSK, by hand, unit power\n1,1\n-1,1\n1,-1\n-1,-1", "")]
    [InlineData("i,q,p\n1,1,0.25\n-1,1,0.25\n1,-1,0.25\n-1,-1,0.25", "")]
    [InlineData("1+1i\n1+3i\n3+1i\n3+3i", "lie in one quadrant")]
    [InlineData("1 0.79\n1 2.36\n2 -0.79\n2 -2.36", "not as radius and angle")]
    [InlineData("i,q,rank\n1,1,2\n-1,1,4\n1,-1,1\n-1,-1,3", "give --labels c.csv:rank")]
    [InlineData("i,q,seen\n1,1,210\n-1,1,400\n1,-1,17\n-1,-1,35", "Column 'seen' of c.csv is not used")]
    [InlineData("i,q,logprob\n1,1,-1\n-1,1,-2\n1,-1,-3\n-1,-1,-3", "may hold probabilities")]
    public void A_doubtful_reading_is_noted_and_a_plain_one_is_not(string text, string noting)
    {
        IReadOnlyList<string> notes = Read(text, null).Notes;

        Assert.Equal(noting == "" ? 0 : 1, notes.Count);
        Assert.Contains(noting, string.Concat(notes), StringComparison.Ordinal);
    }

    [Fact]
    public void An_index_does_not_pass_for_labels()
    {
        using ArrayFile file = Open("index,label\n0,\n1,\n2,\n3,");

        Assert.Contains(
            "an index and no labels",
            Assert.Throws<BadInputException>(() => LabelSearch.Require(file, null, 4)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Our_own_file_reads_back_to_the_last_bit() =>
        Gen.Int[4, 256]
            .SelectMany(order => Gen.Double[-3, 3].Array[2 * order])
            .SampleSeeded(30, coordinates =>
            {
                var written = new Constellation(coordinates);
                Assert.Equal(
                    written.Coordinates.ToArray(),
                    ConstellationCsv.Parse(ConstellationCsv.Format(written), "c.csv").Coordinates.ToArray()
                );
            });

    [Fact]
    public void Labels_are_written_most_significant_first() =>
        Assert.Equal(
            "index,i,q,bits\n0,1,0,10\n1,0,1,00\n2,-1,0,01\n3,0,-1,11\n",
            ConstellationCsv.Format(new Constellation([2, 0, 0, 2, -2, 0, 0, -2], [2, 0, 1, 3]))
        );

    [PeerFact("python:numpy")]
    public void What_numpy_saves_is_read() =>
        AssertPeerFilesRead(
            PeerScript.Python,
            "import numpy as n; c = n.array([1.5+.25j, -1+2j, -.5-1.5j, -1j]); n.savetxt('a', c); "
                + "n.savetxt('b', n.c_[c.real, c.imag], header='i q'); c.tofile('c', sep=',')"
        );

    [PeerFact("octave")]
    public void What_octave_saves_is_read() =>
        AssertPeerFilesRead(
            PeerScript.Octave,
            "c = [1.5+.25i; -1+2i; -.5-1.5i; -1i]; csvwrite('a', c); m = [real(c), imag(c)]; save('-ascii', "
                + "'b', 'm'); save('c', 'm')"
        );

    private static ArrayFile Open(string text) =>
        ArrayFile.Open(new MemoryStream(Encoding.UTF8.GetBytes(text)), "c.csv", ConstellationFile.Limits);

    private static ConstellationFile Read(string text, string name)
    {
        using ArrayFile file = Open(text);
        return ConstellationFile.Read(file, name, null);
    }

    private static void AssertPeerFilesRead(Func<TempFolder, string, string> peer, string script)
    {
        using var folder = new TempFolder();
        peer(folder, script);

        Assert.All(["a", "b", "c"], name =>
            Assert.Equal(Expected, ConstellationFile.Load(folder[name]).Constellation.Coordinates.ToArray())
        );
    }

    [Theory]
    [InlineData(16, true)]
    [InlineData(12, false)]
    [InlineData(1024, true)]
    public void Probabilities_are_the_last_column_and_come_back_to_the_bit(int order, bool isLabelled)
    {
        Constellation shaped = MaxwellBoltzmann.Shape(Qam.Create(order), 1.1);

        string text = ConstellationCsv.Format(shaped);

        Assert.StartsWith(isLabelled ? "index,i,q,bits,p\n" : "index,i,q,p\n", text, StringComparison.Ordinal);
        Assert.Equal(text, ConstellationCsv.Format(ConstellationCsv.Parse(text, "c.csv")));
    }
}
