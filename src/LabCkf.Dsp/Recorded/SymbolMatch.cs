using System.Numerics;
using FftFlat;
using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>Proves that received symbols follow the sent ones, symbol for symbol, or says how they do not.</summary>
/// <remarks>It correlates steps, z[n]·conj(z[n − 1]), which no gain, phase noise or frequency offset hides.</remarks>
internal sealed class SymbolMatch(Complex[] sent, Complex[] received)
{
    /// <summary>A correlation's power over what unrelated symbols give. Chance passes it once in 10⁹.</summary>
    private const double Significant = 21;
    private const int NearSymbols = 8,
        NearSearchSymbols = 1 << 15,
        FarSearchSymbols = 1 << 18;

    private readonly Complex _sentMean = Mean(sent),
        _receivedMean = Mean(received);

    /// <returns>
    /// The mean of received over sent steps, whose size is the power gain and whose angle is the turn a symbol; and
    /// their correlation, 0 to 1.
    /// </returns>
    /// <exception cref="BadInputException">
    /// They differ in length, or are shifted, mirrored or unrelated, anywhere.
    /// </exception>
    public (Complex StepGain, double Correlation) Require()
    {
        if (sent.Length != received.Length)
        {
            throw new BadInputException(
                $"There are {sent.Length} sent symbols and {received.Length} received. "
                    + (
                        received.Length % sent.Length == 0
                            ? $"If that is {received.Length / sent.Length} samples a symbol, keep one after the "
                                + "matched filter; if the pattern repeats, repeat the sent symbols too."
                            : $"{(Search(0) is { } place ? $"The received ones {place}. " : "")}Cut both to the "
                                + "same symbols."
                    )
            );
        }

        Sums whole = Correlate(1, sent.Length, 0, mirrored: false);
        if (!(whole.Contrast > Significant) || HasBetterNeighbour())
        {
            throw new BadInputException(
                Search(0) is { IsInPlace: false } place
                    ? $"The received symbols {place}. {place.Remedy}"
                    : "The received symbols do not follow the sent ones at any delay, or too weakly to tell. "
                        + "Check that both are of the same record and polarisation, at one sample a symbol."
            );
        }

        // Long enough that chance stays under a tenth of the correlation.
        int blocks = (int)Math.Max(1, sent.Length / Math.Max(256, 150 / (whole.Coefficient * whole.Coefficient)));
        for (int block = 0; block < blocks; block++)
        {
            int start = Math.Max(1, (int)((long)block * sent.Length / blocks)),
                end = (int)((block + 1L) * sent.Length / blocks);
            if (!(Correlate(start, end, 0, mirrored: false).Coefficient > 0.4 * whole.Coefficient))
            {
                throw new BadInputException(
                    Search(start, end - start) is { IsInPlace: false } place
                        ? $"Around symbol {start} the received symbols {place}, and elsewhere they are in place. "
                            + "Look for a dropped or repeated symbol, and cut the record there."
                        : $"From about symbol {start} to {end} the received symbols do not follow the sent ones. "
                            + "Cut out what came before the equaliser settled, or after the signal was lost."
                );
            }
        }

        return (whole.Product / whole.SentEnergy, whole.Coefficient);
    }

    private static Complex Mean(Complex[] values) => values.Aggregate(Complex.Zero, Complex.Add) / values.Length;

    private Complex SentStep(int n) => (sent[n] - _sentMean) * Complex.Conjugate(sent[n - 1] - _sentMean);

    private Complex ReceivedStep(int n) =>
        (received[n] - _receivedMean) * Complex.Conjugate(received[n - 1] - _receivedMean);

    /// <summary>
    /// Interference from a neighbour, or a constellation that is not round, correlates a little in the wrong place too.
    /// </summary>
    private bool HasBetterNeighbour()
    {
        int end = Math.Min(sent.Length, NearSearchSymbols) - NearSymbols;
        double Contrast(int delay, bool mirrored) => Correlate(NearSymbols + 1, end, delay, mirrored).Contrast;
        double bar = Math.Max(Significant, 1.2 * Contrast(0, mirrored: false));
        return Enumerable
            .Range(-NearSymbols, (2 * NearSymbols) + 1)
            .Any(delay => Contrast(delay, mirrored: false) > bar || Contrast(delay, mirrored: true) > bar);
    }

