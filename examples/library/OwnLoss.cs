using System.Numerics;
using LabCkf.Api;

namespace LibraryExamples;

/// <summary>
/// The symbol error rate of a receiver that picks the nearest point. A count has no gradient, and needs none.
/// </summary>
internal sealed class OwnLoss : IFrameLoss
{
    public double Measure(SentFrame sent, ReadOnlySpan<Complex> received)
    {
        int errors = 0;
        for (int n = 0; n < received.Length; n++)
        {
            Complex sample = received[n];
            double distance = (sample - sent.Points[sent.Symbols[n]]).Magnitude;
            errors += sent.Points.Any(point => (sample - point).Magnitude < distance) ? 1 : 0;
        }

        return (double)errors / received.Length;
    }
}
