using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Why a frame is in an upload of the replay loop.</summary>
internal enum FrameRole
{
    /// <summary>The result so far, whose rate the twin has foretold.</summary>
    Result,

    /// <summary>The result with every point moved a little, which shows the link between the points.</summary>
    Dithered,

    /// <summary>
    /// Where training began. Beside the result in one capture, it gives a gain that no drift touches.
    /// </summary>
    Start,

    /// <summary>Shaped QAM, which reaches further out than most results, as the rival will.</summary>
    Wide,
}

/// <summary>
/// Lays out the uploads of the replay loop. Each checks the last twin, and is enough to fit the next.
/// </summary>
/// <param name="limits">A peak limit and a zero mean bind all that is sent.</param>
internal sealed class CheckUpload(ChannelCapabilities channel, Constraints limits)
{
    // The RMS distance that a point is moved.
    private const double Dither = 0.08;
    private const double WideExponent = 1.5;
    private const int UsualFrameSymbols = 2048;
    private const int MostSymbols = 1 << 18;

    // Frames take two polarisations in turn, and each must get every role.
    private const int FramesInARow = 2;

    private static readonly FrameRole[] FirstRound =
    [
        .. Enumerable.Repeat(FrameRole.Dithered, 6),
        .. Enumerable.Repeat(FrameRole.Wide, 2),
    ];

    private static readonly FrameRole[] LaterRound =
    [
        FrameRole.Result,
        FrameRole.Start,
        FrameRole.Result,
        FrameRole.Dithered,
        FrameRole.Result,
        FrameRole.Start,
        FrameRole.Result,
        FrameRole.Wide,
    ];

    public static FrameRole RoleOf(int frame) => RoleIn(LaterRound, frame);

    /// <summary>With no twin yet, there is nothing to check.</summary>
    public ChannelQuery First(Transmission start, ulong seed) => Query(FirstRound, start, start.Constellation, seed);

    /// <summary>Its frames have the roles of <see cref="RoleOf"/>.</summary>
    public ChannelQuery Later(Transmission result, Constellation start, ulong seed) =>
        Query(LaterRound, result, start, seed);

    private static FrameRole RoleIn(FrameRole[] round, int frame) => round[frame / FramesInARow % round.Length];

    private ChannelQuery Query(FrameRole[] round, Transmission result, Constellation start, ulong seed)
    {
        int symbols = Math.Min(channel.MaxBatchSymbols, MostSymbols);
        int usualSymbols = Math.Min(UsualFrameSymbols, channel.MaxFrameSymbols);
        int roundFrames = FramesInARow * round.Length;
        int frames = roundFrames * Math.Max(1, symbols / usualSymbols / roundFrames);
        int frameSymbols = Math.Min(symbols / frames, channel.MaxFrameSymbols);
        Constellation wide = Wide(start.Order) ?? start;
        Frame Draw(int frame)
        {
            var random = new SeededRandom(SeededRandom.Derive(seed, frame));
            Constellation points = RoleIn(round, frame) switch
            {
                FrameRole.Result => result.Constellation,
                FrameRole.Start => start,
                FrameRole.Wide => wide,
                _ => Dithered(result.Constellation, random),
            };
            return new Frame(points, SymbolSequences.Balanced(points, frameSymbols, random.NextUInt64()));
        }

        // Sent as a test, so that a symmetric constellation has its ambiguity resolved.
        return new ChannelQuery([.. Enumerable.Range(0, frames).Select(Draw)], seed)
        {
            OperatingPoint = result.OperatingPoint,
            IsTest = true,
            KeepsArrivals = true,
        };
    }

    private Constellation Dithered(Constellation points, SeededRandom random)
    {
        Constraints free = limits with { Symmetry = 1, ZeroMean = limits.ZeroMean ?? channel.BlocksMean };
        IConstellationModel model = free.ModelFrom(points);
        double[] moved = [.. model.Start.Select(value => value + (Dither / Math.Sqrt(2) * random.NextGaussian()))];
        model.Constrain(moved);
        return model.Build(moved);
    }

    private Constellation? Wide(int order) =>
        new[] { WideExponent, WideExponent / 2, WideExponent / 4, 0 }
            .Select(exponent => MaxwellBoltzmann.Shape(Qam.Create(order), exponent))
            .FirstOrDefault(points => !(points.PaprDb > limits.MaxPaprDb));
}
