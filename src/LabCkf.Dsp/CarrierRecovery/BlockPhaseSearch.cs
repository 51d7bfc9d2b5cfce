using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>The blind phase search over blocks that do not overlap, each one window long and with one phase.</summary>
internal static class BlockPhaseSearch
{
    public static RecoveryKind Kind { get; } =
        new("block", Create)
        {
            Describe = settings => FormattableString.Invariant($"blocks of {settings.WindowSymbols}"),
        };

    /// <summary>As <see cref="PhaseSearch"/>. Blocks start with the frame, and the last may be short.</summary>
    public static void Search(PointSet alphabet, PointSet samples, int testPhases, int window, Span<float> phaseTurns)
    {
        // A block is the sliding window of its middle symbol.
        int whole = samples.Length / window * window;
        if (whole > 0)
        {
            PhaseSearch.Search(alphabet, samples.Slice(0, whole), testPhases, window, phaseTurns[..whole]);
        }

        for (int start = 0; start < whole; start += window)
        {
            phaseTurns.Slice(start, window).Fill(phaseTurns[start + (window / 2)]);
        }

        int rest = samples.Length - whole;
        if (rest > 0)
        {
            Search(alphabet, samples.Slice(whole, rest), testPhases, rest, phaseTurns[whole..]);
        }
    }

    private static BlindPhaseSearch Create(RecoverySettings settings) =>
        new(settings, (frame, received, turns) =>
            Search(frame.Constellation.Points, received.Samples, settings.TestPhases, settings.WindowSymbols, turns)
        );
}
