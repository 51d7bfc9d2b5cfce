using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>The carrier's phase along captured frames, to be played again.</summary>
/// <remarks>
/// The best estimate of a phase is smoother than the truth, and has swallowed some of the noise. Both would flatter a
/// twin. So the track is a random draw from all the walks that fit the samples, which has neither fault.
/// </remarks>
internal sealed class CarrierTrack
{
    // The walk's step variance over the noise's, as natural logarithms: from a wire to a very poor laser.
    private const double LeastLogRatio = -20;
    private const double MostLogRatio = 0;
    private const int SearchSteps = 16;
    private const int MostSearchSymbols = 1 << 17;

    private readonly float[] _stepsRad;
    private readonly float[] _phaseRad;

    private CarrierTrack(float[][] framesRad)
    {
        FramesRad = framesRad;
        _phaseRad = [.. framesRad.SelectMany(frame => frame)];

        // Frames need not have been neighbours, so the step from one to the next is left out.
        _stepsRad = [.. framesRad.SelectMany(frame => frame.Select((rad, n) => n == 0 ? 0 : rad - frame[n - 1]))];
    }

    /// <summary>The phase at each sample of each frame that it was drawn from.</summary>
    public IReadOnlyList<float[]> FramesRad { get; }

    /// <param name="expected">What each frame would be with no noise and no carrier phase.</param>
    public static CarrierTrack Draw(IReadOnlyList<Arrival> frames, IReadOnlyList<Signal> expected, ulong seed)
    {
        Readings[] readings =
        [
            .. frames.AsParallel().AsOrdered().Select((frame, n) => new Readings(frame, expected[n])),
        ];
        Readings[] latest = [.. readings.TakeLast(Math.Max(1, MostSearchSymbols / frames[^1].Length))];
        double ratio = Math.Exp(Likeliest(logRatio => Filter(latest, Math.Exp(logRatio)).Cost));
        double noise = Filter(latest, ratio).NoiseVariance;
        return new([
            .. readings
                .AsParallel()
                .AsOrdered()
                .Select((frame, n) => frame.Draw(ratio, noise, SeededRandom.Derive(seed, n))),
        ]);
    }

    /// <summary>Turns the samples by a stretch of the track, which begins at a random place.</summary>
    public void Turn(Signal samples, SeededRandom random)
    {
        using var scratch = new Scratch();
        Span<float> phaseRad = scratch.Floats(samples.Length).Span;
        int place = random.Next(_phaseRad.Length);
        double phase = Math.IEEERemainder(_phaseRad[place], Math.Tau);
        for (int n = 0; n < phaseRad.Length; n++)
        {
            phaseRad[n] = (float)phase;
            place = place + 1 < _stepsRad.Length ? place + 1 : 0;
            phase += _stepsRad[place];
        }

        Rotation.Apply(phaseRad, 1 / MathF.Tau, samples.I, samples.Q);
    }

    // A golden-section search. Math.NET's throws where the minimum lies at a bound, as it does on a wire.
    private static double Likeliest(Func<double, double> cost)
    {
        double golden = (Math.Sqrt(5) - 1) / 2;
        (double far, double near) = (LeastLogRatio, MostLogRatio);
        double best = double.Lerp(far, near, golden);
        double bestCost = cost(best);
        for (int step = 0; step < SearchSteps; step++)
        {
            double trial = double.Lerp(near, far, golden);
            double trialCost = cost(trial);
            (far, near, best, bestCost) =
                trialCost < bestCost ? (far, best, trial, trialCost) : (near, trial, best, bestCost);
        }

        return best;
    }

    /// <returns>
    /// The negative log-likelihood for each sample, at the noise variance that suits this ratio best.
    /// </returns>
    private static (double Cost, double NoiseVariance) Filter(Readings[] frames, double ratio)
    {
        (double Squares, double LogSpreads)[] sums = [.. frames.AsParallel().AsOrdered().Select(f => f.Filter(ratio))];
        double count = frames.Sum(frame => frame.Length - 1);
        double noise = Math.Max(sums.Sum(sum => sum.Squares) / count, 1e-20);
        return (Math.Log(noise) + (sums.Sum(sum => sum.LogSpreads) / count), noise);
    }

    /// <summary>
    /// What each sample of a frame says of the phase. Variances are in units of the noise across a point.
    /// </summary>
    private sealed class Readings
    {
        // Large enough to say nothing of where a frame's phase starts.
        private const double FirstVariance = 1e4;
        private const double LeastPower = 1e-6;

        private readonly double[] _phaseRad;
        private readonly double[] _power;

        public Readings(Arrival frame, Signal expected)
        {
            float[] roughRad = KnownPhase.EstimateRad(frame.Samples, new PointSet(expected.I, expected.Q));
            ReceivedFrame turned = KnownPhase.TurnedBack(frame.Samples, roughRad);
            (_phaseRad, _power) = (new double[frame.Length], new double[frame.Length]);
            ReadOnlySpan<float> i = expected.I,
                q = expected.Q;
            for (int n = 0; n < frame.Length; n++)
            {
                _power[n] = Math.Max(LeastPower, (i[n] * i[n]) + (q[n] * q[n]));
                _phaseRad[n] = roughRad[n] + (((turned.Q[n] * i[n]) - (turned.I[n] * q[n])) / _power[n]);
            }
        }

        public int Length => _power.Length;

        /// <summary>A Kalman filter along the frame.</summary>
        /// <param name="means">Receives the estimates, unless it is empty. So does the next.</param>
        public (double Squares, double LogSpreads) Filter(
            double ratio,
            Span<double> means = default,
            Span<double> variances = default
        )
        {
            (double mean, double variance) = (_phaseRad[0], FirstVariance);
            (double squares, double logSpreads, double spreads) = (0, 0, 1);
            for (int n = 0; n < Length; n++)
            {
                variance += ratio;
                double innovation = _phaseRad[n] - mean;
                double spread = 1 + (variance * _power[n]);
                variance /= spread;
                mean += innovation * variance * _power[n];
                squares += innovation * innovation * _power[n] / spread;

                // One logarithm serves many samples.
                spreads *= spread;
                (logSpreads, spreads) = spreads > 1e100 ? (logSpreads + Math.Log(spreads), 1) : (logSpreads, spreads);
                if (!means.IsEmpty)
                {
                    (means[n], variances[n]) = (mean, variance);
                }
            }

            return (squares, logSpreads + Math.Log(spreads));
        }

        /// <summary>Filters forwards, then draws backwards (Carter and Kohn).</summary>
        public float[] Draw(double ratio, double noiseVariance, ulong seed)
        {
            double[] means = new double[Length],
                variances = new double[Length];
            Filter(ratio, means, variances);
            float[] phaseRad = new float[Length];
            GaussianNoise.Fill(seed, (float)Math.Sqrt(noiseVariance), phaseRad, new float[Length]);
            double later = 0;
            for (int n = Length - 1; n >= 0; n--)
            {
                double pull = n == Length - 1 ? 0 : variances[n] / (variances[n] + ratio);
                later = double.Lerp(means[n], later, pull) + (Math.Sqrt(variances[n] * (1 - pull)) * phaseRad[n]);
                phaseRad[n] = (float)later;
            }

            return phaseRad;
        }
    }
}
