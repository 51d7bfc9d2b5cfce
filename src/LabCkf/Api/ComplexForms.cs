using System.Numerics;

namespace LabCkf.Api;

/// <summary>Users hold complex numbers, and the kernels hold I and Q apart.</summary>
internal static class ComplexForms
{
    public static Complex[] ToPoints(this Constellation constellation) => [.. Enumerable.Range(0, constellation.Order).Select(point => constellation[point])];

    public static Constellation ToConstellation(this IReadOnlyList<Complex> points, IReadOnlyList<int>? labels = null) =>
        new([.. points.SelectMany(point => new[] { point.Real, point.Imaginary })], labels);

    public static Complex[] ToSamples(this ReceivedFrame frame) => [.. frame.I.Zip(frame.Q, (i, q) => new Complex(i, q))];

    public static ReceivedFrame ToFrame(this Complex[] samples) =>
        new(Array.ConvertAll(samples, sample => (float)sample.Real), Array.ConvertAll(samples, sample => (float)sample.Imaginary));
}
