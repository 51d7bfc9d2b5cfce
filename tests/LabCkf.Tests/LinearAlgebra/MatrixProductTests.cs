using CsCheck;
using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LabCkf.Tests;

public class MatrixProductTests
{
    // Either side of a tile (6 × 32), a block (192 × 128 or 256) and a slab (384).
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(5, 31, 2)]
    [InlineData(6, 32, 1)]
    [InlineData(7, 33, 47)]
    [InlineData(193, 257, 19)]
    [InlineData(13, 421, 385)]
    [InlineData(199, 65, 769)]
    public void Every_form_matches_MathNet(int rows, int columns, int depth)
    {
        for (int form = 0; form < 8; form++)
        {
            AssertMatchesMathNet(rows, columns, depth, (ProductForm)form);
        }
    }

    [Fact]
    public void Random_shapes_match_MathNet() =>
        Gen.Select(Gen.Int[1, 70], Gen.Int[1, 70], Gen.Int[1, 70], Gen.Int[0, 7])
            .SampleSeeded(100, (rows, columns, depth, form) =>
                AssertMatchesMathNet(rows, columns, depth, (ProductForm)form)
            );

    [Fact]
    public async Task One_thread_gives_the_same_bits_as_many()
    {
        Matrix32 a = TestMatrices.Random(500, 800, 1),
            b = TestMatrices.Random(800, 600, 2);
        double[] Multiply()
        {
            var c = new Matrix32(500, 600);
            MatrixProduct.Add(c, 1, a, b);
            return c.ToMathNet().ToRowMajorArray();
        }

        Assert.Equal(await Task.Run(Multiply), await TestMatrices.OnOneThread(Multiply));
    }

    [Fact]
    public void Shapes_that_do_not_fit_are_refused()
    {
        Assert.Throws<ArgumentException>(() =>
            MatrixProduct.Add(new Matrix32(2, 2), 1, new Matrix32(2, 3), new Matrix32(4, 2))
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => new Matrix32(4, 4).Block(2, 2, 2, 3));
    }

    [Fact]
    public void A_transposed_copy_matches_MathNet()
    {
        Matrix32 source = TestMatrices.Random(270, 150, 1).Block(1, 2, 261, 131),
            target = new(131, 261);
        source.CopyTransposedTo(target);
        Assert.Equal(source.ToMathNet().Transpose(), target.ToMathNet());
    }

    private static void AssertMatchesMathNet(int rows, int columns, int depth, ProductForm form)
    {
        bool transposed = form.HasFlag(ProductForm.TransposeA);
        Matrix32 a = transposed ? TestMatrices.Random(depth, rows, 1) : TestMatrices.Random(rows, depth, 1);
        Matrix32 b = TestMatrices.Random(depth + 1, columns + 3, 2).Block(1, 3, depth, columns);
        Matrix<double> product =
            (transposed ? a.ToMathNet().Transpose() : a.ToMathNet())
            * (form.HasFlag(ProductForm.UpperB) ? b.ToMathNet().UpperTriangle() : b.ToMathNet());

        // C sits inside a larger matrix, whose border must not change.
        Matrix<double> before = TestMatrices.Random(rows + 8, columns + 40, 3).ToMathNet(),
            expected = before.Clone();
        expected.SetSubMatrix(
            1,
            1,
            before.SubMatrix(1, rows, 1, columns)
                - (0.5 * (form.HasFlag(ProductForm.UpperC) ? product.UpperTriangle() : product))
        );
        Matrix32 wide = before.ToSingles(),
            native = before.ToSingles();
        BlockedProduct<Lanes512>.Add(wide.Block(1, 1, rows, columns), -0.5f, a, b, form);
        BlockedProduct<LanesNative>.Add(native.Block(1, 1, rows, columns), -0.5f, a, b, form);

        TestMatrices.AssertClose(expected, wide.ToMathNet(), 1e-7 * (depth + 4));
        TestMatrices.AssertClose(expected, native.ToMathNet(), 1e-7 * (depth + 4));
    }
}
