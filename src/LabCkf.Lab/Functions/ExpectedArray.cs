using System.Numerics.Tensors;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>What a user's function must return.</summary>
/// <param name="Meaning">Completes "Return ...".</param>
/// <param name="Shape">Axes of length 1 do not count, so a row is as good as a column.</param>
internal sealed record ExpectedArray(ElementType Type, int[] Shape, string Meaning)
{
    // Far beyond any signal, yet its square still fits single precision.
    private const float LargestSample = 1e9f;

    /// <summary>The last axis may be longer, as a scope rounds its record up.</summary>
    public bool MayBeLonger { get; init; }

    /// <summary>As darkness is, in dBm.</summary>
    public bool MayBeInfinite { get; init; }

    public static ExpectedArray Number(string meaning) => new(ElementType.Float64, [], meaning);

    /// <returns>Null if it can be used. Otherwise, words to follow the function's name.</returns>
    /// <param name="columnMajor">Whether the user writes shapes in the reverse order.</param>
    public string? ProblemWith(EngineArray? value, bool columnMajor)
    {
        string Words(int[] shape) =>
            Squeezed(shape) is [_, ..] axes
                ? string.Join(" x ", columnMajor ? axes.Reverse() : axes) + " values"
                : "one number";
        string wanted = MayBeLonger ? $"at least {Words(Shape)}" : Words(Shape);
        string? problem =
            value is null ? "nothing"
            : !HasShape(Squeezed(value.Shape)) ? $"{Words(value.Shape)}, not {wanted}"
            : value.Type != Type ? $"{(value.IsComplex ? "complex" : "real")} numbers"
            : NonFinite(value);
        return problem is null ? null : $"returned {problem}. Return {Meaning}.";
    }

    private static int[] Squeezed(int[] shape) => [.. shape.Where(length => length != 1)];

    private string? NonFinite(EngineArray value)
    {
        // NaN is the largest of all to MaxMagnitude.
        double largest =
            value.Type == ElementType.Float64
                ? TensorPrimitives.MaxMagnitude<double>(value.Values<double>())
                : TensorPrimitives.MaxMagnitude<float>(value.Values<float>());
        return double.IsNaN(largest) ? "NaN"
            : double.IsInfinity(largest) && !MayBeInfinite ? "an infinite value"
            : value.Type != ElementType.Float64 && Math.Abs(largest) > LargestSample ? Invariant($"{largest:G3}")
            : null;
    }

    private bool HasShape(int[] shape)
    {
        int[] wanted = Squeezed(Shape);
        return MayBeLonger && shape.Length == wanted.Length
            ? shape.AsSpan(..^1).SequenceEqual(wanted.AsSpan(..^1)) && shape[^1] >= wanted[^1]
            : shape.SequenceEqual(wanted);
    }
}
