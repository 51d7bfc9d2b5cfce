using MathNet.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// How the noise spreads along a point's direction and across it, as that depends on the point's power.
/// </summary>
/// <remarks>
/// With a and b white and of unit variance, the error along is <c>Along·a</c> and that across is
/// <c>Lean·a + Across·b</c>. Nonlinear phase noise leans, since a sample that is too strong is also turned too far.
/// </remarks>
internal sealed class NoiseShape
{
    private const int Bins = 24;
    private const int Degree = 2;
    private const int TableSize = 256;
    private const int LeastInBin = 20;

    private readonly (float Along, float Lean, float Across)[] _table;
    private readonly float _placesPerPower;

    private NoiseShape((float, float, float)[] table, double mostPower) =>
        (_table, _placesPerPower) = (table, (float)((TableSize - 1) / mostPower));

    /// <summary>Beyond the outermost point that was seen, the shape stays as it is there.</summary>
    public (float Along, float Lean, float Across) this[float power] =>
        _table[(int)Math.Min(TableSize - 1, (power * _placesPerPower) + 0.5f)];

    /// <returns>Null if circular noise of one variance explains the errors as well.</returns>
    public static NoiseShape? Fit(Signal expected, Signal errors)
    {
        (Bin[] bins, double mostPower) = Gather(expected, errors);
        if (bins.Length <= Degree + 1 || IsCircular(bins))
        {
            return null;
        }

        double[] powers = [.. bins.Select(bin => bin.Power)];
        Func<double, double> Smooth(Func<Bin, double> value, Func<Bin, double> scale)
        {
            double[] weights = [.. bins.Select(bin => bin.Count / Math.Pow(scale(bin), 2))];
            double[] fit = MathNet.Numerics.Fit.PolynomialWeighted(powers, [.. bins.Select(value)], weights, Degree);
            return power => Polynomial.Evaluate(power, fit);
        }

        Func<double, double> along = Smooth(bin => bin.Along, bin => bin.Along),
            across = Smooth(bin => bin.Across, bin => bin.Across),
            both = Smooth(bin => bin.Both, bin => Math.Sqrt(bin.Along * bin.Across));

        // A parabola may dive where there were few samples.
        double floor = bins.Min(bin => Math.Min(bin.Along, bin.Across)) / 4;
        (float, float, float) At(double power)
        {
            (double alongVariance, double acrossVariance) = (
                Math.Max(floor, along(power)),
                Math.Max(floor, across(power))
            );
            double correlation = Math.Clamp(both(power) / Math.Sqrt(alongVariance * acrossVariance), -0.98, 0.98);
            return (
                (float)Math.Sqrt(alongVariance),
                (float)(correlation * Math.Sqrt(acrossVariance)),
                (float)Math.Sqrt(acrossVariance * (1 - (correlation * correlation)))
            );
        }

        return new([.. Generate.LinearSpaced(TableSize, 0, mostPower).Select(At)], mostPower);
    }

    /// <summary>A point's power, and the cosine and sine of its angle.</summary>
    public static (float Power, float Cos, float Sin) Polar(float i, float q)
    {
        float power = (i * i) + (q * q);
        float inverse = 1 / MathF.Sqrt(power);
        return power > 0 ? (power, i * inverse, q * inverse) : (0, 1, 0);
    }

    private static (Bin[] Bins, double MostPower) Gather(Signal expected, Signal errors)
    {
        ReadOnlySpan<float> i = expected.I,
            q = expected.Q,
            errorI = errors.I,
            errorQ = errors.Q;
        double mostPower = 1e-9;
        for (int n = 0; n < i.Length; n++)
        {
            mostPower = Math.Max(mostPower, (i[n] * i[n]) + (q[n] * q[n]));
        }

        var sums = new Bin[Bins + 1];
        for (int n = 0; n < i.Length; n++)
        {
            (float power, float cos, float sin) = Polar(i[n], q[n]);
            (double along, double across) = (
                (errorI[n] * cos) + (errorQ[n] * sin),
                (errorQ[n] * cos) - (errorI[n] * sin)
            );
            ref Bin sum = ref sums[(int)(Bins * Math.Sqrt(power / mostPower))];
            sum = new(
                sum.Count + 1,
                sum.Power + power,
                sum.Along + (along * along),
                sum.Across + (across * across),
                sum.Both + (along * across)
            );
        }

        IEnumerable<Bin> means =
            from sum in sums
            where sum is { Count: >= LeastInBin, Along: > 0, Across: > 0 }
            let count = sum.Count
            select new Bin(count, sum.Power / count, sum.Along / count, sum.Across / count, sum.Both / count);
        return ([.. means], mostPower);
    }

    // Schwarz's criterion: what the bins gain in likelihood against what their figures cost.
    private static bool IsCircular(Bin[] bins)
    {
        double count = bins.Sum(bin => bin.Count);
        double variance = bins.Sum(bin => bin.Count * (bin.Along + bin.Across)) / (2 * count);
        double gain = bins.Sum(bin =>
            bin.Count * Math.Log(variance * variance / ((bin.Along * bin.Across) - (bin.Both * bin.Both)))
        );
        return gain < (3 * bins.Length) + (3 * (Degree + 1) * Math.Log(count));
    }

    /// <summary>Points of nearly one power, with the second moments of their errors.</summary>
    private readonly record struct Bin(double Count, double Power, double Along, double Across, double Both);
}
