using System.Collections.Concurrent;
using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>Pulse shaping, a split-step fibre, dispersion compensation, the matched filter and removal of the mean rotation.</summary>
/// <remarks>A frame is sent as a loop, as an AWG would send it, so its first and last symbols are neighbours.</remarks>
internal sealed class FibreChannel : SimulatedChannel
{
    // Small enough for the processor's cache.
    private const int UsualBlockSymbols = 4096;

    private readonly FibreSettings _settings;
    private readonly ConcurrentDictionary<int, SplitStepLink> _links = new();

    /// <exception cref="BadInputException">The settings cannot be simulated.</exception>
    public FibreChannel(FibreSettings settings)
    {
        settings.Validate();
        _settings = settings;
        Capabilities = Capabilities with { HasMemory = true };
    }

    protected override ReceivedFrame Propagate(Frame frame, ulong noiseSeed, bool isTest)
    {
        (float[] sentI, float[] sentQ) = frame.Modulate();
        int length = sentI.Length,
            oversampling = _settings.SamplesPerSymbol;
        (int blockSymbols, int guard) = Blocks(length);
        SplitStepLink link = _links.GetOrAdd(blockSymbols, symbols => new SplitStepLink(
            _settings,
            symbols * oversampling
        ));
        var received = new ReceivedFrame(new float[length], new float[length]);
        var field = new Matrix32(2, blockSymbols * oversampling);
        Span<float> i = field.Row(0),
            q = field.Row(1);
        for (int first = 0, kept = blockSymbols - (2 * guard); first < length; first += kept)
        {
            field.Clear();
            for (int n = 0, from = first + length - (guard % length); n < blockSymbols; n++, from++)
            {
                (i[n * oversampling], q[n * oversampling]) = (
                    oversampling * sentI[from % length],
                    oversampling * sentQ[from % length]
                );
            }

            link.Filter(i, q, 0);
            link.Propagate(i, q, SeededRandom.Derive(noiseSeed, first));
            link.Filter(i, q, _settings.ResidualDispersionPsPerNm - _settings.LinkDispersionPsPerNm);
            for (int n = 0; n < Math.Min(kept, length - first); n++)
            {
                (received.I[first + n], received.Q[first + n]) = (
                    i[(guard + n) * oversampling],
                    q[(guard + n) * oversampling]
                );
            }
        }

        MeanRotation.Remove(sentI, sentQ, received.I, received.Q);
        return received;
    }

    // A short loop whose length suits the FFT is simulated whole. Any other goes in overlapping blocks whose ends are dropped.
    private (int Symbols, int Guard) Blocks(int frameSymbols)
    {
        int guard = _settings.MemorySymbols,
            longest = Math.Max(UsualBlockSymbols, PowerOfTwoFrom(8 * guard));
        return int.IsPow2(frameSymbols) && frameSymbols >= ScrambledFft.MinSize && frameSymbols <= longest
            ? (frameSymbols, 0)
            : (Math.Min(longest, PowerOfTwoFrom(frameSymbols + (2 * guard))), guard);
    }

    private static int PowerOfTwoFrom(int least) => (int)BitOperations.RoundUpToPowerOf2((uint)least);
}
