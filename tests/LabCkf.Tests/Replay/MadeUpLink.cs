using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Tests;

/// <summary>A link with no carrier that, like a bench, cannot repeat its noise.</summary>
/// <param name="response">Where a point arrives.</param>
/// <param name="noiseVariance">For a constellation, in the query with this number.</param>
internal sealed class MadeUpLink(Func<Complex, Complex> response, Func<Constellation, long, double> noiseVariance)
    : IChannel
{
    public ChannelCapabilities Capabilities { get; } = new(CanRepeatNoise: false, 1 << 16, 1 << 15);

    public ChannelUsage Usage { get; private set; }

    public static double Kurtosis(Constellation points) =>
        points.ToPoints().Select((x, k) => points.ProbabilityOf(k) * Math.Pow(x.Magnitude, 4)).Sum();

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        ReceivedFrame Carry(Frame frame, int number)
        {
            Complex[] arrived = [.. frame.Constellation.ToPoints().Select(response)];
            ReceivedFrame samples = Array.ConvertAll(frame.Symbols.ToArray(), symbol => arrived[symbol]).ToFrame();
            float sigma = (float)Math.Sqrt(noiseVariance(frame.Constellation, Usage.Queries) / 2);
            GaussianNoise.Add(query.NoiseSeed(number), sigma, samples.I, samples.Q);
            return samples;
        }

        ReceivedFrame[] received = [.. query.Frames.Select(Carry)];
        Usage += ChannelUsage.Of(query);
        return Task.FromResult<IReadOnlyList<ReceivedFrame>>(received);
    }
}
