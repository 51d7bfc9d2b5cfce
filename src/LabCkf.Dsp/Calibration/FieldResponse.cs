using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>What one polarisation of the receiver saw of a sounding, and of the silence after it.</summary>
/// <param name="Gains">For each tributary and each bin of the grid, the gain from the AWG, times the envelope.</param>
/// <param name="Noise">The power in each bin with the AWG silent.</param>
internal sealed record FieldResponse(Complex[][] Gains, double[] Noise)
{
    /// <summary>Each round takes more of the other tributaries off, so that weaker taps stand out.</summary>
    private const int Rounds = 4;

    /// <summary>Taps are kept where their power, over so many symbols each way, is this far above its median.</summary>
    private const int GateSymbols = 8;
    private const double GateOverMedian = 3;

    /// <summary>A link that is quieter than this shows nothing of its receiver, which then counts as flat.</summary>
    private const double LeastNoiseShare = 1e-6;

    /// <param name="dispersionSymbols">That which the readings were found through.</param>
    public static FieldResponse[] OfEach(
        Sounding sounding,
        double dispersionSymbols,
        FieldReading[] readings,
        Capture sounded,
        IReadOnlyList<Capture> silences
    )
    {
        Complex[][] tones =
        [
            .. Enumerable.Range(0, sounding.Tributaries).Select(each => sounding.Tones(each, dispersionSymbols)),
        ];
        return [.. readings.Select(reading => Measure(sounding, tones, reading, sounded, silences))];
    }

    /// <summary>Dispersion D has the phase πDf² on both sides of the carrier, where that of cables cancels.</summary>
    public double DispersionLeftSymbols(Sounding sounding)
    {
        const double Band = 0.35;
        Complex[] gains = Gains[0];
        double[] knots = BandCurve.PhaseOf([
            .. Enumerable.Range(1, (int)(Band * sounding.LoopSymbols)).Select(tone => gains[tone] * gains[^tone]),
        ]);
        var line = new LineFit();
        foreach ((int knot, double phase) in knots.Index())
        {
            line.Add(Math.Pow(Band * knot / (knots.Length - 1), 2), phase);
        }

        return line.Slope / Math.Tau;
    }

    /// <summary>A tributary's power over the noise at a tone, from both sides of the carrier.</summary>
    /// <remarks>The receiver's response is in both, and cancels.</remarks>
    public double PowerOverNoise(int tributary, int tone) =>
        (Gains[tributary][tone].Power() + Gains[tributary][^tone].Power()) / (Noise[tone] + Noise[^tone]);

    public double Power(int tributary) => Gains[tributary].Sum(gain => gain.Power());

    /// <param name="tones">Each tributary's <see cref="Sounding.Tones"/>.</param>
    private static FieldResponse Measure(
        Sounding sounding,
        Complex[][] tones,
        FieldReading reading,
        Capture sounded,
        IReadOnlyList<Capture> silences
    )
    {
        Func<double, int, Complex[]> read = reading.Open(sounding, sounded);
        Complex[][] rough = Fit(sounding, tones, FirstStretch(sounding, reading, read), rounds: 1);
        Complex Expected(int bin)
        {
            Complex sum = 0;
            for (int tributary = 0; tributary < tones.Length; tributary++)
            {
                sum += rough[tributary][bin] * tones[tributary][bin];
            }

            return sum;
        }

        double end = FieldReading.EndOf(sounded, sounding.Format);
        Complex[] loop = new SoundingAverage(sounding.Inverse(Expected)).Of(
            read,
            end,
            reading.Position,
            sounding.SymbolsPerSample
        );
        double leastNoise = LeastNoiseShare * loop.Sum(sample => sample.Power());
        return new FieldResponse(Fit(sounding, tones, loop, Rounds), NoiseOf(sounding, reading, silences, leastNoise));
    }

    /// <summary>A loop that is empty but for a stretch so short that its phase and clock need no following.</summary>
    private static Complex[] FirstStretch(Sounding sounding, FieldReading reading, Func<double, int, Complex[]> read)
    {
        Complex[] stretch = read(FieldReading.MarginSymbols, sounding.Samples(SoundingSearch.CoherentSymbols));
        double stepRad = -Math.Tau * reading.TurnsLeftPerSymbol * sounding.SymbolsPerSample;
        var loop = new Complex[sounding.Size];
        for (int n = 0; n < stretch.Length; n++)
        {
            Complex gain = Complex.FromPolarCoordinates((double)loop.Length / stretch.Length, n * stepRad);
            loop[(reading.Position + n) % loop.Length] = gain * stretch[n];
        }

        return loop;
    }

    /// <summary>Fits each tributary in turn to what the others leave of the loop.</summary>
    private static Complex[][] Fit(Sounding sounding, Complex[][] tones, Complex[] loop, int rounds)
    {
        Complex[] left = sounding.Forward(loop);
        Complex[][] gains = [.. tones.Select(_ => new Complex[left.Length])];
        for (int turn = 0; turn < rounds * tones.Length; turn++)
        {
            int tributary = turn % tones.Length;
            (Complex[] sent, Complex[] before) = (tones[tributary], gains[tributary]);
            Complex[] taps = sounding.Inverse(bin => before[bin] + (left[bin] * Complex.Conjugate(sent[bin])));
            gains[tributary] = sounding.Forward(Gated(taps, sounding.Samples(GateSymbols)));
            for (int bin = 0; bin < left.Length; bin++)
            {
                left[bin] -= (gains[tributary][bin] - before[bin]) * sent[bin];
            }
        }

        return gains;
    }

    /// <summary>The pulse and its echoes, without the noise that lies between them.</summary>
    private static Complex[] Gated(Complex[] taps, int reach)
    {
        double Power(int tap) => taps[(tap + taps.Length) % taps.Length].Power();
        double[] nearby = new double[taps.Length];
        nearby[0] = Enumerable.Range(-reach, (2 * reach) + 1).Sum(Power);
        for (int tap = 1; tap < taps.Length; tap++)
        {
            nearby[tap] = nearby[tap - 1] + Power(tap + reach) - Power(tap - reach - 1);
        }

        double[] sorted = [.. nearby.Where((_, tap) => tap % reach == 0).Order()];
        double least = GateOverMedian * sorted[sorted.Length / 2];
        return [.. taps.Select((tap, place) => nearby[place] > least ? tap : 0)];
    }

    private static double[] NoiseOf(
        Sounding sounding,
        FieldReading reading,
        IReadOnlyList<Capture> silences,
        double least
    )
    {
        double[] sums = new double[sounding.Size];
        int loops = 0;
        foreach (Capture silence in silences)
        {
            Func<double, int, Complex[]> read = reading.Open(sounding, silence);
            double last = FieldReading.EndOf(silence, sounding.Format) - sounding.LoopSymbols;
            for (double time = FieldReading.MarginSymbols; time <= last; time += sounding.LoopSymbols, loops++)
            {
                Complex[] spectrum = sounding.Forward(read(time, sounding.Size));
                for (int bin = 0; bin < sums.Length; bin++)
                {
                    sums[bin] += spectrum[bin].Power();
                }
            }
        }

        return Array.ConvertAll(sums, sum => least + (sum / Math.Max(1, loops)));
    }
}
