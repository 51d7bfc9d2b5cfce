using System.Numerics;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class ArrayFileTests : IDisposable
{
    private static readonly double[] Counting = [.. Enumerable.Range(0, 24).Select(n => (double)n)];

    private static readonly NumericArray[] Samples =
    [
        NumericArray.Vector("cube", Counting).Reshaped(2, 3, 4),
        NumericArray.ComplexVector("z", [new(1, -2), new(0.1, 1e-300), new(3, 0)]),
        NumericArray.Integers("whole", [-1, 2, 1L << 40]),
        NumericArray.Scalar("gain", 0.25),
        NumericArray.Text("activation", "relu"),
        NumericArray.Vector("nothing", []),
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PeerFact("python:scipy", "python:h5py")]
    public void Every_layout_that_python_saves_gives_the_same_values()
    {
        PeerScript.Python(
            _folder,
            PeerScript.Preamble
                + """
                a = np.arange(24).reshape(2, 3, 4)
                z = a - 1j * (a + 0.5)
                for t in 'f2 f4 f8 >f8 >f4 i1 i2 >i2 i4 i8 u1 u2 >u4 u8'.split():
                    np.save('real-' + t.replace('>', 'big'), a.astype(t))
                np.save('real-fortran', np.asfortranarray(a))
                np.lib.format.write_array(open('real-v3.npy', 'wb'), a, version=(3, 0))
                np.save('complex-single', z.astype('c8'))
                np.save('complex-big-fortran', np.asfortranarray(z.astype('>c16')))
                for name, x in ('real', a * 1.0), ('real-int', a.astype('i2')), ('complex', z):
                    np.savez(name, x=x)
                    np.savez_compressed(name + '-packed', x=x)
                    sio.savemat(name + '.mat', {'x': x})
                    sio.savemat(name + '-struct.mat', {'s': {'note': 'é', 'none': [], 'in': {'x': x}, 'after': 1}}, do_compression=True)
                    save73(name + '-73.mat', {'x': x})
                    save73(name + '-73-struct.mat', {'s': {'x': x}}, compression='gzip', chunks=(3, 2, 1))
                """
        );

        AssertAllCount(atLeast: 36);
    }

    [PeerFact("octave")]
    public void Every_layout_that_octave_saves_gives_the_same_values()
    {
        PeerScript.Octave(
            _folder,
            """
            a = permute(reshape(0:23, 4, 3, 2), [3 2 1]); c = {1, 'two'}; t = 'text'; p = sparse(eye(3));
            x = a; save -v6 real-6.mat c x p; save -v7 real-7.mat t c p x; save real-text.mat t x c;
            x = int8(a); save -v7 real-int.mat x; save real-int-text.mat x;
            x = single(a - 1i * (a + 0.5)); save -v7 complex.mat x; save complex-text.mat x;
            s.c = c; s.x = x; save -v7 complex-struct.mat s;
            """
        );

        AssertAllCount(atLeast: 8);
    }

    // SciPy's package carries files that MATLAB 5.3 to 7.4 saved, big-endian and HDF5 ones among them.
    [PeerFact("python:scipy.io.matlab.tests")]
    public void What_matlab_itself_saved_gives_the_values_that_scipy_reads()
    {
        string[] paths = PeerScript
            .Python(
                _folder,
                """
                import glob, os, numpy as np, scipy.io as sio
                data = os.path.join(os.path.dirname(sio.matlab.__file__), 'tests', 'data', 'test')
                for kind in '3dmatrix', 'complex', 'double', 'matrix', 'minus', 'hdf5':
                    for path in glob.glob(data + kind + '_[5-7]*.mat'):
                        twin = 'double' if kind == 'hdf5' else kind
                        np.save(os.path.basename(path), sio.loadmat(path.replace('testhdf5', 'testdouble'))['test' + twin])
                        print(path)
                """
            )
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

        Assert.InRange(paths.Length, 21, 100);
        Assert.All(paths, path =>
        {
            using ArrayFile matlab = ArrayFile.Open(path),
                scipy = ArrayFile.Open(_folder[Path.GetFileName(path) + ".npy"]);
            NumericArray read = matlab.Read(matlab.Entries.Single()),
                expected = scipy.Read(scipy.Entries.Single());
            Assert.Equal(expected.Shape, read.Shape);
            Assert.Equal(expected.Real, read.Real);
            Assert.Equal(expected.Imaginary, read.Imaginary);
        });
    }

    [PeerFact("python:scipy")]
    public void Numpy_and_scipy_load_what_we_write()
    {
        ArrayWriter.Write(_folder["a.npz"], Samples);
        ArrayWriter.Write(_folder["a.mat"], Samples);
        ArrayWriter.Write(_folder["a.npy"], [Samples[0]]);

        Assert.Equal(
            "int64",
            PeerScript
                .Python(
                    _folder,
                    """
                    import numpy as np, scipy.io as sio
                    for d in np.load('a.npz'), sio.loadmat('a.mat', squeeze_me=True):
                        assert np.array_equal(d['cube'], np.arange(24).reshape(2, 3, 4)) and np.array_equal(d['cube'], np.load('a.npy'))
                        assert list(d['z']) == [1 - 2j, 0.1 + 1e-300j, 3] and list(d['whole']) == [-1, 2, 2**40]
                        assert d['gain'] == 0.25 and d['activation'] == 'relu' and d['nothing'].size == 0
                    print(np.load('a.npz')['whole'].dtype)
                    """
                )
                .Trim()
        );
    }

    [PeerFact("octave")]
    public void Octave_loads_what_we_write()
    {
        ArrayWriter.Write(_folder["a.mat"], Samples);

        Assert.Equal(
            "relu",
            PeerScript
                .Octave(
                    _folder,
                    """
                    load a.mat; assert(cube, permute(reshape(0:23, 4, 3, 2), [3 2 1])); assert(z, [1-2i; 0.1+1e-300i; 3]);
                    assert(whole, [-1; 2; 2^40]); assert(gain, 0.25); assert(isempty(nothing)); disp(activation)
                    """
                )
                .Trim()
        );
    }

    [Fact]
    public void A_csv_has_real_columns_and_every_digit()
    {
        ArrayWriter.Write(_folder["a.csv"], [Samples[1], NumericArray.Vector("w", Counting[..6]).Reshaped(3, 2)]);

        Assert.Equal("z_i,z_q,w_0,w_1\n1,-2,0,1\n0.1,1E-300,2,3\n3,0,4,5\n", File.ReadAllText(_folder["a.csv"]));
    }

    [Theory]
    [InlineData("My capture\nsent;received;note\n1+2i;0,5;a\n3;-1,5;b\n", "sent", "received")]
    [InlineData("(1+2j) 0.5\n(3+0j) -1.5\n", "column 1", "column 2")]
    [InlineData("1+2i,3,0,0\n0.5,-1.5,0,0\n", "row 1", "row 2")]
    public void A_table_gives_one_array_a_column_or_long_row(string text, string first, string second)
    {
        File.WriteAllText(_folder["t.csv"], text);
        using var file = ArrayFile.Open(_folder["t.csv"]);
        NumericArray complex = file.Read(file.Find(first)),
            real = file.Read(file.Find(second.ToUpperInvariant()));

        Assert.Equal([new Complex(1, 2), 3, 0.5, -1.5], [complex[0], complex[1], real[0], real[1]]);
        Assert.Equal((ArrayKind.Complex, ArrayKind.Real), (complex.Kind, real.Kind));
    }

    [Theory]
    [InlineData("a,b\n1,2\n3,x\n5,6", "b cannot be read at line 3: 'x' is not a finite number")]
    [InlineData("a,b\n1,2\n3,\n5,6", "b has an empty cell before line 4")]
    [InlineData("a,c\n1,2", "has no array 'b'. It holds a (1), c (1)")]
    public void A_faulty_column_is_refused_when_it_is_read(string text, string saying)
    {
        File.WriteAllText(_folder["t.csv"], text);
        using var file = ArrayFile.Open(_folder["t.csv"]);

        Assert.Equal(1, file.Read(file.Find("a")).Real[0]);
        Assert.Contains(
            saying,
            Assert.Throws<BadInputException>(() => file.Read(file.Find("b"))).Message,
            StringComparison.Ordinal
        );
    }

    private void AssertAllCount(int atLeast)
    {
        string[] paths = Directory.GetFiles(_folder.Root);
        Assert.InRange(paths.Length, atLeast, 100);
        Assert.All(paths, path =>
        {
            using var file = ArrayFile.Open(path);
            NumericArray array = file.Read(file.Entries.Single(entry => entry.Length == 24));
            Assert.Equal([2, 3, 4], array.Shape);
            Assert.Equal(Counting, array.Real);
            Assert.Equal(
                Path.GetFileName(path).StartsWith("complex", StringComparison.Ordinal)
                    ? Counting.Select(n => -n - 0.5)
                    : null,
                array.Imaginary
            );
        });
    }
}
