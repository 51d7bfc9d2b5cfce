using LabCkf.External;

namespace LabCkf.Cli.Tests;

public sealed class ExchangeFuzzTests
{
    [Fact]
    public Task A_damaged_reply_is_refused_or_gives_finite_frames_of_the_right_size()
    {
        byte[] whole =
        [
            .. BitConverter.GetBytes(7),
            .. Enumerable.Range(0, 3 * 20 * 2).SelectMany(n => BitConverter.GetBytes(MathF.Cos(n))),
        ];
        Assert.Equal(
            MathF.Cos(41),
            ExchangeFormat.ReadReply(new MemoryStream(whole), 7, frames: 3, symbols: 20)[1].Q[0]
        );

        return Corruption.EachAsync(1000, random =>
        {
            try
            {
                ReceivedFrame[] frames = ExchangeFormat.ReadReply(
                    new MemoryStream(Corruption.OfBytes(whole, random)),
                    7,
                    frames: 3,
                    symbols: 20
                );
                Assert.Equal(
                    120,
                    frames.SelectMany(frame => frame.I.Concat(frame.Q)).Count(sample => float.IsFinite(sample * sample))
                );
            }
            catch (InvalidDataException)
            {
                // The channel reports these as the program's fault.
            }

            return Task.CompletedTask;
        });
    }
}
