using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>The instants at which one capture is computed, and its randomness.</summary>
/// <param name="RateHz">The scope's true rate, times <paramref name="Oversampling"/>.</param>
/// <param name="Margin">Samples computed before and after the record, for the filters to draw on.</param>
/// <param name="IsTimeKnown">The capture starts at time zero, and not at a random moment.</param>
internal sealed record CaptureGrid(
    double RateHz,
    int Oversampling,
    int Margin,
    int RecordLength,
    ulong Seed,
    bool IsTimeKnown
)
{
    /// <summary>New members go last, since a stream's number fixes its results.</summary>
    public enum Stream
    {
        Delay,
        Phase,
        Noise,
        Jitter,
        Wander,
        Polarisation,
        TransmitterPhase,
        Emulator,
        Converter,
    }

    public int Length => (RecordLength * Oversampling) + (2 * Margin);

    public SeededRandom Random(Stream stream) => new(SeededRandom.Derive(Seed, (long)stream));

    /// <summary>How far something that repeats is through its cycle when the record starts, from 0 to 1.</summary>
    public double StartCycles(Stream stream) => IsTimeKnown ? 0 : Random(stream).NextDouble();

    public Sinusoid Swing(double peak, double frequencyHz, Stream stream) =>
        new(peak, frequencyHz / RateHz, StartCycles(stream) - (Margin * frequencyHz / RateHz));
}
