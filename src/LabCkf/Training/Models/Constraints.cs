namespace LabCkf;

internal sealed record Constraints
{
    [Setting("symmetry", "Rotational symmetry: 1 (none), 2 (half a turn) or 4 (a quarter turn).", Min = 1, Max = 4)]
    public int Symmetry { get; init; } = 1;

    [Setting(
        "max_papr_db",
        "A limit on the outermost point's power over the mean power, before pulse shaping.",
        Min = 0,
        Max = 24
    )]
    public double? MaxPaprDb { get; init; }

    [Setting("entropy_bits", "A fixed entropy in bit/symbol, to suit a code of fixed rate.", Min = 1, Max = 10)]
    public double? EntropyBits { get; init; }

    [Setting("zero_mean", "Holds the mean of the points at zero. Unset: true on an AC-coupled bench.")]
    public bool? ZeroMean { get; init; }

    /// <summary>Whether there is a symmetry or a peak limit.</summary>
    public bool Any => Symmetry > 1 || MaxPaprDb is not null;

    public void Check(int order, Constellation? start)
    {
        if (Symmetry == 3)
        {
            throw new BadInputException("The symmetry cannot be 3. Choose 1 (none), 2 or 4.");
        }

        if (EntropyBits > Math.Log2(order))
        {
            throw new BadInputException(
                FormattableString.Invariant($"{order} points cannot have an entropy of {EntropyBits} bit. ")
                    + FormattableString.Invariant($"Choose at most {Math.Log2(order):0.###}, or a higher order.")
            );
        }

        SymmetricPoints.RequireWholeSectors(order, Symmetry);
        if (start is not null)
        {
            // The model refuses a start that lacks its symmetry.
            ModelFrom(start);
        }
    }

    public IConstellationModel ModelFrom(Constellation start)
    {
        IConstellationModel points = Symmetry > 1 ? new SymmetricPoints(start, Symmetry) : new FreePoints(start);
        IConstellationModel limited = MaxPaprDb is { } limitDb ? new PeakLimited(points, limitDb) : points;

        // A symmetry leaves no mean.
        return ZeroMean == true && Symmetry == 1 ? new CentredPoints(limited) : limited;
    }
}
