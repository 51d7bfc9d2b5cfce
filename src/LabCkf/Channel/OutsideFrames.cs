using System.Numerics;

namespace LabCkf;

/// <summary>For channels that hand frames to the user's own code.</summary>
internal static class OutsideFrames
{
    /// <summary>The frames from this one on that have its length and its order, so that they form a matrix.</summary>
    public static ChannelQuery RectangleFrom(this ChannelQuery query, int start)
    {
        Frame first = query.Frames[start];
        bool IsAlike(Frame frame) =>
            frame.Symbols.Length == first.Symbols.Length && frame.Constellation.Order == first.Constellation.Order;
        return query with
        {
            Frames = [.. query.Frames.Skip(start).TakeWhile(IsAlike)],
            FirstFrame = query.FirstFrame + start,
        };
    }

    /// <summary>|Σ y·x*| / Σ |x|², which is 1 for samples that are aligned and on the constellation's scale.</summary>
    public static double GainOf(this Frame sent, ReceivedFrame received)
    {
        Complex correlation = 0;
        double energy = 0;
        for (int n = 0; n < received.Length; n++)
        {
            Complex point = sent.Constellation[sent.Symbols.Span[n]];
            correlation += new Complex(received.I[n], received.Q[n]) * Complex.Conjugate(point);
            energy += (point * Complex.Conjugate(point)).Real;
        }

        return correlation.Magnitude / energy;
    }
}
