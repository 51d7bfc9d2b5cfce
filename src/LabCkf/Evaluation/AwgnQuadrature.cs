using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Rates on AWGN by numerical integration, with no sampling error and none of the vector kernels.</summary>
internal static class AwgnQuadrature
{
    // The trapezoid rule converges geometrically on a smooth integrand under a Gaussian.
    private const double StepSigmas = 0.4;
    private const int StepsEachSide = 14;

    private delegate double Loss(ReadOnlySpan<ushort> sent, PointSet samples, double variance);

    public static double Mi(Constellation constellation, double snrDb) =>
        Rate(constellation, snrDb, (sent, samples, variance) =>
            Likelihood.SymbolLossBitsReference(constellation.Points, sent, samples, variance)
        );

    public static double Gmi(Constellation constellation, double snrDb)
    {
        int[] labels =
        [
            .. constellation.Labels
                ?? throw new ArgumentException("The constellation has no labels.", nameof(constellation)),
        ];
        return Rate(constellation, snrDb, (sent, samples, variance) =>
            Likelihood.BitLossBitsReference(constellation.Points, labels, sent, samples, variance)
        );
    }

    private static double Rate(Constellation constellation, double snrDb, Loss loss)
    {
        double variance = Math.Pow(10, -snrDb / 10),
            step = StepSigmas * Math.Sqrt(variance / 2),
            sum = 0,
            totalWeight = 0;
        ushort[] sent = [.. Enumerable.Range(0, constellation.Order).Select(point => (ushort)point)];
        float[] i = new float[sent.Length],
            q = new float[sent.Length];
        for (int a = -StepsEachSide; a <= StepsEachSide; a++)
        {
            for (int b = -StepsEachSide; b <= StepsEachSide; b++)
            {
                for (int point = 0; point < sent.Length; point++)
                {
                    (i[point], q[point]) = (
                        (float)(constellation.I[point] + (a * step)),
                        (float)(constellation.Q[point] + (b * step))
                    );
                }

                double weight = Math.Exp(-((a * a) + (b * b)) * StepSigmas * StepSigmas / 2);
                var samples = new PointSet(i, q);
                for (int point = 0; point < sent.Length; point++)
                {
                    double lossBits = loss(sent.AsSpan(point, 1), samples.Slice(point, 1), variance);
                    sum += weight * constellation.ProbabilityOf(point) * lossBits;
                }

                totalWeight += weight;
            }
        }

        return constellation.EntropyBits - (sum / totalWeight);
    }
}
