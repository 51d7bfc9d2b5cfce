namespace LabCkf.Runs;

/// <summary>One or more neighbouring values of a curve.</summary>
internal readonly record struct CurvePoint(double Iteration, double UnixSeconds, double Mean, double Low, double High);

/// <summary>
/// A curve of any length in bounded memory. Neighbours merge, but their extremes are kept, so a drop of one iteration
/// still shows.
/// </summary>
internal sealed class ThinnedCurve
{
    public const int MostPoints = 1000;

    private List<Bucket> _buckets = [];
    private long _iterationsEach = 1;

    /// <summary>NaN while it is empty.</summary>
    public double Latest { get; private set; } = double.NaN;

    public long LatestIteration { get; private set; } = -1;

    public CurvePoint[] Points =>
        [
            .. _buckets.Select(bucket => new CurvePoint(
                bucket.Iterations / bucket.Count,
                bucket.Seconds / bucket.Count,
                bucket.Sum / bucket.Count,
                bucket.Low,
                bucket.High
            )),
        ];

    /// <summary>An iteration that is repeated after a kill is passed over.</summary>
    public void Add(long iteration, double unixSeconds, double value)
    {
        if (iteration <= LatestIteration || !double.IsFinite(value))
        {
            return;
        }

        (LatestIteration, Latest) = (iteration, value);
        Append(_buckets, new Bucket(iteration, 1, iteration, unixSeconds, value, value, value));
        while (_buckets.Count > MostPoints)
        {
            _iterationsEach *= 2;
            List<Bucket> finer = _buckets;
            _buckets = [];
            finer.ForEach(bucket => Append(_buckets, bucket));
        }
    }

    private void Append(List<Bucket> buckets, Bucket next)
    {
        if (buckets is [.., var last] && last.First / _iterationsEach == next.First / _iterationsEach)
        {
            buckets[^1] = new Bucket(
                last.First,
                last.Count + next.Count,
                last.Iterations + next.Iterations,
                last.Seconds + next.Seconds,
                last.Sum + next.Sum,
                Math.Min(last.Low, next.Low),
                Math.Max(last.High, next.High)
            );
        }
        else
        {
            buckets.Add(next);
        }
    }

    /// <summary>Sums over <paramref name="Count"/> values, from iteration <paramref name="First"/> on.</summary>
    private readonly record struct Bucket(
        long First,
        long Count,
        double Iterations,
        double Seconds,
        double Sum,
        double Low,
        double High
    );
}
