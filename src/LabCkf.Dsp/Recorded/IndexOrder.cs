using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>A common way of numbering a constellation's points, other than by its rows.</summary>
/// <param name="Description">Follows "The sent indices".</param>
/// <param name="PointOfIndex">The constellation's row for each index from 0.</param>
internal sealed record IndexOrder(string Description, int[] PointOfIndex)
{
    private const int ComparedSymbols = 1 << 15;

    /// <summary>A correlation's power over what unrelated symbols give, far beyond chance.</summary>
    private const double Significant = 50;

    /// <summary>Orders that differ by a rotation fit equally well. Gray and natural order differ by far more.</summary>
    private const double ClearLead = 1.1;

    /// <summary>The order that the received symbols follow clearly better than the rows', if there is one.</summary>
    /// <remarks>This only proposes. <see cref="RecordedSymbols.Check"/> proves it.</remarks>
    public static IndexOrder? Recognise(Complex[] sent, Complex[] received, Constellation constellation)
    {
        int count = Math.Min(ComparedSymbols, Math.Min(sent.Length, received.Length));
        if (count < RecordedSymbols.LeastSymbols || FirstIndex(sent, constellation.Order) is not { } first)
        {
            return null;
        }

        double Fit(Func<int, int> pointOf) =>
            Contrast([.. sent[..count].Select(index => constellation[pointOf((int)index.Real - first)])], received);

        double bar = Math.Max(Significant, ClearLead * Fit(index => index));
        return Known(constellation)
            .Select(order => (Order: order, Fit: Fit(index => order.PointOfIndex[index])))
            .Where(each => each.Fit > bar)
            .OrderByDescending(each => Math.Round(each.Fit))
            .Select(each => each.Order)
            .FirstOrDefault();
    }

    /// <summary>The same symbols as rows of the constellation, from 0.</summary>
    public Complex[] ToRows(Complex[] sent)
    {
        int first = FirstIndex(sent, PointOfIndex.Length) ?? 0;
        return Array.ConvertAll(sent, index => (Complex)PointOfIndex[(int)index.Real - first]);
    }

    /// <summary>0 or 1, or null if these are not indices of so many points.</summary>
    private static int? FirstIndex(Complex[] sent, int order)
    {
        if (!Array.TrueForAll(sent, value => value.Imaginary == 0 && double.IsInteger(value.Real)))
        {
            return null;
        }

        (double least, double most) = (sent.Min(value => value.Real), sent.Max(value => value.Real));
        return least == 0 && most < order ? 0
            : least >= 1 && most == order ? 1
            : null;
    }

    private static IEnumerable<IndexOrder> Known(Constellation constellation)
    {
        if (constellation.Labels is { } labels)
        {
            yield return Inverting("are the points' labels", labels);
        }

        // qammod numbers a grid column by column from the left, and each column from the top.
        Complex[] points = constellation.ToPoints();
        int[] column = Ranks(points.Select(point => point.Real));
        int[] row = Ranks(points.Select(point => -point.Imaginary));
        int rows = row.Max() + 1;
        bool isGrid = (column.Max() + 1) * rows == points.Length && column.Zip(row).Distinct().Count() == points.Length;
        if (isGrid && BitOperations.IsPow2(points.Length))
        {
            yield return Inverting(
                "count the points in the Gray order of MATLAB's qammod",
                [.. column.Zip(row, (x, y) => (GrayLabels.Gray(x) * rows) + GrayLabels.Gray(y))]
            );
            yield return Inverting(
                "count the points in the natural order of qammod ('bin' in MATLAB), or the signal is mirrored",
                [.. column.Zip(row, (x, y) => (x * rows) + y)]
            );
        }
    }

    private static IndexOrder Inverting(string description, IReadOnlyList<int> indexOfPoint) =>
        new(description, [.. Enumerable.Range(0, indexOfPoint.Count).OrderBy(point => indexOfPoint[point])]);

    private static int[] Ranks(IEnumerable<double> coordinates)
    {
        double[] rounded = [.. coordinates.Select(value => Math.Round(value, 6))];
        double[] levels = [.. rounded.Distinct().Order()];
        return Array.ConvertAll(rounded, value => Array.IndexOf(levels, value));
    }

    /// <summary>Of the steps z[n]·conj(z[n − 1]), which no gain or carrier phase hides.</summary>
    private static double Contrast(Complex[] sent, Complex[] received)
    {
        (Complex product, double sentEnergy, double receivedEnergy) = (0, 0, 0);
        for (int n = 1; n < sent.Length; n++)
        {
            Complex sentStep = sent[n] * Complex.Conjugate(sent[n - 1]);
            Complex receivedStep = received[n] * Complex.Conjugate(received[n - 1]);
            product += receivedStep * Complex.Conjugate(sentStep);
            sentEnergy += sentStep.Power();
            receivedEnergy += receivedStep.Power();
        }

        return sent.Length * product.Power() / (sentEnergy * receivedEnergy);
    }
}
