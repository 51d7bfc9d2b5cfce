using System.Numerics.Tensors;
using static LabCkf.CkfConstants.FalseLocks;

namespace LabCkf;

/// <summary>
/// Predicts false locks from the constellation's shape, fitted to those that the received frames have shown.
/// </summary>
/// <remarks>
/// False locks are rare and dear, so probes alone need a vast number of symbols to learn what causes them. Here the
/// frames have to give only one number: the window at which <see cref="RotationAmbiguity"/> predicts as much error as
/// was seen.
/// On a channel that shows none, the prediction is zero.
/// </remarks>
internal sealed class FalseLockModel
{
    // From 4 to 512 symbols, four to an octave.
    private static readonly double[] Windows = [.. Enumerable.Range(0, 29).Select(step => 4 * Math.Pow(2, step / 4.0))];

    private readonly double[] _predicted = new double[Windows.Length],
        _seen = new double[Windows.Length];

    public bool HasSeenAny => _seen[0] > 0;

    /// <summary>Takes in one iteration's frames.</summary>
    /// <param name="seenEnergy">The mean |y − x|² that false locks added to them.</param>
    /// <param name="fold">The symmetry whose ambiguity the receiver settles by other means.</param>
    /// <returns>The same as the model expects it, and its gradient.</returns>
    public (double Energy, double[] Gradient) Update(
        Constellation constellation,
        double noiseVariance,
        double seenEnergy,
        long symbols,
        int fold = 1
    )
    {
        // The sums stay up to date even before the first false lock, when a long clean record is what shows them to be
        // harmless.
        var ambiguity = new RotationAmbiguity(constellation, noiseVariance, fold);

        double usual = UsualEnergy * noiseVariance;
        for (int k = 0; k < Windows.Length; k++)
        {
            double predicted = ambiguity.ErrorEnergy(Windows[k]),
                weight = usual / (usual + predicted);
            _seen[k] = (Memory * _seen[k]) + (weight * seenEnergy);
            _predicted[k] = (Memory * _predicted[k]) + (weight * predicted);
        }

        if (!HasSeenAny)
        {
            return (0, new double[2 * constellation.Order]);
        }

        (double window, double scale) = Fit(PriorEnergy / symbols);
        double[] gradient = ambiguity.Gradient(window);
        TensorPrimitives.Multiply(gradient, scale, gradient);
        return (scale * ambiguity.ErrorEnergy(window), gradient);
    }

    public void Save(BinaryWriter writer) => writer.WriteDoubles([.. _seen, .. _predicted]);

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(_seen);
        reader.ReadDoubles(_predicted);
    }

    // The prediction falls about exponentially with the window. Past the longest window, it is scaled down instead.
    private (double Window, double Scale) Fit(double prior)
    {
        double[] excess =
        [
            .. _predicted.Zip(_seen, (predicted, seen) => Math.Log(Math.Max(predicted, 1e-300) / (seen + prior))),
        ];
        int longer = Array.FindIndex(excess, value => value <= 0);
        return longer switch
        {
            < 0 => (Windows[^1], Math.Exp(-excess[^1])),
            0 => (Windows[0], 1),
            _ => (
                double.Lerp(
                    Windows[longer - 1],
                    Windows[longer],
                    excess[longer - 1] / (excess[longer - 1] - excess[longer])
                ),
                1
            ),
        };
    }
}
