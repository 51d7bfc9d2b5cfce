using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>A stretch of a loop or of a capture, in symbols.</summary>
internal readonly record struct SymbolRange(int Start, int Length)
{
    public int End => Start + Length;
}

/// <summary>The symbols of one upload: the preamble, the frames with guards between them, and filler.</summary>
/// <remarks>
/// All but the frames is drawn from the upload's seed, so every part of the loop shows which upload it is from.
/// </remarks>
internal sealed record SymbolLoop(
    float[] I,
    float[] Q,
    IReadOnlyList<SymbolRange> Frames,
    IReadOnlyList<SymbolRange> Guards
)
{
    /// <summary>What was taken off the symbols of each frame. Null where they are sent as they are.</summary>
    public IReadOnlyList<Complex>? RemovedMeans { get; private init; }

    /// <summary>Null for a loop of our own drawing, which looks like itself only a whole loop later.</summary>
    public Repetition? Repetition { get; init; }

    public int Length => I.Length;

    public int PeriodSymbols => Math.Min(Length, Repetition?.PeriodSymbols ?? Length);

    public int LongestFrameSymbols => Frames.Select(frame => frame.Length).DefaultIfEmpty().Max();

    public Signal Preamble => new Signal(I, Q).Slice(0, UploadPlan.PreambleSymbols);

    /// <param name="coupling">
    /// A DC block is too slow to follow frames, and would hand one frame's mean to its neighbours. So for an AC-coupled
    /// transmitter each frame is sent without its constellation's mean, as it would arrive in steady traffic.
    /// </param>
    /// <param name="leastSymbols">A shorter loop is filled up to this length.</param>
    public static SymbolLoop Lay(
        UploadPlan plan,
        IReadOnlyList<Frame> frames,
        ulong seed,
        Coupling? coupling = null,
        int leastSymbols = 0
    )
    {
        long payload = frames.Sum(frame => (long)frame.Symbols.Length);
        if (
            frames.Count == 0
            || payload > plan.MaxBatchSymbols
            || frames.Any(frame => frame.Symbols.Length > plan.MaxFrameSymbols)
        )
        {
            throw new ArgumentException(
                $"An upload takes frames of up to {plan.MaxFrameSymbols} symbols, {plan.MaxBatchSymbols} in all.",
                nameof(frames)
            );
        }

        int framesPerGuard = ((frames.Count - 1) / plan.MaxGuards) + 1;
        var places = new List<SymbolRange>(frames.Count);
        var guards = new List<SymbolRange>();
        int used = UploadPlan.PreambleSymbols;
        foreach (Frame frame in frames)
        {
            places.Add(new SymbolRange(used, frame.Symbols.Length));
            used += frame.Symbols.Length;
            if (places.Count % framesPerGuard == 0 || places.Count == frames.Count)
            {
                guards.Add(new SymbolRange(used, UploadPlan.GuardSymbols));
                used += UploadPlan.GuardSymbols;
            }
        }

        int length = plan.LoopSymbols(Math.Max(used, leastSymbols));
        var loop = new SymbolLoop(
            GC.AllocateUninitializedArray<float>(length),
            GC.AllocateUninitializedArray<float>(length),
            places,
            guards
        )
        {
            RemovedMeans = coupling == Coupling.Ac ? [.. frames.Select(frame => frame.Constellation.Mean())] : null,
        };
        var random = new SeededRandom(SeededRandom.Derive(seed, 0));
        foreach (SymbolRange known in guards.Prepend(new(0, UploadPlan.PreambleSymbols)))
        {
            loop.DrawQpsk(known, random);
        }

        foreach ((int index, SymbolRange place) in places.Index())
        {
            (float[] i, float[] q) = frames[index].Modulate();
            new Signal(i, q).Add(-loop.RemovedMeans?[index] ?? 0);
            i.CopyTo(loop.I, place.Start);
            q.CopyTo(loop.Q, place.Start);
        }

        loop.DrawFiller(used, random);
        return loop;
    }

    /// <summary>Two loops of one length, which share no preamble, guard or filler.</summary>
    /// <param name="onY">May be empty. Y then carries filler like X's symbols, and so has the same power.</param>
    public static (SymbolLoop X, SymbolLoop Y) LayBoth(
        UploadPlan plan,
        IReadOnlyList<Frame> onX,
        IReadOnlyList<Frame> onY,
        ulong seed,
        Coupling? coupling
    )
    {
        ulong seedOfY = SeededRandom.Derive(seed, 1);
        SymbolLoop x = Lay(plan, onX, seed, coupling);
        if (onY.Count == 0)
        {
            return (x, x.FillerAlone(seedOfY));
        }

        SymbolLoop y = Lay(plan, onY, seedOfY, coupling, x.Length);
        return (y.Length > x.Length ? Lay(plan, onX, seed, coupling, y.Length) : x, y);
    }

    /// <summary>Copies the endlessly repeated loop, from any position on.</summary>
    public Signal Unroll(int first, Signal destination)
    {
        Span<float> i = destination.I,
            q = destination.Q;
        int from = ((first % Length) + Length) % Length;
        for (int done = 0; done < i.Length; from = 0)
        {
            int count = Math.Min(Length - from, i.Length - done);
            I.AsSpan(from, count).CopyTo(i[done..]);
            Q.AsSpan(from, count).CopyTo(q[done..]);
            done += count;
        }

        return destination;
    }

    /// <summary>
    /// The frames' own symbols at random, at unit power. A modulator would compress QPSK less than them, which would
    /// bias their gain.
    /// </summary>
    private void DrawFiller(int start, SeededRandom random)
    {
        for (int n = start; n < Length; n++)
        {
            int source = UploadPlan.PreambleSymbols + random.Next(start - UploadPlan.PreambleSymbols);
            (I[n], Q[n]) = (I[source], Q[source]);
        }

        Signal filler = new Signal(I, Q).Slice(start, Length - start);
        float gain = (float)Math.Sqrt(filler.Length / (filler.Energy() + 1e-9));
        TensorPrimitives.Multiply(filler.I, gain, filler.I);
        TensorPrimitives.Multiply(filler.Q, gain, filler.Q);
    }

    private SymbolLoop FillerAlone(ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Derive(seed, 0));
        var filled = new SymbolLoop(new float[Length], new float[Length], [], []);
        filled.DrawQpsk(new(0, UploadPlan.PreambleSymbols), random);
        for (int n = UploadPlan.PreambleSymbols; n < Length; n++)
        {
            int source = UploadPlan.PreambleSymbols + random.Next(Length - UploadPlan.PreambleSymbols);
            (filled.I[n], filled.Q[n]) = (I[source], Q[source]);
        }

        return filled;
    }

    private void DrawQpsk(SymbolRange range, SeededRandom random)
    {
        float level = MathF.Sqrt(0.5f);
        for (int n = range.Start; n < range.End; n++)
        {
            int bits = random.Next(4);
            I[n] = level * ((2 * (bits & 1)) - 1);
            Q[n] = level * ((bits & 2) - 1);
        }
    }
}
