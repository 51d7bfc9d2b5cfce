using System.Numerics;

namespace LabCkf.Files;

internal enum ArrayKind
{
    Real,
    Complex,

    /// <summary>Whole numbers. NumPy gets them as int64, so that they can index; MATLAB computes in double.</summary>
    Integer,

    /// <summary>Character codes. The last axis runs along a string.</summary>
    Text,
}

/// <summary>A named array of numbers. The last index runs fastest, whichever order its file uses.</summary>
/// <param name="Shape">Empty for a scalar. MATLAB's arrays always have two axes or more.</param>
/// <param name="Imaginary">Null unless <paramref name="Kind"/> is complex.</param>
internal sealed record NumericArray(string Name, ArrayKind Kind, int[] Shape, double[] Real, double[]? Imaginary = null)
{
    /// <summary>Its values came from 32-bit floats, and a compressed MAT-file stores them as such.</summary>
    public bool IsSingle { get; init; }

    public int Length => Real.Length;

    public Complex this[int index] => new(Real[index], Imaginary?[index] ?? 0);

    public static NumericArray Scalar(string name, double value) => new(name, ArrayKind.Real, [], [value]);

    public static NumericArray Vector(string name, IEnumerable<double> values) =>
        Flat(name, ArrayKind.Real, [.. values]);

    public static NumericArray Integers(string name, IEnumerable<long> values) =>
        Flat(name, ArrayKind.Integer, [.. values.Select(value => (double)value)]);

    public static NumericArray Text(string name, string text) =>
        Flat(name, ArrayKind.Text, [.. text.Select(character => (double)character)]);

    public static NumericArray ComplexVector(string name, IReadOnlyCollection<Complex> values) =>
        new(
            name,
            ArrayKind.Complex,
            [values.Count],
            [.. values.Select(value => value.Real)],
            [.. values.Select(value => value.Imaginary)]
        );

    /// <summary>From values whose first index runs fastest, as MATLAB and Fortran keep them.</summary>
    public static NumericArray FromColumnMajor(
        string name,
        ArrayKind kind,
        int[] shape,
        double[] real,
        double[]? imaginary
    )
    {
        NumericArray stored = new(name, kind, [.. shape.Reverse()], real, imaginary);
        return stored.Transposed();
    }

    public NumericArray Reshaped(params int[] shape) =>
        shape.Aggregate(1L, (count, size) => count * size) == Length
            ? this with
            {
                Shape = shape,
            }
            : throw new ArgumentException(
                $"{Name} has {Length} values, which do not fill {string.Join('×', shape)}.",
                nameof(shape)
            );

    /// <summary>With the order of its axes reversed.</summary>
    public NumericArray Transposed() =>
        this with
        {
            Shape = [.. Shape.Reverse()],
            Real = Transpose(Real),
            Imaginary = Imaginary is null ? null : Transpose(Imaginary),
        };

    private static NumericArray Flat(string name, ArrayKind kind, double[] values) =>
        new(name, kind, [values.Length], values);

    private double[] Transpose(double[] values)
    {
        int[] sizes = [.. Shape.Where(size => size != 1)];
        if (sizes.Length < 2)
        {
            return values;
        }

        double[] turned = new double[values.Length];
        for (int from = 0; from < values.Length; from++)
        {
            int to = 0;
            for (int axis = sizes.Length - 1, rest = from; axis >= 0; rest /= sizes[axis--])
            {
                to = (to * sizes[axis]) + (rest % sizes[axis]);
            }

            turned[to] = values[from];
        }

        return turned;
    }
}
