using System.Collections.Concurrent;
using System.Numerics;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>
/// Pulse shaping, the fibre, dispersion compensation, the matched filter, any PMD equaliser and removal of the mean
/// rotation, at one set of settings. Safe from several threads at once.
/// </summary>
/// <remarks>A frame is sent as a loop, as an AWG would send it, so its first and last symbols are neighbours.</remarks>
internal sealed class FibrePath
{
    // Small enough for the processor's cache.
    private const int UsualBlockSymbols = 4096;

    private readonly ConcurrentDictionary<int, (SplitStepLink Link, JonesMatrix[]? Inverse)> _byBlockSymbols = new();
    private readonly PmdEqualiser? _equaliser;

    /// <exception cref="BadInputException">The settings cannot be simulated.</exception>
    public FibrePath(FibreSettings settings, int polarisations)
    {
        settings.Validate(polarisations);
        Settings = settings;
        _equaliser = polarisations == 2 && settings.MeanDgdSymbols > 0 ? new PmdEqualiser(settings) : null;
    }

    public FibreSettings Settings { get; }

    /// <param name="frames">One for each polarisation, of one length.</param>
    public ReceivedFrame[] Carry(IReadOnlyList<Frame> frames, ulong noiseSeed)
    {
        (float[] I, float[] Q)[] sent = [.. frames.Select(frame => frame.Modulate())];
        int length = sent[0].I.Length;
        (int blockSymbols, int guard) = Blocks(length);
        ReceivedFrame[] received = [.. sent.Select(_ => new ReceivedFrame(new float[length], new float[length]))];
        var field = new FibreField(sent.Length, blockSymbols * Settings.SamplesPerSymbol);
        for (int first = 0, kept = blockSymbols - (2 * guard); first < length; first += kept)
        {
            field.Clear();
            for (int p = 0; p < sent.Length; p++)
            {
                Spread(sent[p].I, first + length - (guard % length), field.I(p));
                Spread(sent[p].Q, first + length - (guard % length), field.Q(p));
            }

            CarryBlock(field, blockSymbols, SeededRandom.Derive(noiseSeed, first));
            for (int p = 0, count = Math.Min(kept, length - first); p < sent.Length; p++)
            {
                Sample(field.I(p), guard, received[p].I.AsSpan(first, count));
                Sample(field.Q(p), guard, received[p].Q.AsSpan(first, count));
            }
        }

        for (int p = 0; p < sent.Length; p++)
        {
            MeanRotation.Remove(sent[p].I, sent[p].Q, received[p].I, received[p].Q);
        }

        return received;
    }

    private static int PowerOfTwoFrom(int least) => (int)BitOperations.RoundUpToPowerOf2((uint)least);

    private void CarryBlock(FibreField field, int blockSymbols, ulong noiseSeed)
    {
        (SplitStepLink link, JonesMatrix[]? inverse) = _byBlockSymbols.GetOrAdd(blockSymbols, symbols =>
        {
            var made = new SplitStepLink(Settings, symbols * Settings.SamplesPerSymbol);
            return (made, _equaliser?.At(made.Frequencies));
        });
        link.Filter(field, 0);
        link.Propagate(field, noiseSeed);
        link.ToSpectrum(field);
        link.FilterSpectrum(field, Settings.ResidualDispersionPsPerNm - Settings.LinkDispersionPsPerNm);
        if (inverse is not null)
        {
            PmdEqualiser.Apply(inverse, field);
        }

        link.ToTime(field);
    }

    private void Spread(float[] loop, int from, Span<float> samples)
    {
        for (int n = 0, oversampling = Settings.SamplesPerSymbol; n < samples.Length; n += oversampling, from++)
        {
            samples[n] = oversampling * loop[from % loop.Length];
        }
    }

    private void Sample(ReadOnlySpan<float> samples, int firstSymbol, Span<float> symbols)
    {
        for (int n = 0; n < symbols.Length; n++)
        {
            symbols[n] = samples[(firstSymbol + n) * Settings.SamplesPerSymbol];
        }
    }

    // A short loop whose length suits the FFT is simulated whole.
    // Any other goes in overlapping blocks whose ends are dropped.
    private (int Symbols, int Guard) Blocks(int frameSymbols)
    {
        int guard = Settings.MemorySymbols + (_equaliser is null ? 0 : (int)Math.Ceiling(Settings.PmdSpreadSymbols)),
            longest = Math.Max(UsualBlockSymbols, PowerOfTwoFrom(8 * guard));
        return int.IsPow2(frameSymbols) && frameSymbols >= ScrambledFft.MinSize && frameSymbols <= longest
            ? (frameSymbols, 0)
            : (Math.Min(longest, PowerOfTwoFrom(frameSymbols + (2 * guard))), guard);
    }
}
