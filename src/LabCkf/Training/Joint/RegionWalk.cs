namespace LabCkf;

/// <summary>A frame's samples, sorted into the regions of the plane in which the hidden layer is linear.</summary>
/// <remarks>
/// A leaky ReLU has one slope on each side of a line. Between the units' lines, any weighted sum of the units is
/// therefore a plane a·I + b·Q + c, and crossing a line changes that plane by one unit's term. The regions are visited
/// in an order that crosses few lines, so a logit costs about three multiply-adds and not one for each unit.
/// </remarks>
internal sealed class RegionWalk
{
    // Each crossing leaves a rounding error in the planes, so they are summed afresh after this many.
    private const int MostCrossings = 48;

    // One bit for each unit. The size of a checkpoint limits the order long before this does.
    private const int MostUnits = 128;

    private readonly Term[] _units;

    public RegionWalk(JointLayout layout, ReadOnlySpan<float> state, ReceivedFrame received)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(layout.Hidden, MostUnits);
        _units = new Term[layout.Hidden];
        for (int unit = 0; unit < _units.Length; unit++)
        {
            ReadOnlySpan<float> weights = state[(layout.HiddenStart + (unit * JointLayout.WeightsPerUnit))..];
            _units[unit] = new Term(unit, weights[0], weights[1], weights[2]);
        }

        IGrouping<UInt128, int>[] regions =
        [
            .. Enumerable.Range(0, received.Length).GroupBy(n => ActiveUnits(received.I[n], received.Q[n])),
        ];
        UInt128[] active = [.. regions.Select(region => region.Key)];
        SortByNearness(active, regions);
        Samples = [.. regions.SelectMany(region => region)];
        Regions = new Region[regions.Length];
        int crossings = 0;
        for (int n = 0; n < regions.Length; n++)
        {
            crossings += n == 0 ? 0 : LinesBetween(active[n - 1], active[n]);
            bool startsAfresh = n == 0 || crossings > MostCrossings;
            Term[] terms = startsAfresh ? AllTerms(active[n]) : ChangedTerms(active[n - 1], active[n]);
            Regions[n] = new Region(startsAfresh, terms, regions[n].Count());
            crossings = startsAfresh ? 0 : crossings;
        }
    }

    /// <summary>The samples' places in the frame, region by region.</summary>
    public int[] Samples { get; }

    public Region[] Regions { get; }

    private static int LinesBetween(UInt128 from, UInt128 to) => (int)UInt128.PopCount(from ^ to);

    private static bool Has(UInt128 units, int unit) => !UInt128.IsEvenInteger(units >> unit);

    // Each region is followed by the nearest of those that are left.
    private static void SortByNearness(UInt128[] active, IGrouping<UInt128, int>[] regions)
    {
        for (int next = 1; next < active.Length; next++)
        {
            (int nearest, int fewestLines) = (next, int.MaxValue);
            for (int other = next; other < active.Length && fewestLines > 1; other++)
            {
                int lines = LinesBetween(active[next - 1], active[other]);
                if (lines < fewestLines)
                {
                    (nearest, fewestLines) = (other, lines);
                }
            }

            (active[next], active[nearest]) = (active[nearest], active[next]);
            (regions[next], regions[nearest]) = (regions[nearest], regions[next]);
        }
    }

    private UInt128 ActiveUnits(float i, float q)
    {
        UInt128 active = 0;
        for (int unit = _units.Length - 1; unit >= 0; unit--)
        {
            Term own = _units[unit];
            active = (active << 1) | ((own.I * i) + (own.Q * q) + own.Constant > 0 ? 1u : 0u);
        }

        return active;
    }

    // A class's bias is its weight on a last unit, which is always 1.
    private Term[] AllTerms(UInt128 active) =>
        [
            .. _units.Select(own => own.Times(Has(active, own.Unit) ? 1 : NetworkShape.LeakSlope)),
            new Term(_units.Length, 0, 0, 1),
        ];

    private Term[] ChangedTerms(UInt128 from, UInt128 to)
    {
        const float Rise = 1 - NetworkShape.LeakSlope;
        return
        [
            .. _units.Where(own => Has(from ^ to, own.Unit)).Select(own => own.Times(Has(to, own.Unit) ? Rise : -Rise)),
        ];
    }

    /// <summary>What a weight of 1 on a unit adds to a plane.</summary>
    public readonly record struct Term(int Unit, float I, float Q, float Constant)
    {
        public Term Times(float factor) => new(Unit, factor * I, factor * Q, factor * Constant);
    }

    /// <param name="StartsAfresh">The terms are added to zero, and not to the planes of the region before.</param>
    public readonly record struct Region(bool StartsAfresh, Term[] Terms, int SampleCount);
}
