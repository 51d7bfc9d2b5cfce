using System.Buffers;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

internal sealed record BpsSettings
{
    [Setting("snr_db", "Es/N0 in dB.", Min = -30, Max = 100)]
    public double SnrDb { get; init; } = 17;

    [Setting(
        "window",
        "The phase search's window: its total length in symbols, not a half length.",
        Min = 1,
        Max = 4096
    )]
    public int WindowSymbols { get; init; } = 40;

    [Setting(
        "test_phases",
        "Test phases, spread over the full turn. A symmetric constellation needs only those in one sector.",
        Min = 2,
        Max = 1024
    )]
    public int TestPhases { get; init; } = 36;

    [Setting(
        "pilot_spacing",
        "One symbol in this many is a pilot, in the pilot-aided score of a symmetric constellation such as QAM.",
        Min = 2,
        Max = 65_536
    )]
    public int PilotSpacing { get; init; } = PhaseRecovery.DefaultPilotSpacing;

    [Setting("linewidth_hz", "The linewidths of both lasers added together, in Hz.", Min = 0, Max = 1e9)]
    public double LinewidthHz { get; init; } = 100e3;

    [Setting("symbol_rate_baud", "Symbols a second.", Min = 1e6, Max = 1e12)]
    public double SymbolRateBaud { get; init; } = 32e9;
}

/// <summary>z = x·exp(jφ) + n, then blind phase search. φ starts anywhere and walks with step variance 2π·Δν/R_s.</summary>
internal sealed class BpsChannel(BpsSettings settings) : SimulatedChannel
{
    private readonly PhaseRecovery _recovery = new(settings.TestPhases, settings.WindowSymbols, settings.PilotSpacing);

    /// <summary>Fills the span with the unwrapped Wiener phase.</summary>
    public void DrawPhase(ulong seed, Span<float> phaseRad)
    {
        // The generator makes two halves of equal length, so an odd length takes its last step apart.
        var random = new SeededRandom(seed);
        float stepRad = (float)Math.Sqrt(Math.Tau * settings.LinewidthHz / settings.SymbolRateBaud);
        int half = phaseRad.Length / 2;
        phaseRad[^1] = stepRad * (float)random.NextGaussian();
        GaussianNoise.Fill(random.NextUInt64(), stepRad, phaseRad[..half], phaseRad.Slice(half, half));
        double phase = Math.Tau * random.NextDouble();
        foreach (ref float step in phaseRad)
        {
            phase += step;
            step = (float)phase;
        }
    }

    protected override ReceivedFrame Propagate(Frame frame, ulong noiseSeed, bool isTest)
    {
        (float[] i, float[] q) = frame.Modulate();
        float[] rented = ArrayPool<float>.Shared.Rent(i.Length);
        Span<float> phaseRad = rented.AsSpan(0, i.Length);
        DrawPhase(SeededRandom.Derive(noiseSeed, 0), phaseRad);
        Rotation.Apply(phaseRad, 1 / MathF.Tau, i, q);
        AddNoise(SeededRandom.Derive(noiseSeed, 1), settings.SnrDb, i, q);
        ReceivedFrame received = _recovery.RecoverInPlace(frame, i, q, isTest, phaseRad);
        ArrayPool<float>.Shared.Return(rented);
        return received;
    }
}
