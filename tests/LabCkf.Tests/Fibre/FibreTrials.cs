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

    /// <summary>A test's frames, which take X and Y in turn.</summary>
    public static Task<IReadOnlyList<ReceivedFrame>> SendOnTwoAsync(FibreSettings link, params Frame[] frames) =>
        new FibreChannel(link, 2).SendAsync(new ChannelQuery(frames, 1) { IsTest = true }, CancellationToken.None);

    /// <summary>Frames of one constellation with symbols of their own.</summary>
    public static Frame[] RandomPair(int symbols, int order = 16) =>
        RandomFrame(symbols, order) is var x ? [x, x with { Symbols = RandomFrame(symbols, order, 2).Symbols }] : null;

    /// <summary>The field of each polarisation through the fibre alone, in place.</summary>
    public static void Propagate(FibreSettings link, params ReceivedFrame[] polarisations)
    {
        var field = new FibreField(polarisations.Length, polarisations[0].Length);
        foreach ((int p, ReceivedFrame samples) in polarisations.Index())
        {
            samples.I.CopyTo(field.I(p));
            samples.Q.CopyTo(field.Q(p));
        }

        new SplitStepLink(link, polarisations[0].Length).Propagate(field, noiseSeed: 1);
        foreach ((int p, ReceivedFrame samples) in polarisations.Index())
        {
            field.I(p).CopyTo(samples.I);
            field.Q(p).CopyTo(samples.Q);
        }
    }

    public static ReceivedFrame Sent(Frame frame) => frame.Modulate() is var (i, q) ? new ReceivedFrame(i, q) : null;

    /// <summary>The mean of |a − b|², in dB.</summary>
    public static double DifferenceDb(ReceivedFrame a, ReceivedFrame b) =>
        10 * Math.Log10(Samples(a).Zip(Samples(b), (x, y) => Math.Pow((x - y).Magnitude, 2)).Average());

    public static Complex[] Samples(ReceivedFrame frame) => [.. frame.I.Zip(frame.Q, (i, q) => new Complex(i, q))];

    public static ReceivedFrame Field(IEnumerable<Complex> samples) =>
        new([.. samples.Select(z => (float)z.Real)], [.. samples.Select(z => (float)z.Imaginary)]);
}
