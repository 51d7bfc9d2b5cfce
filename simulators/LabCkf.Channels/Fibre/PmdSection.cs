using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>Birefringent fibre, lumped at its middle: a turn onto its axes, then a delay between them.</summary>
/// <param name="Position">In span lengths from the start of the link.</param>
internal readonly record struct PmdSection(double Position, JonesMatrix Turn, double DelaySymbols)
{
    // Not tied to the split steps, so that more steps refine the same fibre.
    private const int PerSpan = 10;

    /// <summary>One fibre's sections, in order. None if it has no PMD.</summary>
    /// <remarks>
    /// Each section's PMD vector has three Gaussian parts. So has their sum, whose length is then Maxwellian for any
    /// number of sections, with a mean of √(8/π) times the deviation of a part.
    /// </remarks>
    public static PmdSection[] Of(FibreSettings fibre)
    {
        var random = new SeededRandom(SeededRandom.Derive((ulong)fibre.PmdSeed));
        var sections = new PmdSection[fibre.MeanDgdSymbols > 0 ? fibre.Spans * PerSpan : 0];
        for (int n = 0; n < sections.Length; n++)
        {
            double deviation = fibre.MeanDgdSymbols * Math.Sqrt(Math.PI / 8 / sections.Length);
            double length = double.Hypot(
                random.NextGaussian(),
                double.Hypot(random.NextGaussian(), random.NextGaussian())
            );
            sections[n] = new PmdSection((n + 0.5) / PerSpan, JonesMatrix.RandomTurn(random), deviation * length);
        }

        return sections;
    }

    /// <param name="frequencies">At each place of the spectrum, in symbol rates.</param>
    public void Apply(FibreField spectrum, ReadOnlySpan<float> frequencies)
    {
        Turn.Apply(spectrum);
        Rotation.Apply(frequencies, (float)(-DelaySymbols / 2), spectrum.I(0), spectrum.Q(0));
        Rotation.Apply(frequencies, (float)(DelaySymbols / 2), spectrum.I(1), spectrum.Q(1));
    }
}
