using LabCkf.Numerics;

namespace LabCkf.Bench;

internal static class FramePacking
{
    /// <summary>The frames of each upload by index, in the order of sending. A ± pair stays side by side, and a coin decides which comes first.</summary>
    public static IEnumerable<int[]> Pack(ChannelQuery query, int uploadSymbols)
    {
        var upload = new List<int>();
        long used = 0;
        foreach (int[] group in Enumerable.Range(0, query.Frames.Count).Chunk(query.Paired ? 2 : 1))
        {
            long symbols = group.Sum(frame => (long)query.Frames[frame].Symbols.Length);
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
