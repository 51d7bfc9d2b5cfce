namespace LabCkf.Bench.Tests;

internal static class Truth
{
    private const int BlockSymbols = 500;

    /// <summary>
    /// Every stretch of every frame must be what was sent, under the noise that the simulator was told to add.
    /// The radial error is used, which no error of phase can raise. A stale, cut or dark stretch is many times that.
    /// </summary>
    public static void AssertReceived(ChannelQuery query, IReadOnlyList<ReceivedFrame> received, double snrDb = 17)
    {
        Assert.Equal(query.Frames.Select(frame => frame.Symbols.Length), received.Select(frame => frame.Length));
        foreach ((Frame sent, ReceivedFrame got) in query.Frames.Zip(received))
        {
            IEnumerable<double> errors = Enumerable
                .Range(0, got.Length)
                .Select(n =>
                    Math.Pow(double.Hypot(got.I[n], got.Q[n]) - sent.Constellation[sent.Symbols.Span[n]].Magnitude, 2)
                );
            Assert.All(errors.Chunk(BlockSymbols).Where(block => block.Length == BlockSymbols), block =>
                Assert.InRange(2 * block.Average() * Math.Pow(10, snrDb / 10), 0.6, 1.55)
            );
        }
    }
}
