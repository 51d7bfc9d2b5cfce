using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// One iteration's draws from the Gaussian policy, in ± pairs of frames, each frame being the baseline of its twin.
/// </summary>
internal interface IPolicyDraw
{
    IReadOnlyList<Frame> Frames { get; }

    /// <summary>Adds Σ cost·∇log π, given the cost of every symbol of the frames, end to end.</summary>
    void AddGradient(ReadOnlySpan<float> costs, Span<double> gradient);
}

/// <summary>Each symbol is sent as (x + ε)/√(1 + 2σ²), which keeps the mean power at 1.</summary>
internal sealed class SymbolPolicyDraw : IPolicyDraw
{
    private readonly ushort[] _symbols;
    private readonly double _variance;
    private readonly (float[] I, float[] Q)[] _draws;

    public SymbolPolicyDraw(Constellation points, ushort[] symbols, int pairs, double sigma, SeededRandom random)
    {
        _symbols = symbols;
        _variance = sigma * sigma;
        _draws = new (float[], float[])[pairs];
        var plain = new Frame(points, symbols);
        (float[] plainI, float[] plainQ) = plain.Modulate();
        float scale = (float)(1 / Math.Sqrt(1 + (2 * _variance)));
        var frames = new Frame[2 * pairs];
        for (int pair = 0; pair < pairs; pair++)
        {
            (float[] i, float[] q) = _draws[pair] = (new float[symbols.Length], new float[symbols.Length]);
            GaussianNoise.Fill(random.NextUInt64(), (float)sigma, i, q);
            frames[2 * pair] = plain with { Offsets = (Offsets(plainI, i, scale, 1), Offsets(plainQ, q, scale, 1)) };
            frames[(2 * pair) + 1] = plain with
            {
                Offsets = (Offsets(plainI, i, scale, -1), Offsets(plainQ, q, scale, -1)),
            };
        }

        Frames = frames;
    }

    public IReadOnlyList<Frame> Frames { get; }

    public void AddGradient(ReadOnlySpan<float> costs, Span<double> gradient)
    {
        foreach ((float[] i, float[] q) in _draws)
        {
            for (int n = 0; n < _symbols.Length; n++)
            {
                double advantage = (costs[n] - costs[_symbols.Length + n]) / _variance;
                gradient[2 * _symbols[n]] += advantage * i[n];
                gradient[(2 * _symbols[n]) + 1] += advantage * q[n];
            }

            costs = costs[(2 * _symbols.Length)..];
        }
    }

    private static float[] Offsets(float[] plain, float[] draw, float scale, int sign)
    {
        float[] offsets = new float[plain.Length];
        for (int n = 0; n < offsets.Length; n++)
        {
            offsets[n] = (scale * (plain[n] + (sign * draw[n]))) - plain[n];
        }

        return offsets;
    }
}

/// <summary>Each frame is a constellation of its own, so any channel can send it.</summary>
internal sealed class FramePolicyDraw : IPolicyDraw
{
    private readonly ushort[] _symbols;
    private readonly double _variance;
    private readonly double _sharedCredit;
    private readonly double[][] _draws;

    public FramePolicyDraw(
        Constellation points,
        ushort[] symbols,
        int pairs,
        double sigma,
        double sharedCredit,
        SeededRandom random
    )
    {
        _symbols = symbols;
        _variance = sigma * sigma;
        _sharedCredit = sharedCredit;
        _draws =
        [
            .. Enumerable
                .Range(0, pairs)
                .Select(_ =>
                    Enumerable.Range(0, 2 * points.Order).Select(_ => sigma * random.NextGaussian()).ToArray()
                ),
        ];
        Frames = ProbePairs.Frames(points, _draws, symbols);
    }

    public IReadOnlyList<Frame> Frames { get; }

    public void AddGradient(ReadOnlySpan<float> costs, Span<double> gradient)
    {
        foreach (double[] draw in _draws)
        {
            double[] advantages = new double[gradient.Length / 2];
            for (int n = 0; n < _symbols.Length; n++)
            {
                advantages[_symbols[n]] += costs[n] - costs[_symbols.Length + n];
            }

            double total = advantages.Sum();
            for (int coordinate = 0; coordinate < gradient.Length; coordinate++)
            {
                double own = advantages[coordinate / 2];
                gradient[coordinate] += (own + (_sharedCredit * (total - own))) * draw[coordinate] / _variance;
            }

            costs = costs[(2 * _symbols.Length)..];
        }
    }
}
