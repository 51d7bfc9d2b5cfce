using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Gives back the error that an equaliser has been spared by knowing a pattern.</summary>
/// <remarks>
/// Noise is new in every period, but distortion comes round with the pattern. So W weights that are fitted to L
/// symbols take W/L of it away, however long the capture is, which they would not do in real traffic. Of a modulator's
/// distortion of a PRBS they may take far more, but which part that is can be worked out from the pattern. So can
/// the noise that is saved where symbols foretell their neighbours.
/// </remarks>
/// <param name="beside">What the other polarisation carried at the same time, if there is one.</param>
/// <param name="taps">Of the equaliser.</param>
internal sealed class LearnedError(SymbolLoop loop, SymbolLoop? beside, int taps, double rollOff)
{
    /// <summary>The carrier's phase is taken from this many symbols each way.</summary>
    private const int PhaseSymbols = 32;

    /// <summary>Single precision cannot resolve less, and nothing worth the name is saved of it.</summary>
    private const double LeastNoisePower = 0.003;

    /// <summary>The frames lie end to end from the loop's start.</summary>
    private readonly int _length = loop.Frames[^1].End;

    /// <summary>Where the frames lie in <see cref="Sources"/>.</summary>
    private SymbolRange Range => new(taps, _length);

    /// <param name="received">The loop's frames, with the carrier left in. They are changed.</param>
    /// <returns>The power that this adds to the error.</returns>
    public double Restore(IReadOnlyList<ReceivedFrame> received)
    {
        Complex[] samples = [.. received.SelectMany(frame => frame.I.Zip(frame.Q, (i, q) => new Complex(i, q)))];
        Complex[] arrived = [.. samples.Select((_, n) => new Complex(loop.I[n], loop.Q[n]) - received[0].LostMean)];
        Complex[] carrier =
        [
            .. loop.Frames.SelectMany(place =>
                CarrierOf(samples[place.Start..place.End], arrived[place.Start..place.End])
            ),
        ];
        Complex[] error = [.. samples.Select((sample, n) => (sample * Complex.Conjugate(carrier[n])) - arrived[n])];
        Complex[] missing = Missing(error);
        foreach ((SymbolRange place, ReceivedFrame frame) in loop.Frames.Zip(received))
        {
            for (int n = place.Start; n < place.End; n++)
            {
                Complex turned = missing[n] * carrier[n];
                frame.I[n - place.Start] += (float)turned.Real;
                frame.Q[n - place.Start] += (float)turned.Imaginary;
            }
        }

        return Math.Max(0, error.Zip(missing, (had, added) => (had + added).Power() - had.Power()).Average());
    }

    private static IEnumerable<Complex> CarrierOf(Complex[] samples, Complex[] arrived)
    {
        var running = new Complex[samples.Length + 1];
        for (int n = 0; n < samples.Length; n++)
        {
            running[n + 1] = running[n] + (samples[n] * Complex.Conjugate(arrived[n]));
        }

        Complex Around(int n) =>
            running[Math.Min(samples.Length, n + PhaseSymbols + 1)] - running[Math.Max(0, n - PhaseSymbols)];
        return samples.Select((_, n) => Complex.FromPolarCoordinates(1, Around(n).Phase));
    }

    /// <summary>How many times the error holds a part.</summary>
    private static double ShareOf(Complex[] part, Complex[] error) =>
        error.Zip(part, (e, p) => (e * Complex.Conjugate(p)).Real).Sum() / (part.Sum(p => p.Power()) + double.Epsilon);

    private Complex[] Missing(Complex[] error)
    {
        // The part of the modulator's distortion that is left shows how strong all of it was.
        using var scratch = new Scratch();
        Regressor[] sources = Sources(scratch);
        (Complex[] learned, Complex[] left) = SplitCubic(sources);
        double strength = ShareOf(left, error);

        // On a short capture the equaliser has fewer taps, and has left some of what it might have learned.
        double cancelled = Math.Clamp(strength - ShareOf(learned, error), Math.Min(0, strength), Math.Max(0, strength));

        int period = loop.Repetition!.PeriodSymbols;
        var sums = new Complex[Math.Min(period, _length)];
        int[] counts = new int[sums.Length];
        for (int n = 0; n < _length; n++)
        {
            sums[n % period] += error[n] - (strength * left[n]) - ((strength - cancelled) * learned[n]);
            counts[n % period]++;
        }

        // Each tap acts on I and on Q of each polarisation.
        double learnedShare = 2.0 * (beside is null ? 1 : 2) * taps / period;
        double growth = (1 / Math.Sqrt(1 - learnedShare)) - 1;
        double noiseGrowth = Math.Sqrt(NoiseSaved(sources, error.Average(each => each.Power()))) - 1;
        Complex At(int n) =>
            (cancelled * learned[n]) + (growth * sums[n % period] / counts[n % period]) + (noiseGrowth * error[n]);
        return [.. Enumerable.Range(0, _length).Select(At)];
    }

    /// <summary>All that the equaliser sees of the pattern, the loop's own symbols first.</summary>
    private Regressor[] Sources(Scratch scratch) =>
        [
            .. from lane in new[] { loop, beside }.OfType<SymbolLoop>()
            let symbols = lane.Unroll(-taps, scratch.Signal(_length + (2 * taps)))
            from signal in new[] { symbols, scratch.Conjugate(symbols) }
            select new Regressor(signal, taps),
        ];

    /// <summary>The factor by which the best filter lowers this much white noise. Random symbols give 1.</summary>
    private double NoiseSaved(Regressor[] sources, double noisePower)
    {
        // A ridge N acts as noise does. With a centre tap w the error is N·w, so the SNR is P/(N·w) − 1.
        double ridge = Math.Max(noisePower, LeastNoisePower);
        Regressor[] noisy = [.. sources.Select(source => source with { Ridge = ridge })];
        double centre = LeastSquares.Fit(noisy, sources[0].Signal, Equaliser.Training(Range))[0][taps / 2].Real;
        return Math.Max(1, (1 / centre) - (ridge / sources[0].Signal.Slice(Range).MeanPower()));
    }

    /// <summary>The part of <see cref="CubicDistortion"/> that the equaliser can cancel, and the rest.</summary>
    private (Complex[] Learned, Complex[] Left) SplitCubic(Regressor[] sources)
    {
        using var scratch = new Scratch();
        Signal all = CubicDistortion.Of(loop, _length, rollOff);
        Signal target = scratch.Signal(_length + (2 * taps)).Fill(0);
        all.CopyTo(target.Slice(Range));
        Signal fitted = scratch.Signal(target.Length).Fill(0);
        foreach (
            (Regressor source, Complex[] filter) in sources.Zip(
                LeastSquares.Fit(sources, target, Equaliser.Training(Range))
            )
        )
        {
            source.AddTo(fitted, filter);
        }

        Complex[] learned = [.. Enumerable.Range(Range.Start, _length).Select(n => fitted[n])];
        return (learned, [.. learned.Select((part, n) => all[n] - part)]);
    }
}
