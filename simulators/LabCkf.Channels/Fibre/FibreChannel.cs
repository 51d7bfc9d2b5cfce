using System.Collections.Concurrent;
using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>
/// Pulse shaping, a split-step fibre, dispersion compensation, the matched filter and removal of the mean rotation.
/// </summary>
/// <remarks>A frame is sent as a loop, as an AWG would send it, so its first and last symbols are neighbours.</remarks>
internal sealed class FibreChannel : SimulatedChannel<FibreSettings>
{
    private const string Name = "fibre";

    // Small enough for the processor's cache.
    private const int UsualBlockSymbols = 4096;

    private readonly ConcurrentDictionary<(FibreSettings Settings, int BlockSymbols), SplitStepLink> _links = new();

    /// <exception cref="BadInputException">The settings cannot be simulated.</exception>
    public FibreChannel(FibreSettings settings)
        : base(Name, settings)
    {
        settings.Validate();
        Capabilities = Capabilities with { HasMemory = true };
    }

    public static ChannelKind Kind { get; } =
        ChannelKind.Of(
            Name,
            "A split-step fibre with dispersion, the Kerr effect, loss and amplifier noise. "
                + "The spelling fiber works too.",
            new FibreSettings(),
            (settings, _) => new FibreChannel(settings),
            settings => settings.Describe()
        );

    protected override ReceivedFrame Propagate(FibreSettings settings, ChannelQuery query, Frame frame, ulong noiseSeed)
    {
        (float[] sentI, float[] sentQ) = frame.Modulate();
        int length = sentI.Length,
            oversampling = settings.SamplesPerSymbol;
        (int blockSymbols, int guard) = Blocks(settings, length);
        SplitStepLink link = LinkFor(settings, blockSymbols);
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
            link.Filter(i, q, settings.ResidualDispersionPsPerNm - settings.LinkDispersionPsPerNm);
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

    private SplitStepLink LinkFor(FibreSettings settings, int blockSymbols) =>
        _links.GetOrAdd((settings, blockSymbols), _ =>
        {
            settings.Validate();

            // A drift never comes back to a value, so only the present settings' filters are kept.
            if (_links.Keys.Any(known => known.Settings != settings))
            {
                _links.Clear();
            }

            return new SplitStepLink(settings, blockSymbols * settings.SamplesPerSymbol);
        });

    // A short loop whose length suits the FFT is simulated whole.
    // Any other goes in overlapping blocks whose ends are dropped.
    private static (int Symbols, int Guard) Blocks(FibreSettings settings, int frameSymbols)
    {
        int guard = settings.MemorySymbols,
            longest = Math.Max(UsualBlockSymbols, PowerOfTwoFrom(8 * guard));
        return int.IsPow2(frameSymbols) && frameSymbols >= ScrambledFft.MinSize && frameSymbols <= longest
            ? (frameSymbols, 0)
            : (Math.Min(longest, PowerOfTwoFrom(frameSymbols + (2 * guard))), guard);
    }

    private static int PowerOfTwoFrom(int least) => (int)BitOperations.RoundUpToPowerOf2((uint)least);
}
