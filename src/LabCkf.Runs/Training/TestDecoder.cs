namespace LabCkf.Runs;

/// <summary>The network receiver of a test, stored as decoder.bin.</summary>
/// <param name="slipFree">For frames with their cycle slips undone. A network that has learnt to expect slips would undersell those.</param>
internal sealed class TestDecoder(NetworkDecoder plain, NetworkDecoder? slipFree = null) : IDecoder
{
    public static async Task<TestDecoder> FitAsync(IChannel channel, Constellation constellation, int testFrameSymbols, ulong seed, CancellationToken cancellation)
    {
        var tap = new SlipFreeTap(channel);
        NetworkDecoder plain = await DecoderFitting.FitAsync(tap, constellation, testFrameSymbols, seed, cancellation);
        return new TestDecoder(plain, tap.Sent.Count == 0 ? null : DecoderFitting.Fit(tap.Sent, tap.Received, seed, cancellation));
    }

    /// <summary>Null if the run has not come that far.</summary>
    public static TestDecoder? Load(string runFolder) => Path.Combine(runFolder, RunFolder.DecoderName) is var path && File.Exists(path)
        ? SealedFile.Read(path, "Restore it from a copy, or remove it.", reader => new TestDecoder(NetworkDecoder.Load(reader), reader.ReadBoolean() ? NetworkDecoder.Load(reader) : null))
        : null;

    public void Save(string runFolder) => SealedFile.Write(Path.Combine(runFolder, RunFolder.DecoderName), writer =>
    {
        plain.Save(writer);
        writer.Write(slipFree is not null);
        slipFree?.Save(writer);
    });

    // Where there are slip-free frames at all, each of the others carries its slip-free twin.
    public double CrossEntropyBits(ReadOnlySpan<byte> symbols, ReceivedFrame received) =>
        (received.SlipFree is null ? slipFree ?? plain : plain).CrossEntropyBits(symbols, received);

    /// <summary>Keeps the slip-free frames that pass, so that the second fit costs no query.</summary>
    private sealed class SlipFreeTap(IChannel channel) : IChannel
    {
        public List<Frame> Sent { get; } = [];

        public List<ReceivedFrame> Received { get; } = [];

        public ChannelCapabilities Capabilities => channel.Capabilities;

        public ChannelUsage Usage => channel.Usage;

        public int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) => channel.FitFrameSymbols(frames, wantedSymbols, multipleOf);

        public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, cancellation);
            if (received.All(frame => frame.SlipFree is not null))
            {
                Sent.AddRange(query.Frames);
                Received.AddRange(received.Select(frame => frame.SlipFree!));
            }

            return received;
        }
    }
}
