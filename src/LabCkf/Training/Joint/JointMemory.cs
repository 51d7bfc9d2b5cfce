using System.Globalization;

namespace LabCkf;

/// <summary>Memory grows as the fourth power of the order, so it is checked before anything is allocated.</summary>
internal static class JointMemory
{
    private const double BytesPerGigabyte = 1e9;

    /// <summary>The filter's matrices, the received frames and one checkpoint.</summary>
    public static long NeededBytes(JointLayout layout, int batchSymbols) =>
        (
            sizeof(float)
            * (
                FullCovarianceFilter.StoredElements(layout.Size, batchSymbols).Sum()
                + (2L * JointProbes.FrameCount(layout) * batchSymbols)
            )
        ) + CheckpointBytes(layout);

    /// <summary>
    /// A run may take half of the computer's memory, and no matrix or checkpoint may outgrow one array.
    /// </summary>
    public static void Require(JointLayout layout, int batchSymbols, long computerBytes)
    {
        long needed = NeededBytes(layout, batchSymbols);
        bool fitsArrays =
            Math.Max(FullCovarianceFilter.StoredElements(layout.Size, batchSymbols).Max(), CheckpointBytes(layout))
            <= Array.MaxLength;
        if (needed <= computerBytes / 2 && fitsArrays)
        {
            return;
        }

        string limit = fitsArrays
            ? string.Create(
                CultureInfo.InvariantCulture,
                $"over half of this computer's {computerBytes / BytesPerGigabyte:F1} GB"
            )
            : "more than a run can hold and checkpoint";
        throw new BadInputException(
            string.Create(
                CultureInfo.InvariantCulture,
                $"ckf-joint at {layout.Order} points has a {layout.Size} × {layout.Size} covariance and a batch "
                    + $"of {batchSymbols}, which need {needed / BytesPerGigabyte:F1} GB: {limit}. "
                    + $"Use --method ckf, or a lower order or batch."
            )
        );
    }

    private static long CheckpointBytes(JointLayout layout) =>
        sizeof(float) * (long)layout.Size * (layout.Size + 5) / 2;
}
