using MathNet.Numerics;

namespace LabCkf;

/// <summary>Finds the Maxwell-Boltzmann exponent at which QAM carries most. Each search is one query.</summary>
/// <param name="maxPaprDb">Shaping raises the peak. Uniform QAM is allowed whatever the limit.</param>
internal sealed class ExponentSearch(LinkTrials trials, Constellation qam, double? maxPaprDb)
{
    private const int FinePoints = 9;

    // A smaller one changes no rate that a test could show.
    private const double LeastExponent = 0.02;

    // The first exponent after none. Each of the others doubles the last.
    private const double FirstExponent = 0.3;

    // Below this entropy only the innermost ring is left to send.
    private const double LeastEntropyBits = 2.2;

    /// <summary>From none to nearly the greatest that makes a difference.</summary>
    public Step<double> Coarse(OperatingPoint point)
    {
        IEnumerable<double> doubling = Enumerable
            .Range(0, 10)
            .Select(step => Math.ScaleB(FirstExponent, step))
            .TakeWhile(exponent => MaxwellBoltzmann.Shape(qam, exponent).EntropyBits > LeastEntropyBits)
            .TakeWhile(IsWithinPeak);
        double[] exponents = [0, .. doubling];
        return exponents is [_]
            ? new(0)
            : Rates(exponents, point, round: 0).Finish(rates => exponents[Array.IndexOf(rates, rates.Max())]);
    }

    /// <summary>
    /// Between the neighbours of a coarse result, by a parabola, which averages the candidates' noise.
    /// </summary>
    public Step<double> Fine(double coarse, OperatingPoint point)
    {
        if (MaxwellBoltzmann.Shape(qam, FirstExponent).Probabilities is null || !IsWithinPeak(LeastExponent))
        {
            return new(0);
        }

        (double low, double high) = coarse <= FirstExponent ? (0, 2 * FirstExponent) : (coarse / 2, 2 * coarse);
        while (!IsWithinPeak(high))
        {
            high -= LeastExponent / 2;
        }

        double[] exponents = Generate.LinearSpaced(FinePoints, low, high);
        return Rates(exponents, point, round: 1)
            .Finish(rates =>
            {
                // A cliff to one side, where the phase search stops locking, would drag the parabola away.
                int best = Array.IndexOf(rates, rates.Max());
                Range near = Math.Max(0, best - 3)..Math.Min(FinePoints, best + 4);
                double[] parabola = Fit.Polynomial(exponents[near], rates[near], 2);
                double peak = parabola[2] < 0 ? -parabola[1] / (2 * parabola[2]) : exponents[best];
                peak = Math.Round(Math.Clamp(peak, exponents[near][0], exponents[near][^1]), 3);
                return peak < LeastExponent ? 0 : peak;
            });
    }

    private bool IsWithinPeak(double exponent) => !(MaxwellBoltzmann.Shape(qam, exponent).PaprDb > maxPaprDb);

    private Step<double[]> Rates(double[] exponents, OperatingPoint point, int round) =>
        trials
            .Rates(trials.Query([.. exponents.Select(exponent => MaxwellBoltzmann.Shape(qam, exponent))], round))
            .At(point);
}
