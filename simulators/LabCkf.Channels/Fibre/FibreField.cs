using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>A periodic field on one or two polarisations, each in units of √(launch power), or its spectrum.</summary>
internal sealed class FibreField(int polarisations, int samples)
{
    private readonly Matrix32 _rows = new(2 * polarisations, samples);

    public int Polarisations => polarisations;

    public Span<float> I(int polarisation) => _rows.Row(2 * polarisation);

    public Span<float> Q(int polarisation) => _rows.Row((2 * polarisation) + 1);

    public void Clear() => _rows.Clear();
}
