using System.Numerics;
using LabCkf.Channels;

namespace LabCkf.Tests;

internal static class FibreTrials
{
    public static FibreSettings Quiet { get; } = new() { AmplifierNoise = false };

    public static Frame RandomFrame(int symbols, int order = 16, ulong seed = 1) =>
        new(Qam.Create(order), SymbolSequences.Uniform(order, symbols, seed));

    public static async Task<ReceivedFrame> SendAsync(FibreSettings link, Frame frame, ulong seed = 1) =>
        (await new FibreChannel(link).SendAsync(new ChannelQuery([frame], seed), CancellationToken.None))[0];

    public static ReceivedFrame Sent(Frame frame) => frame.Modulate() is var (i, q) ? new ReceivedFrame(i, q) : null;

    /// <summary>The mean of |a − b|², in dB.</summary>
    public static double DifferenceDb(ReceivedFrame a, ReceivedFrame b) =>
        10 * Math.Log10(Samples(a).Zip(Samples(b), (x, y) => Math.Pow((x - y).Magnitude, 2)).Average());

    public static Complex[] Samples(ReceivedFrame frame) => [.. frame.I.Zip(frame.Q, (i, q) => new Complex(i, q))];

    public static ReceivedFrame Field(IEnumerable<Complex> samples) =>
        new([.. samples.Select(z => (float)z.Real)], [.. samples.Select(z => (float)z.Imaginary)]);
}
