using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Bench;

internal static class FramePacking
{
    // A query may ask for pilots down to this spacing, so every frame leaves room for them.
    private const int LeastPilotSpacing = 8;

    // Each frame starts with a pilot, which one part in this many of an upload allows for.
    private const int PartsForFirstPilots = 256;

    /// <summary>What fits an upload, less the room that the carrier recovery's pilots take.</summary>
    public static ChannelCapabilities Capabilities(UploadPlan plan, RecoveryChoice recovery, Parameters instruments)
    {
        var whole = new ChannelCapabilities(CanRepeatNoise: false, plan.MaxBatchSymbols, plan.MaxFrameSymbols)
        {
            FitFrameSymbols = plan.FitFrameSymbols,
            Parameters = instruments.With(recovery.Parameters),
        };
        if (!recovery.Kind.SendsPilots)
        {
            return whole;
        }

        double share = recovery.At(OperatingPoint.None).DataShare;
        double spacing = Math.Min(LeastPilotSpacing, recovery.Settings.PilotSpacing);
        Parameter Roomy(Parameter parameter) =>
            parameter.Key == RecoverySettings.PilotSpacingKey
                ? parameter.Within(spacing, null, "the least that a bench leaves room for")
                : parameter;
        int batch = (int)(plan.MaxBatchSymbols * share) - (plan.MaxBatchSymbols / PartsForFirstPilots);
        int longest = Math.Min(batch / 2, (int)(plan.MaxFrameSymbols * (1 - (1 / spacing))) - 1);
        int Fit(int frames, int wantedSymbols, int multipleOf)
        {
            int symbols = (int)(plan.FitFrameSymbols(frames, wantedSymbols, 1) * (double)batch / plan.MaxBatchSymbols);
            return Math.Max(multipleOf, Math.Min(symbols, longest) / multipleOf * multipleOf);
        }

        return new ChannelCapabilities(CanRepeatNoise: false, batch, longest)
        {
            FitFrameSymbols = Fit,
            Parameters = new(whole.Parameters.All.Select(Roomy)),
        };
    }

    /// <summary>The frames of each upload by index, in the order of sending. A ± pair stays side by side, and a coin decides which comes first.</summary>
    public static IEnumerable<int[]> Pack(ChannelQuery query, int uploadSymbols, double dataShare = 1)
    {
        var upload = new List<int>();
        long used = 0;
        foreach (int[] group in Enumerable.Range(0, query.Frames.Count).Chunk(query.Paired ? 2 : 1))
        {
            long symbols = group.Sum(frame =>
                (long)Math.Ceiling(query.Frames[frame].Symbols.Length / dataShare - 1e-9)
            );
            if (used + symbols > uploadSymbols && upload.Count > 0)
            {
                yield return [.. upload];
                upload.Clear();
                used = 0;
            }

            new SeededRandom(SeededRandom.Derive(query.Seed, -2, query.FirstFrame + group[0])).Shuffle<int>(group);
            upload.AddRange(group);
            used += symbols;
        }

        if (upload.Count > 0)
        {
            yield return [.. upload];
        }
    }
}
