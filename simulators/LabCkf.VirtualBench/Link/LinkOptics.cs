using LabCkf.Numerics;
using Stream = LabCkf.VirtualBench.CaptureGrid.Stream;

namespace LabCkf.VirtualBench;

/// <summary>The fibre, the beat with the local oscillator, and the polarisation at the receiver.</summary>
internal sealed class LinkOptics(VirtualLinkSettings link, CaptureGrid grid)
{
    private const int Block = LaserPhase.Block;
    private static readonly float[] Ramp = [.. Enumerable.Range(0, Block).Select(n => (float)n)];

    public static FibreResponse SlowAxis(VirtualLinkSettings link) => new(link.DispersionPsPerNm, link.DgdPs * 0.5e-12);

    /// <param name="y">Null if nothing reaches it.</param>
    public void Carry(LinkField x, LinkField? y)
    {
        SemiconductorAmplifier.Amplify(link, grid.RateHz, x, y);
        Disperse(x, y);
        if (link.LinewidthHz != 0 || link.FrequencyOffsetHz != 0 || link.WanderHz != 0)
        {
            TurnCarrier(x, y);
        }

        if (y is not null)
        {
            double turnsPerSample = link.PolarisationRadPerS / (Math.Tau * grid.RateHz);
            double movedTurns = turnsPerSample == 0 ? 0 : grid.StartCycles(Stream.Polarisation);
            Mix(x, y, (link.PolarisationDeg / 360) + movedTurns - (grid.Margin * turnsPerSample), turnsPerSample);
            Turn(y.I, y.Q, link.PolarisationPhaseDeg / 360, 0);
        }
    }

    /// <summary>(X, Y) ← (X cos θ − Y sin θ, X sin θ + Y cos θ).</summary>
    private static void Mix(LinkField x, LinkField y, double turns, double turnsPerSample = 0)
    {
        Turn(x.I, y.I, turns, turnsPerSample);
        Turn(x.Q, y.Q, turns, turnsPerSample);
    }

    private static void Turn(Span<float> a, Span<float> b, double turns, double turnsPerSample)
    {
        if (turns == 0 && turnsPerSample == 0)
        {
            return;
        }

        Span<float> block = stackalloc float[Block];
        for (int start = 0; start < a.Length; start += Block)
        {
            Span<float> angles = block[..Math.Min(Block, a.Length - start)];
            Ramp.AsSpan(0, angles.Length).CopyTo(angles);
            LinkField.Scale(angles, turnsPerSample, Math.IEEERemainder(turns + (start * turnsPerSample), 1));
            Rotation.Apply(angles, 1, a.Slice(start, angles.Length), b.Slice(start, angles.Length));
        }
    }

    private void Disperse(LinkField x, LinkField? y)
    {
        FibreResponse slow = SlowAxis(link);
        if (slow.IsFlat)
        {
            return;
        }

        if (y is null)
        {
            BlockFilter.Of(slow, grid.RateHz).Apply(x.I, x.Q);
            return;
        }

        double axisTurns = link.DgdPs == 0 ? 0 : link.DgdAxisDeg / 360;
        Mix(x, y, -axisTurns);
        BlockFilter.Of(slow, grid.RateHz).Apply(x.I, x.Q);
        BlockFilter.Of(slow with { DelayS = -slow.DelayS }, grid.RateHz).Apply(y.I, y.Q);
        Mix(x, y, axisTurns);
    }

    private void TurnCarrier(LinkField x, LinkField? y)
    {
        // Behind an emulator, the transmitter has already added its own laser's half.
        var laser = new LaserPhase(grid, link.HasEmulator ? link.LinewidthHz / 2 : link.LinewidthHz, Stream.Phase)
        {
            OffsetTurnsPerSample = Math.IEEERemainder(link.FrequencyOffsetHz / grid.RateHz, 1),
            WanderTurns = grid.Swing(link.WanderHz / (Math.Tau * link.WanderRateHz), link.WanderRateHz, Stream.Wander),
        };
        Span<float> block = stackalloc float[Block];
        for (int start = 0; start < x.Length; start += Block)
        {
            Span<float> phase = block[..Math.Min(Block, x.Length - start)];
            laser.Next(phase);
            Rotation.Apply(phase, 1, x.I.Slice(start, phase.Length), x.Q.Slice(start, phase.Length));
            if (y is not null)
            {
                Rotation.Apply(phase, 1, y.I.Slice(start, phase.Length), y.Q.Slice(start, phase.Length));
            }
        }
    }
}
