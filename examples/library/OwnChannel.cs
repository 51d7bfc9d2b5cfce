using System.Numerics;
using LabCkf.Api;
using MathNet.Numerics.Distributions;

namespace LibraryExamples;

/// <summary>An amplifier that turns the outer points, then noise at 14 dB.</summary>
internal static class OwnChannel
{
    public static Complex[] Propagate(SentFrame frame)
    {
        var noise = new Normal(0, Math.Sqrt(Math.Pow(10, -14 / 10.0) / 2), new Random(frame.NoiseSeed));
        return
        [
            .. frame
                .Modulate()
                .Select(sent =>
                {
                    double turnRad = 0.3 * ((sent.Magnitude * sent.Magnitude) - 1);
                    return (sent * Complex.FromPolarCoordinates(1, turnRad))
                        + new Complex(noise.Sample(), noise.Sample());
                }),
        ];
    }
}
