using LabCkf.Numerics;

namespace LabCkf.Bench;

/// <summary>Sends a frame from somewhere in its middle, round to that place again.</summary>
/// <remarks>
/// A trainer may give all its probes the same symbols. In step on X and Y they would be one polarisation, which no
/// receiver can split. An emulator whose delay is a whole number of frames puts them in step too. A rotation keeps each
/// symbol's neighbours, so a link's memory stays as it is.
/// </remarks>
/// <param name="First">The symbol that goes on the line first.</param>
internal readonly record struct FrameRotation(int First)
{
    private const long Stream = -4;

    /// <summary>None, but for a training probe that reaches Y. The frames of a ± pair share theirs.</summary>
    public static FrameRotation Of(ChannelQuery query, int frame, ChannelCapabilities bench)
    {
        bool reachesY = bench.CopiesPolarisation || (bench.Lanes == 2 && query.PolarisationOf(frame) == Polarisation.Y);
        if (!reachesY || query.IsTest || !query.Paired)
        {
            return default;
        }

        // Away from both ends, where the equaliser would still reach the same symbol on X.
        int length = query.Frames[frame].Symbols.Length;
        int margin = length / 8;
        var random = new SeededRandom(SeededRandom.Derive(query.Seed, Stream, (query.FirstFrame + frame) / 2));
        return new(margin + random.Next(length - (2 * margin)));
    }

    /// <remarks>A bench sends no offsets of a trainer's, so there are none to rotate.</remarks>
    public Frame Apply(Frame frame) => First == 0 ? frame : frame with { Symbols = Rotated(frame.Symbols.Span, First) };

    /// <summary>After carrier recovery, which needs the samples in the order of their arrival.</summary>
    public ReceivedFrame Undo(ReceivedFrame frame) =>
        First == 0
            ? frame
            : frame with
            {
                I = Rotated<float>(frame.I, frame.Length - First),
                Q = Rotated<float>(frame.Q, frame.Length - First),
            };

    private static T[] Rotated<T>(ReadOnlySpan<T> values, int first) => [.. values[first..], .. values[..first]];
}
