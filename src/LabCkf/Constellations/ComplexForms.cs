using System.Numerics;

namespace LabCkf;

/// <summary>Between complex numbers and the kernels' form, which holds I and Q apart.</summary>
internal static class ComplexForms
{
    public static Complex[] ToPoints(this Constellation constellation) =>
        [.. Enumerable.Range(0, constellation.Order).Select(point => constellation[point])];

    /// <summary>(i₀, q₀, i₁, q₁ …), unscaled.</summary>
    public static double[] ToCoordinates(this IEnumerable<Complex> points) =>
        [.. points.SelectMany(point => new[] { point.Real, point.Imaginary })];

    public static Constellation ToConstellation(this IEnumerable<Complex> points, IReadOnlyList<int>? labels = null) =>
        new(points.ToCoordinates(), labels);

    public static Complex[] ToSamples(this ReceivedFrame frame) =>
        [.. frame.I.Zip(frame.Q, (i, q) => new Complex(i, q))];

    public static ReceivedFrame ToFrame(this Complex[] samples) =>
        new(
            Array.ConvertAll(samples, sample => (float)sample.Real),
            Array.ConvertAll(samples, sample => (float)sample.Imaginary)
        );
}
