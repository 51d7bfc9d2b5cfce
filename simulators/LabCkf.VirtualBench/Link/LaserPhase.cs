using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>A Wiener phase of variance 2π·linewidth·t from a random start, in turns, a block at a time.</summary>
internal sealed class LaserPhase
{
    public const int Block = 2048;

    private readonly SeededRandom _random;
    private readonly float _stepTurns;
    private readonly float[] _steps = new float[Block];
    private double _turns;
    private int _reached;

    public LaserPhase(CaptureGrid grid, double linewidthHz, CaptureGrid.Stream stream)
    {
        _random = grid.Random(stream);
        _turns = _random.NextDouble();
        _stepTurns = (float)Math.Sqrt(linewidthHz / (Math.Tau * grid.RateHz));
    }

    public double OffsetTurnsPerSample { get; init; }

    public Sinusoid WanderTurns { get; init; }

    /// <summary>Fills the start of <paramref name="phase"/>, up to one block.</summary>
    public void Next(Span<float> phase)
    {
        Span<float> steps = _steps;
        GaussianNoise.Fill(_random.NextUInt64(), _stepTurns, steps[..(Block / 2)], steps[(Block / 2)..]);
        for (int start = 0, count; start < Block; start += count)
        {
            count = Math.Min(Block - start, WanderTurns.StraightSamples);
            LinkField.Scale(steps.Slice(start, count), 1, WanderTurns.Slope(_reached + start, count));
        }

        double turns = _turns - Math.Round(_turns),
            offset = OffsetTurnsPerSample;
        phase = phase[..Math.Min(Block, phase.Length)];
        for (int n = 0; n < phase.Length; n++)
        {
            turns += offset + steps[n];
            phase[n] = (float)turns;
        }

        (_turns, _reached) = (turns, _reached + Block);
    }
}
