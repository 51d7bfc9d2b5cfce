using System.Buffers;
using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>Finds each sample's carrier phase, in turns, up to the constellation's symmetry.</summary>
internal delegate void PhaseFinder(Frame frame, ReceivedFrame samples, Span<float> turns);

/// <summary>
/// Carrier phase recovery by blind phase search, with the frame's own constellation as the reference.
/// </summary>
/// <param name="otherSearch">Takes the place of our search. The ambiguity is settled in the same way.</param>
internal sealed class BlindPhaseSearch(RecoverySettings settings, PhaseFinder? otherSearch = null) : ICarrierRecovery
{
    private const int WindowsForFirstSector = 4;

    // No shape can mend pilots that are too sparse, so their errors are kept out of training.
    private const int TrainingPilotSpacing = 16;

    // Sectors this much alike, as after rounding to five decimals in a file, give the same search.
    private const double ExactSymmetry = 3e-5;

    public static RecoveryKind Kind { get; } =
        new("bps", settings => new BlindPhaseSearch(settings))
        {
            Describe = settings => FormattableString.Invariant($"window {settings.WindowSymbols}"),
        };

    /// <summary>
    /// A test resolves a symmetric constellation's ambiguity three ways: slipping, slip-free and by pilots.
    /// </summary>
    /// <param name="truePhaseRad">If empty, it is estimated from the sent symbols where needed.</param>
    public ReceivedFrame RecoverInPlace(
        Frame frame,
        float[] i,
        float[] q,
        bool isTest,
        ReadOnlySpan<float> truePhaseRad = default
    )
    {
        float[] rented = ArrayPool<float>.Shared.Rent(i.Length);
        Span<float> turns = rented.AsSpan(0, i.Length);
        int fold = isTest ? frame.Constellation.Symmetry : frame.Symmetry;
        var received = new ReceivedFrame(i, q);
        if (otherSearch is null)
        {
            PhaseSearch.Search(
                frame.Constellation.Points,
                received.Samples,
                settings.TestPhases,
                settings.WindowSymbols,
                turns,
                AlikeSectors(frame, fold)
            );
        }
        else
        {
            otherSearch(frame, received, turns);
        }

        if (fold > 1 && isTest)
        {
            ReadOnlySpan<float> truthRad = truePhaseRad.IsEmpty
                ? PhaseFromSentSymbols(frame, received.Samples)
                : truePhaseRad;
            Unwrap(turns, fold);
            MoveToFirstSector(turns, truthRad, fold);
            received = received with
            {
                SlipFree = TurnedBack(i, q, WithoutSlips(turns, truthRad, fold)),
                PilotAided = new(
                    TurnedBack(
                        i,
                        q,
                        WithoutSlips(turns, PilotPhase.EstimateRad(frame, i, q, settings.PilotSpacing), fold)
                    ),
                    settings.PilotSpacing
                ),
            };
        }
        else if (fold > 1)
        {
            WithoutSlips(
                    turns,
                    PilotPhase.EstimateRad(frame, i, q, Math.Min(settings.PilotSpacing, TrainingPilotSpacing)),
                    fold
                )
                .CopyTo(turns);
        }

        Rotation.Apply(turns, -1, i, q);
        ArrayPool<float>.Shared.Return(rented);
        return received;
    }

    private static ReceivedFrame TurnedBack(float[] i, float[] q, float[] turns)
    {
        var copy = new ReceivedFrame([.. i], [.. q]);
        Rotation.Apply(turns, -1, copy.I, copy.Q);
        return copy;
    }

    private static double NearestSector(double turns, int fold) => Math.Round(turns * fold) / fold;

    private static void Unwrap(Span<float> turns, int fold)
    {
        // Each rounding waits for the last, and most symbols keep the last one's phase and need none.
        (float found, float unwrapped) = (turns[0], turns[0]);
        foreach (ref float estimate in turns)
        {
            if (estimate != found)
            {
                found = estimate;
                unwrapped = found + (MathF.Round((unwrapped - found) * fold) / fold);
            }

            estimate = unwrapped;
        }
    }

    private static float[] WithoutSlips(ReadOnlySpan<float> turns, ReadOnlySpan<float> referenceRad, int fold)
    {
        float[] corrected = GC.AllocateUninitializedArray<float>(turns.Length);
        LanesNative sectors = LanesNative.Create(fold);
        for (int n = 0; n < turns.Length; n += LanesNative.Count)
        {
            LanesNative found = LaneSpans.Load<LanesNative>(turns, n);
            LanesNative reference = LaneSpans.Load<LanesNative>(referenceRad, n) * LanesNative.Create(1 / MathF.Tau);
            LaneSpans.Store(found + (LanesNative.Round((reference - found) * sectors) / sectors), corrected, n);
        }

        return corrected;
    }

    /// <summary>Into how many sectors the turn falls that hold the same test phases and see the same points.</summary>
    private int AlikeSectors(Frame frame, int fold) =>
        fold == frame.Symmetry || frame.Constellation.HasSymmetry(fold, ExactSymmetry)
            ? (int)BigInteger.GreatestCommonDivisor(fold, settings.TestPhases)
            : 1;

    private void MoveToFirstSector(Span<float> turns, ReadOnlySpan<float> truthRad, int fold)
    {
        double[] errors = new double[Math.Min(turns.Length, WindowsForFirstSector * settings.WindowSymbols)];
        for (int n = 0; n < errors.Length; n++)
        {
            errors[n] = (truthRad[n] / Math.Tau) - turns[n];
        }

        Array.Sort(errors);
        float offset = (float)NearestSector(errors[errors.Length / 2], fold);
        foreach (ref float estimate in turns)
        {
            estimate += offset;
        }
    }

    private float[] PhaseFromSentSymbols(Frame frame, PointSet samples)
    {
        (float[] i, float[] q) = frame.Modulate();
        return KnownPhase.EstimateRad(samples, new PointSet(i, q), settings.WindowSymbols);
    }
}