    private Sums Correlate(int start, int end, int delay, bool mirrored)
    {
        (Complex product, double sentEnergy, double receivedEnergy) = (0, 0, 0);
        for (int n = start; n < end; n++)
        {
            Complex x = SentStep(n),
                y = ReceivedStep(n + delay);
            product += y * (mirrored ? x : Complex.Conjugate(x));
            sentEnergy += x.Power();
            receivedEnergy += y.Power();
        }

        return new Sums(product, sentEnergy, receivedEnergy, end - start);
    }

    /// <summary>
    /// Where the received symbols from <paramref name="start"/> on are found among the sent ones, if anywhere.
    /// </summary>
    private Place? Search(int start, int length = FarSearchSymbols)
    {
        int sentStart = Math.Max(1, start - (FarSearchSymbols / 2)),
            receivedStart = Math.Max(1, start);
        int sentCount = Math.Min(sent.Length - sentStart, 4 * FarSearchSymbols),
            receivedCount = Math.Min(received.Length - receivedStart, length);
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(sentCount + receivedCount));
        var fft = new FastFourierTransform(size);
        (Complex[] Bins, double Energy) Spectrum(int count, Func<int, Complex> value)
        {
            Complex[] bins = [.. Enumerable.Range(0, size).Select(n => n < count ? value(n) : 0)];
            double energy = bins.Sum(each => each.Power());
            fft.Forward(bins);
            return (bins, energy);
        }

        (Complex[] y, double receivedEnergy) = Spectrum(receivedCount, n => ReceivedStep(receivedStart + n));
        Place? best = null;
        double bestContrast = Significant + Math.Log(size);
        foreach (bool mirrored in new[] { false, true })
        {
            (Complex[] x, double sentEnergy) = Spectrum(sentCount, n =>
                mirrored ? Complex.Conjugate(SentStep(sentStart + n)) : SentStep(sentStart + n)
            );
            Complex[] sums = [.. y.Zip(x, (a, b) => a * Complex.Conjugate(b))];
            fft.Inverse(sums);
            int peak = Enumerable.Range(0, size).MaxBy(lag => sums[lag].Power());
            double contrast = sums[peak].Power() * Math.Max(sentCount, receivedCount) / (sentEnergy * receivedEnergy);
            if (contrast > bestContrast)
            {
                (best, bestContrast) = (
                    new Place((peak < receivedCount ? peak : peak - size) + receivedStart - sentStart, mirrored),
                    contrast
                );
            }
        }

        return best;
    }

    private readonly record struct Sums(Complex Product, double SentEnergy, double ReceivedEnergy, int Count)
    {
        public double Coefficient => Product.Magnitude / Math.Sqrt(SentEnergy * ReceivedEnergy);

        public double Contrast => Coefficient * Coefficient * Count;
    }

    private sealed record Place(int Delay, bool Mirrored)
    {
        public bool IsInPlace => Delay == 0 && !Mirrored;

        public string Remedy =>
            string.Join(
                ' ',
                new[]
                {
                    Delay == 0
                        ? null
                        : Invariant($"Drop the first {Math.Abs(Delay)} ")
                            + Invariant($"{(Delay > 0 ? "received and the last" : "sent and the last")} ")
                            + Invariant($"{Math.Abs(Delay)} {(Delay > 0 ? "sent" : "received")}."),
                    Mirrored ? "Conjugate them." : null,
                }.OfType<string>()
            );

        public override string ToString() =>
            IsInPlace
                ? "start with the first sent"
                : "are "
                    + string.Join(
                        " and ",
                        new[]
                        {
                            Delay == 0
                                ? null
                                : Invariant(
                                    $"misaligned, {Math.Abs(Delay)} symbol(s) {(Delay > 0 ? "late" : "early")}"
                                ),
                            Mirrored ? "mirrored (I and Q are swapped, or one is inverted)" : null,
                        }.OfType<string>()
                    );
    }
}
