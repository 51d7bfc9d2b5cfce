using MathNet.Numerics;

namespace LabCkf;

/// <summary>Iterative polar modulation: the least-squared-error polar quantiser of a circular Gaussian.</summary>
internal static class Ipm
{
    private const int Iterations = 300;

    public static Constellation Create(int order)
    {
        Rings best = Enumerable
            .Range(1, (int)Math.Ceiling(Math.Sqrt(order)))
            .Select(count => Design(order, count))
            .Where(rings => rings.Sizes.All(size => size >= 1))
            .MaxBy(rings => rings.CapturedPower)!;
        return new Constellation([
            .. best.Sizes.Zip(best.Radii).SelectMany(ring => Ring((int)ring.First, ring.Second)),
        ]);
    }

    private static IEnumerable<double> Ring(int size, double radius) =>
        Enumerable
            .Range(0, size)
            .Select(point => double.SinCosPi(((2.0 * point) + 1) / size))
            .SelectMany(angle => new[] { radius * angle.CosPi, radius * angle.SinPi });

    // Ring sizes first move freely, then are rounded and held while the radii settle.
    private static Rings Design(int order, int count)
    {
        double[] borders = [.. Enumerable.Range(0, count).Select(ring => 2.2 * ring / count), double.PositiveInfinity];
        double[] sizes = [.. Enumerable.Repeat((double)order / count, count)],
            radii = new double[count],
            shares = new double[count];
        for (int iteration = 0; iteration < 2 * Iterations; iteration++)
        {
            for (int ring = 0; ring < count; ring++)
            {
                shares[ring] =
                    Math.Exp(-borders[ring] * borders[ring]) - Math.Exp(-borders[ring + 1] * borders[ring + 1]);
                radii[ring] =
                    Trig.Sinc(1 / sizes[ring])
                    * (MomentBeyond(borders[ring]) - MomentBeyond(borders[ring + 1]))
                    / shares[ring];
            }

            for (int ring = 1; ring < count; ring++)
            {
                double inner = radii[ring - 1],
                    outer = radii[ring];
                borders[ring] =
                    ((outer * outer) - (inner * inner))
                    / (2 * ((outer * Trig.Sinc(1 / sizes[ring])) - (inner * Trig.Sinc(1 / sizes[ring - 1]))));
            }

            if (iteration < Iterations)
            {
                double[] wanted = [.. radii.Zip(shares, (radius, share) => Math.Cbrt(radius * radius * share))];
                sizes = [.. wanted.Select(weight => order * weight / wanted.Sum())];
            }
            else if (iteration == Iterations)
            {
                sizes = RoundKeepingSum(sizes, order);
            }
        }

        // A quantiser's squared error is the source's power less the power of its output.
        return new Rings(sizes, radii, radii.Zip(shares, (radius, share) => radius * radius * share).Sum());
    }

    /// <summary>∫ r·2r·exp(−r²) dr from the radius outwards.</summary>
    private static double MomentBeyond(double radius) =>
        double.IsInfinity(radius)
            ? 0
            : (radius * Math.Exp(-radius * radius)) + (Math.Sqrt(Math.PI) / 2 * SpecialFunctions.Erfc(radius));

    private static double[] RoundKeepingSum(double[] sizes, int total)
    {
        double[] rounded = [.. sizes.Select(Math.Floor)];
        foreach (
            int ring in Enumerable
                .Range(0, sizes.Length)
                .OrderBy(ring => rounded[ring] - sizes[ring])
                .Take(total - (int)rounded.Sum())
                .ToArray()
        )
        {
            rounded[ring]++;
        }

        return rounded;
    }

    private sealed record Rings(double[] Sizes, double[] Radii, double CapturedPower);
}
