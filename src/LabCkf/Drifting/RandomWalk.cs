using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// A walk from zero with independent Gaussian steps of unit variance, which can be read at any step without taking
/// those before.
/// </summary>
internal static class RandomWalk
{
    private const long LastStep = 1L << 40;

    /// <remarks>
    /// Lévy's construction: the middle of a stretch is the mean of its ends, plus noise of a quarter of its length in
    /// variance.
    /// </remarks>
    public static double At(ulong seed, long step)
    {
        double Draw(long at) => new SeededRandom(SeededRandom.Derive(seed, at)).NextGaussian();
        (long At, double Value) left = (0, 0),
            right = (LastStep, Math.Sqrt(LastStep) * Draw(LastStep));
        while (left.At < step && right.At - left.At > 1)
        {
            long middle = (left.At + right.At) / 2;
            (long, double) point = (
                middle,
                ((left.Value + right.Value) / 2) + (Math.Sqrt(right.At - left.At) / 2 * Draw(middle))
            );
            (left, right) = step < middle ? (left, point) : (point, right);
        }

        return left.Value;
    }
}
