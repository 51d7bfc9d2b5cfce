namespace LabCkf.Runs;

/// <summary>The learned receiver of a test, stored as decoder.bin.</summary>
/// <param name="SlipFree">
/// For frames with their cycle slips undone. A network that has learnt to expect slips would undersell those.
/// </param>
internal sealed record TestDecoder(ILearnedDecoder Plain, ILearnedDecoder? SlipFree = null) : IDecoder
{
    public bool IsMemoryless => Plain.IsMemoryless;

    /// <summary>Sends the frames to learn from. The channel is then free, while the fit goes on.</summary>
    /// <param name="memory">Null for the memoryless network.</param>
    public static async Task<Task<TestDecoder>> StartFitAsync(
        IChannel channel,
        Transmission transmission,
        int testFrameSymbols,
        ulong seed,
        CancellationToken cancellation,
        RecurrentShape? memory = null,
        bool recaptures = false
    )
    {
        (Frame[] sent, IReadOnlyList<ReceivedFrame> received) = await DecoderFitting.SendAsync(
            channel,
            transmission,
            testFrameSymbols,
            seed,
            cancellation,
            // A decoder with memory could learn a pattern that is repeated.
            recaptures && memory is null
        );

        // A fit keeps only one core busy, so each gets a thread of its own.
        Task<ILearnedDecoder> Fit(IReadOnlyList<ReceivedFrame> frames, ulong fitSeed) =>
            SpareThread.Run(() => DecoderFitting.Fit(memory, sent, frames, fitSeed, cancellation));
        List<Task<ILearnedDecoder>> fits = [Fit(received, DecoderFitting.FitSeed(seed))];
        if (received.All(frame => frame.SlipFree is not null))
        {
            fits.Add(Fit([.. received.Select(frame => frame.SlipFree!)], seed));
        }

        return JoinAsync(fits);
    }

    /// <summary>Null if the run has not come that far.</summary>
    public static TestDecoder? Load(string runFolder) =>
        Path.Combine(runFolder, RunFolder.DecoderName) is var path && File.Exists(path)
            ? SealedFile.Read(path, "Restore it from a copy, or remove it.", reader => new TestDecoder(
                ILearnedDecoder.Load(reader),
                reader.ReadBoolean() ? ILearnedDecoder.Load(reader) : null
            ))
            : null;

    public void Save(string runFolder) => SealedFile.Write(Path.Combine(runFolder, RunFolder.DecoderName), writer =>
        {
            Plain.Save(writer);
            writer.Write(SlipFree is not null);
            SlipFree?.Save(writer);
        });

    // Where there are slip-free frames at all, each of the others carries its slip-free twin.
    public double CrossEntropyBits(ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        (received.SlipFree is null ? SlipFree ?? Plain : Plain).CrossEntropyBits(symbols, received);

    private static async Task<TestDecoder> JoinAsync(List<Task<ILearnedDecoder>> fits)
    {
        ILearnedDecoder[] decoders = await Task.WhenAll(fits);
        return new TestDecoder(decoders[0], decoders.ElementAtOrDefault(1));
    }
}
