using System.Runtime.InteropServices;

namespace LabCkf.External;

/// <summary>
/// The bytes of request.bin and reply.bin, little-endian. Users' scripts depend on every one: see
/// docs/how-to/external-channel.md.
/// </summary>
internal static class ExchangeFormat
{
    // Far beyond any signal at unit power, yet its square still fits single precision.
    private const float LargestSample = 1e9f;

    /// <param name="query">Its frames all have one length and one order.</param>
    public static void WriteRequest(Stream stream, uint number, ChannelQuery query)
    {
        Frame first = query.Frames[0];

        // Under an imposed symmetry, training frames left in a random sector would teach nothing.
        bool mayResolve = query.IsTest || first.Symmetry > 1;

        // Version 2 differs only in its two-byte indices, so it is written only where one byte is too few.
        uint version = IndexBytes.Width(first.Constellation.Order) == sizeof(byte) ? 1u : 2u;
        uint[] header =
        [
            version,
            number,
            (uint)query.Frames.Count,
            (uint)first.Symbols.Length,
            (uint)first.Constellation.Order,
            mayResolve ? 1u : 0u,
        ];
        uint[] seeds = [.. query.Frames.Select((_, frame) => (uint)query.NoiseSeed(frame))];
        stream.Write(MemoryMarshal.AsBytes<uint>(header));
        stream.Write(MemoryMarshal.AsBytes<uint>(seeds));
        foreach (Frame frame in query.Frames)
        {
            stream.Write(MemoryMarshal.AsBytes(frame.Constellation.Coordinates));
        }

        foreach (Frame frame in query.Frames)
        {
            stream.Write(IndexBytes.Pack(frame.Symbols.Span, frame.Constellation.Order));
        }
    }

    /// <exception cref="InvalidDataException">
    /// The reply cannot be used. The message completes "The program ...".
    /// </exception>
    public static ReceivedFrame[] ReadReply(Stream stream, uint number, int frames, int symbols)
    {
        long expectedBytes = sizeof(uint) + (2L * sizeof(float) * frames * symbols);
        if (stream.Length != expectedBytes)
        {
            throw new InvalidDataException(
                $"replied with the wrong length: {stream.Length} bytes, not {expectedBytes}. Write the request's "
                    + $"number as uint32, then I and Q as float32 for {frames} frames of {symbols} symbols."
            );
        }

        uint answered = new BinaryReader(stream).ReadUInt32();
        if (answered != number)
        {
            throw new InvalidDataException(
                $"answered request {answered} when asked request {number}. "
                    + "Start each reply with the number of its request."
            );
        }

        float[] interleaved = new float[2 * symbols];
        return
        [
            .. Enumerable
                .Range(0, frames)
                .Select(frame =>
                {
                    stream.ReadExactly(MemoryMarshal.AsBytes(interleaved.AsSpan()));
                    return Split(interleaved, frame);
                }),
        ];
    }

    private static ReceivedFrame Split(float[] interleaved, int frame)
    {
        if (!interleaved.AsSpan().ContainsAnyExcept(0f))
        {
            throw new InvalidDataException(
                $"returned only zeros for frame {frame} (counted from 0). Check that a signal reaches the receiver."
            );
        }

        var received = new ReceivedFrame(new float[interleaved.Length / 2], new float[interleaved.Length / 2]);
        for (int n = 0; n < received.Length; n++)
        {
            (float i, float q) = (interleaved[2 * n], interleaved[(2 * n) + 1]);
            if (!(Math.Abs(i) < LargestSample && Math.Abs(q) < LargestSample))
            {
                string fault = float.IsNaN(i) || float.IsNaN(q) ? "NaN" : "an infinite or huge value";
                throw new InvalidDataException(
                    $"returned {fault} for symbol {n} of frame {frame} (counted from 0). "
                        + "Every sample must be finite, on the scale of the points sent."
                );
            }

            (received.I[n], received.Q[n]) = (i, q);
        }

        return received;
    }
}
