using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The carrier's phase, for whoever knows what was sent. No score may be turned back by it.</summary>
internal static class KnownPhase
{
    /// <summary>Long enough to take up under 1% of the noise, and short enough to follow a laser.</summary>
    public const int UsualWindowSymbols = 64;

    /// <summary>arg Σ z·x* over each symbol's window, unwrapped.</summary>
    public static float[] EstimateRad(PointSet received, PointSet sent, int windowSymbols = UsualWindowSymbols)
    {
        int length = received.I.Length;
        var running = new Complex[length + 1];
        for (int n = 0; n < length; n++)
        {
            running[n + 1] =
                running[n] + (new Complex(received.I[n], received.Q[n]) * new Complex(sent.I[n], -sent.Q[n]));
        }

        float[] phaseRad = new float[length];
        double previous = 0;
        for (int n = 0; n < length; n++)
        {
            int first = n - (windowSymbols / 2);
            double phase = (running[Math.Min(length, first + windowSymbols)] - running[Math.Max(0, first)]).Phase;
            previous = phase + (Math.Tau * Math.Round((previous - phase) / Math.Tau));
            phaseRad[n] = (float)previous;
        }

        return phaseRad;
    }

    /// <summary>The samples with this phase taken off, in new arrays.</summary>
    public static ReceivedFrame TurnedBack(PointSet received, ReadOnlySpan<float> phaseRad)
    {
        var turned = new ReceivedFrame(received.I.ToArray(), received.Q.ToArray());
        Rotation.Apply(phaseRad, -1 / MathF.Tau, turned.I, turned.Q);
        return turned;
    }
}
