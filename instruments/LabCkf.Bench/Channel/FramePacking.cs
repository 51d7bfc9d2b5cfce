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
        (int batch, int longest) = (plan.MaxBatchSymbols, plan.MaxFrameSymbols);
        Parameters parameters = instruments.With(recovery.Parameters);
        if (recovery.Kind.SendsPilots)
        {
            double spacing = Math.Min(LeastPilotSpacing, recovery.Settings.PilotSpacing);
            Parameter Roomy(Parameter parameter) =>
                parameter.Key == RecoverySettings.PilotSpacingKey
                    ? parameter.Within(spacing, null, "the least that a bench leaves room for")
                    : parameter;
            parameters = new(parameters.All.Select(Roomy));
            batch = (int)(batch * recovery.At(OperatingPoint.None).DataShare) - (batch / PartsForFirstPilots);
            longest = Math.Min(batch / 2, (int)(longest * (1 - (1 / spacing))) - 1);
        }

        Multiplexing multiplexing = plan.Format.Multiplexing;
        int lanes = plan.Format.Lanes;
        FrameFit fitOneLane = UploadPlan.FitWithin(batch, longest);
        return new ChannelCapabilities(CanRepeatNoise: false, lanes * batch, longest)
        {
            Polarisations = multiplexing == Multiplexing.None ? 1 : 2,
            CopiesPolarisation = multiplexing == Multiplexing.DelayAndAdd,
            FitFrameSymbols = (frames, wanted, multipleOf) =>
                fitOneLane(((frames - 1) / lanes) + 1, wanted, multipleOf),
            Parameters = parameters,
        };
    }

    /// <summary>How many of an upload's frames go on Y. None if that would leave X without any.</summary>
    /// <param name="upload">As <see cref="Pack"/> gives it.</param>
    public static int CountOnY(ChannelQuery query, int[] upload, int lanes) =>
        lanes == 1 || query.PolarisationOf(upload[0]) == Polarisation.Y
            ? 0
            : upload.Count(frame => query.PolarisationOf(frame) == Polarisation.Y);

    /// <summary>The frames of each upload by index, in the order of sending: X's, and then Y's.</summary>
    /// <remarks>A ± pair stays side by side, and a coin decides which comes first.</remarks>
    /// <param name="uploadSymbols">What each lane holds.</param>
    public static IEnumerable<int[]> Pack(ChannelQuery query, int uploadSymbols, double dataShare = 1, int lanes = 1)
    {
        long LineSymbols(int frame) => (long)Math.Ceiling((query.Frames[frame].Symbols.Length / dataShare) - 1e-9);
        var upload = new List<int>();
        int LaneOf(int frame) => lanes == 1 ? 0 : (int)query.PolarisationOf(frame);
        long[] used = new long[lanes];
        foreach (int[] group in Enumerable.Range(0, query.Frames.Count).Chunk(query.Paired ? 2 : 1))
        {
            long symbols = group.Sum(LineSymbols);
            int lane = LaneOf(group[0]);
            if (used[lane] + symbols > uploadSymbols && upload.Count > 0)
            {
                yield return [.. upload.OrderBy(LaneOf)];
                upload.Clear();
                Array.Clear(used);
            }

            new SeededRandom(SeededRandom.Derive(query.Seed, -2, query.FirstFrame + group[0])).Shuffle<int>(group);
            upload.AddRange(group);
            used[lane] += symbols;
        }

        if (upload.Count > 0)
        {
            yield return [.. upload.OrderBy(LaneOf)];
        }
    }
}
