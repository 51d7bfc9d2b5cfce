using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// One least-squares filter for each scope channel, fitted once a capture. Their sum is the sent signal on its carrier.
/// </summary>
internal sealed record Equaliser(Complex[][] Filters, Complex Offset)
{
    /// <summary>
    /// Weights fitted to the very symbols that they filter flatter the SNR by their number over the symbols': here 0.02
    /// dB at most.
    /// </summary>
    private const int SymbolsPerWeight = 200;
    private const int MostTrainingSymbols = 1 << 16;

    /// <summary>
    /// On a carrier that stands still, either end could be blamed for a mirror image. This price leaves it to the
    /// channels' filters.
    /// </summary>
    private const double ImageRidge = 0.03;

    /// <summary>Likewise for an offset. The equaliser may add one only on a link known to be DC-coupled.</summary>
    private const double OffsetRidge = 0.002;

    public static int TapsFor(int wanted, int channels, SymbolRange usable) =>
        Math.Max(1, Math.Min(wanted, Training(usable).Length / SymbolsPerWeight / (channels + 1))) | 1;

    /// <summary>The middle of a long capture is enough to learn from.</summary>
    public static SymbolRange Training(SymbolRange usable) =>
        usable.Length <= MostTrainingSymbols
            ? usable
            : new(usable.Start + ((usable.Length - MostTrainingSymbols) / 2), MostTrainingSymbols);

    /// <summary>The channels weighted by their gains on the preamble: good enough to follow the carrier.</summary>
    public static Signal Combine(Signal[] channels, Signal sent, SymbolRange preamble, Signal output)
    {
        output.Fill(0);
        foreach (Signal channel in channels)
        {
            Complex gain = Correlation.Of(channel.Slice(preamble), sent.Slice(preamble), 1)[0] / preamble.Length;
            Fir.AddCentred(channel, [Complex.Conjugate(gain)], output);
        }

        return output;
    }

    /// <param name="tone">What a constant voltage at the scope has become.</param>
    public static Equaliser Fit(
        Signal[] channels,
        Signal tone,
        Signal sent,
        CarrierPhase carrier,
        SymbolRange usable,
        int taps,
        Coupling? coupling
    )
    {
        using var scratch = new Scratch();

        (double toneRidge, double leakRidge) =
            coupling == Coupling.Dc ? (LeastSquares.LeastRidge, OffsetRidge) : (OffsetRidge, LeastSquares.LeastRidge);

        // The transmitter's image and carrier leak are fitted too, only so that they do not pull on the filters.
        Regressor[] regressors =
        [
            .. channels.Select(channel => new Regressor(channel, taps)),
            new(tone, 1, toneRidge),
            new(carrier.Turn(scratch.Conjugate(sent), 1), taps, ImageRidge),
            new(carrier.Turn(scratch.Signal(sent.Length).Fill(1), 1), 1, leakRidge),
        ];
        Complex[][] filters = LeastSquares.Fit(regressors, carrier.Turn(scratch.Copy(sent), 1), Training(usable));
        return new Equaliser(filters[..channels.Length], filters[channels.Length][0]);
    }

    public Signal Apply(Signal[] channels, Signal tone, Signal output)
    {
        Fir.AddCentred(tone, [Offset], output.Fill(0));
        for (int channel = 0; channel < channels.Length; channel++)
        {
            Fir.AddCentred(channels[channel], Filters[channel], output);
        }

        return output;
    }
}
