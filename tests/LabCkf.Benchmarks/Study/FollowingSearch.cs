using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Benchmarks;

/// <summary>
/// A search over blocks that tries only the test phases near its last estimate. It starts from the true phase of the
/// first block, as after a preamble.
/// </summary>
internal static class FollowingSearch
{
    /// <param name="reach">Test phases on either side of the last estimate.</param>
    public static RecoveryKind Within(int reach) =>
        new($"follow-{reach}", settings => new BlindPhaseSearch(settings, (frame, received, turns) =>
            Search(frame, received.Samples, settings, reach, turns)
        ));

    private static void Search(Frame frame, PointSet samples, RecoverySettings settings, int reach, Span<float> turns)
    {
        (int window, double stepTurns) = (settings.WindowSymbols, 1.0 / settings.TestPhases);
        (float[] i, float[] q) = frame.Modulate();
        float[] startRad = KnownPhase.EstimateRad(
            samples.Slice(0, window),
            new PointSet(i, q).Slice(0, window),
            window
        );
        int last = (int)Math.Round(startRad[window / 2] / Math.Tau / stepTurns);
        for (int start = 0; start < samples.Length; start += window)
        {
            int count = Math.Min(window, samples.Length - start);
            PointSet block = samples.Slice(start, count);
            double[] costs = new double[(2 * reach) + 1];
            for (int n = 0; n < costs.Length; n++)
            {
                double phaseTurns = (last + n - reach) * stepTurns;
                costs[n] = PhaseSearch.WindowCostReference(
                    frame.Constellation.Points,
                    block,
                    count,
                    count / 2,
                    phaseTurns
                );
            }

            last += Array.IndexOf(costs, costs.Min()) - reach;
            turns.Slice(start, count).Fill((float)(last * stepTurns));
        }
    }
}
