using System.Runtime.InteropServices;

namespace LabCkf;

/// <summary>The samples in which two receptions of one frame differ.</summary>
internal sealed record ChangedSamples(ushort[] Sent, ReceivedFrame Before, ReceivedFrame After)
{
    /// <summary>Null if so many differ that it would be quicker to score the whole frame again.</summary>
    public static ChangedSamples? IfFew(ReadOnlySpan<ushort> sent, ReceivedFrame before, ReceivedFrame after)
    {
        List<int> places = [];
        (int nextI, int nextQ) = (NextChange(before.I, after.I, 0), NextChange(before.Q, after.Q, 0));
        for (int place = Math.Min(nextI, nextQ); place < sent.Length; place = Math.Min(nextI, nextQ))
        {
            places.Add(place);
            if (places.Count > sent.Length / 8)
            {
                return null;
            }

            nextI = nextI > place ? nextI : NextChange(before.I, after.I, place + 1);
            nextQ = nextQ > place ? nextQ : NextChange(before.Q, after.Q, place + 1);
        }

        return new(At(sent, places), At(before, places), At(after, places));
    }

    /// <summary>What the change adds to the frame's summed cross-entropy, for a decoder without memory.</summary>
    public double AddedLossBits(IDecoder decoder) =>
        Sent.Length == 0
            ? 0
            : Sent.Length * (decoder.CrossEntropyBits(Sent, After) - decoder.CrossEntropyBits(Sent, Before));

    private static int NextChange(ReadOnlySpan<float> before, ReadOnlySpan<float> after, int first) =>
        first
        + MemoryMarshal
            .Cast<float, int>(before[first..])
            .CommonPrefixLength(MemoryMarshal.Cast<float, int>(after[first..]));

    private static ReceivedFrame At(ReceivedFrame frame, List<int> places) =>
        new(At<float>(frame.I, places), At<float>(frame.Q, places));

    private static T[] At<T>(ReadOnlySpan<T> values, List<int> places)
    {
        var taken = new T[places.Count];
        for (int n = 0; n < taken.Length; n++)
        {
            taken[n] = values[places[n]];
        }

        return taken;
    }
}
