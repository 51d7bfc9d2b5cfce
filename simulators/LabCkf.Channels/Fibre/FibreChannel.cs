using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>A split-step fibre. With two polarisations, both carry the same constellation.</summary>
internal sealed class FibreChannel : SimulatedChannel<FibreSettings>
{
    private const string Name = "fibre";
    private const long ShuffleStream = -1;

    private readonly Lock _gate = new();
    private FibrePath? _path;

    /// <exception cref="BadInputException">The settings cannot be simulated.</exception>
    public FibreChannel(FibreSettings settings, int polarisations = 1)
        : base(Name, settings)
    {
        settings.Validate(polarisations);
        Capabilities = Capabilities with { HasMemory = true, Polarisations = polarisations };
    }

    public static ChannelKind Kind { get; } =
        ChannelKind.Of(
            Name,
            "A split-step fibre with dispersion, the Kerr effect, loss and amplifier noise. "
                + "The spelling fiber works too.",
            new FibreSettings(),
            (settings, context) => new FibreChannel(settings, context.Polarisations),
            settings => settings.Describe()
        );

    /// <remarks>A test's frames for X and Y travel together, which halves the work.</remarks>
    protected override ReceivedFrame[] PropagateAll(
        FibreSettings settings,
        ChannelQuery query,
        CancellationToken cancellation
    )
    {
        // Made here, so that a refusal of the query's settings is not thrown inside a parallel loop.
        FibrePath path = PathAt(settings);
        if (Polarisations == 1)
        {
            return base.PropagateAll(settings, query, cancellation);
        }

        var received = new ReceivedFrame[query.Frames.Count];
        int[] leaders = [.. Enumerable.Range(0, received.Length).Where(frame => !TravelsWithNext(query, frame - 1))];
        Parallel.ForEach(leaders, new ParallelOptions { CancellationToken = cancellation }, frame =>
        {
            if (TravelsWithNext(query, frame))
            {
                ReceivedFrame[] both = path.Carry(
                    [query.Frames[frame], query.Frames[frame + 1]],
                    query.NoiseSeed(frame)
                );
                received[frame] = both[0] with { Polarisation = Polarisation.X };
                received[frame + 1] = both[1] with { Polarisation = Polarisation.Y };
            }
            else
            {
                // Only frames on one polarisation can meet the same noise.
                Polarisation side = query.RepeatNoise ? Polarisation.X : query.PolarisationOf(frame);
                received[frame] = CarryBesideShuffled(path, query.Frames[frame], side, query.NoiseSeed(frame));
            }
        });
        return received;
    }

    protected override ReceivedFrame Propagate(
        FibreSettings settings,
        ChannelQuery query,
        Frame frame,
        ulong noiseSeed
    ) => PathAt(settings).Carry([frame], noiseSeed)[0];

    private static bool TravelsWithNext(ChannelQuery query, int frame)
    {
        if (
            query is not { IsTest: true, RepeatNoise: false, Paired: false }
            || frame < 0
            || frame + 1 >= query.Frames.Count
        )
        {
            return false;
        }

        (Frame x, Frame y) = (query.Frames[frame], query.Frames[frame + 1]);
        return query.PolarisationOf(frame) == Polarisation.X
            && ReferenceEquals(x.Constellation, y.Constellation)
            && x.Symbols.Length == y.Symbols.Length
            && !x.Symbols.Span.SequenceEqual(y.Symbols.Span);
    }

    /// <summary>
    /// The other polarisation carries the same symbols in another order. Another probe there would hide what a change
    /// of the points does to both, and the same order would make the two into one polarisation.
    /// </summary>
    private static ReceivedFrame CarryBesideShuffled(FibrePath path, Frame frame, Polarisation side, ulong noiseSeed)
    {
        ushort[] shuffled = frame.Symbols.ToArray();
        new SeededRandom(SeededRandom.Derive(noiseSeed, ShuffleStream)).Shuffle<ushort>(shuffled);
        var other = new Frame(frame.Constellation, shuffled);
        ReceivedFrame[] both = path.Carry(side == Polarisation.X ? [frame, other] : [other, frame], noiseSeed);
        return both[(int)side] with { Polarisation = side };
    }

    // A drift never comes back to a value, so only the present settings' filters are kept.
    private FibrePath PathAt(FibreSettings settings)
    {
        lock (_gate)
        {
            return _path = _path?.Settings == settings ? _path : new FibrePath(settings, Polarisations);
        }
    }
}
