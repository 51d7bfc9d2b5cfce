using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Estimates for a phase that is a random walk, as a laser's is.</summary>
internal static class PhaseWalk
{
    // 2π·Δν/R_s for 100 kHz at 32 GBd. A short frame has too few pilots to show more than a large departure from it.
    private const double UsualStepVariance = 2e-5;
    private const int LowestOctave = -6;
    private const int HighestOctave = 12;

    // The filter starts from this many pilots, so that one noisy pilot cannot put it half a turn out.
    private const int StartPilots = 4;

    /// <summary>The variance of the walk's step from symbol to symbol that best explains the pilots.</summary>
    /// <param name="seen">z·x* at each pilot.</param>
    /// <param name="noiseVariance">Of one pilot's phase.</param>
    public static double StepVariance(Complex[] seen, int spacing, double noiseVariance)
    {
        double[] phaseRad = new double[seen.Length];
        double LogPosterior(int octave)
        {
            double logPrior = -Math.Pow(octave * Math.Log(2), 2) / 2;
            return logPrior + Follow(seen, Math.ScaleB(UsualStepVariance, octave) * spacing, noiseVariance, phaseRad);
        }

        int best = Enumerable.Range(LowestOctave, HighestOctave - LowestOctave + 1).MaxBy(LogPosterior);
        return Math.ScaleB(UsualStepVariance, best);
    }

    /// <summary>A Kalman filter along the pilots, which also unwraps their phases.</summary>
    /// <param name="phaseRad">Receives each pilot's own phase, on the turn nearest to the filter's prediction.</param>
    /// <returns>The log-likelihood of the pilots, less a constant.</returns>
    public static double Follow(Complex[] seen, double stepVariance, double noiseVariance, Span<double> phaseRad)
    {
        double estimate = seen.Take(StartPilots).Aggregate(Complex.Add).Phase;
        double variance = noiseVariance + (StartPilots * stepVariance);
        double logLikelihood = 0;
        for (int pilot = 0; pilot < seen.Length; pilot++)
        {
            double innovation = Math.IEEERemainder(seen[pilot].Phase - estimate, Math.Tau);
            double spread = variance + noiseVariance;
            logLikelihood -= ((innovation * innovation / spread) + Math.Log(spread)) / 2;
            phaseRad[pilot] = estimate + innovation;
            estimate += innovation * variance / spread;
            variance = (variance * noiseVariance / spread) + stepVariance;
        }

        return logLikelihood;
    }

    /// <summary>Replaces measured phases with the likeliest walk through them.</summary>
    /// <param name="precision">
    /// Each measurement's 1/variance, zero where there is none. The first must be above zero.
    /// </param>
    public static void Smooth(Span<double> phaseRad, ReadOnlySpan<double> precision, double stepVariance)
    {
        // A Kalman filter forwards, then Rauch, Tung and Striebel's pass backwards.
        double[] gains = new double[phaseRad.Length];
        double variance = 1 / precision[0];
        for (int n = 1; n < phaseRad.Length; n++)
        {
            double predicted = variance + stepVariance;
            gains[n - 1] = variance / predicted;
            variance = predicted / (1 + (predicted * precision[n]));
            phaseRad[n] = phaseRad[n - 1] + (variance * precision[n] * (phaseRad[n] - phaseRad[n - 1]));
        }

        for (int n = phaseRad.Length - 2; n >= 0; n--)
        {
            phaseRad[n] += gains[n] * (phaseRad[n + 1] - phaseRad[n]);
        }
    }
}
