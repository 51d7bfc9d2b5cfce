using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The points to send, by index. The constellation travels with them because phase recovery needs it.
/// </summary>
internal sealed record Frame(Constellation Constellation, ReadOnlyMemory<ushort> Symbols)
{
    /// <summary>Added to the points sent, one for each symbol. Only for channels that say they can.</summary>
    public (float[] I, float[] Q)? Offsets { get; init; }

    /// <summary>
    /// A k-fold symmetry imposed on the points. Phase recovery settles its ambiguity even in training.
    /// </summary>
    public int Symmetry { get; init; } = 1;

    /// <summary>In a tuner's probe: takes the place of the query's pre-distortion for this frame's samples.</summary>
    public Predistortion? Predistortion { get; init; }

    /// <summary>The complex samples that go on the line, in new arrays.</summary>
    public (float[] I, float[] Q) Modulate()
    {
        ReadOnlySpan<ushort> symbols = Symbols.Span;
        ReadOnlySpan<float> pointsI = Constellation.I,
            pointsQ = Constellation.Q;
        float[] i = GC.AllocateUninitializedArray<float>(symbols.Length),
            q = GC.AllocateUninitializedArray<float>(symbols.Length);
        for (int n = 0; n < symbols.Length; n++)
        {
            i[n] = pointsI[symbols[n]];
            q[n] = pointsQ[symbols[n]];
        }

        if (Offsets is { } offsets)
        {
            TensorPrimitives.Add(i, offsets.I, i);
            TensorPrimitives.Add(q, offsets.Q, q);
        }

        return (i, q);
    }
}

/// <summary>One complex sample for each symbol sent.</summary>
internal sealed record ReceivedFrame(float[] I, float[] Q)
{
    /// <summary>
    /// In a test of a symmetric constellation through phase recovery: the same samples with cycle slips undone.
    /// </summary>
    public ReceivedFrame? SlipFree { get; init; }

    /// <summary>Likewise, with the ambiguity settled from pilots alone.</summary>
    public PilotAidedFrame? PilotAided { get; init; }

    /// <summary>Before phase recovery on a bench: what the points lack of their mean. Each arrived less this.</summary>
    public Complex LostMean { get; init; }

    /// <summary>The share of the line that these symbols took. The rest were pilots, which lower every rate.</summary>
    public double DataShare { get; init; } = 1;

    /// <summary>Which polarisation carried it. Null where only one is sent.</summary>
    public Polarisation? Polarisation { get; init; }

    /// <summary>In a test behind an emulator: the same symbols as they arrived on Y, to be scored apart.</summary>
    public ReceivedFrame? DelayedCopy { get; init; }

    /// <summary>If the query keeps them, and the channel has a carrier recovery of ours.</summary>
    public Arrival? Arrival { get; init; }

    /// <summary>If the query wanted a gradient.</summary>
    public PullBack? PullBack { get; init; }

    public int Length => I.Length;

    public PointSet Samples => new(I, Q);

    /// <summary>With samples of its own, for phase recovery to overwrite.</summary>
    public ReceivedFrame Copy() => this with { I = [.. I], Q = [.. Q] };
}

/// <summary>Turns a loss's gradient on the received samples, in place, into its gradient on the sent samples.</summary>
internal delegate void PullBack(Span<float> gradientI, Span<float> gradientQ);

/// <param name="Spacing">The receiver knew the first symbol and one in every this many after it.</param>
internal sealed record PilotAidedFrame(ReceivedFrame Frame, int Spacing)
{
    /// <summary>The values without those of the pilots.</summary>
    public static T[] Data<T>(ReadOnlySpan<T> values, int spacing)
    {
        T[] data = GC.AllocateUninitializedArray<T>(values.Length - ((values.Length - 1) / spacing) - 1);
        for (int pilot = 0, kept = 0; pilot < values.Length; pilot += spacing, kept += spacing - 1)
        {
            values[(pilot + 1)..Math.Min(values.Length, pilot + spacing)].CopyTo(data.AsSpan(kept));
        }

        return data;
    }
}

/// <summary>A batch of frames: on a bench the upload costs seconds and the samples cost nothing.</summary>
/// <param name="Seed">All of the query's randomness derives from this and the frame's number.</param>
internal sealed record ChannelQuery(IReadOnlyList<Frame> Frames, ulong Seed)
{
    public OperatingPoint OperatingPoint { get; init; } = OperatingPoint.None;

    /// <summary>Each received frame gets its <see cref="PullBack"/>. Only for channels that say they can.</summary>
    public bool WantsGradient { get; init; }

    /// <summary>Each received frame gets its <see cref="Arrival"/>, to which a twin can be fitted.</summary>
    public bool KeepsArrivals { get; init; }

    /// <summary>The number of the first frame, when a larger batch was split.</summary>
    public int FirstFrame { get; init; }

    /// <summary>Every frame meets the same noise. Only for channels that say they can.</summary>
    public bool RepeatNoise { get; init; }

    /// <summary>Frames 2k and 2k + 1 are a ± pair, to be sent side by side so that drift cancels.</summary>
    public bool Paired { get; init; }

    /// <summary>
    /// In a test, phase recovery resolves a symmetric constellation's ambiguity. Training frames get that only for a
    /// <see cref="Frame.Symmetry"/>.
    /// </summary>
    public bool IsTest { get; init; }

    /// <summary>
    /// If an AWG still plays these very frames from the last query, they may be captured again without an upload.
    /// </summary>
    public bool MayRecapture { get; init; }

    /// <summary>With two lanes: frames take the polarisations in turn, and a ± pair stays on one.</summary>
    public Polarisation PolarisationOf(int frame) => (Polarisation)((FirstFrame + frame) / (Paired ? 2 : 1) % 2);

    public ulong NoiseSeed(int frame) => SeededRandom.Derive(Seed, RepeatNoise ? 0 : FirstFrame + frame);
}
