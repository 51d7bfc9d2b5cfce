namespace LabCkf;

/// <summary>
/// A family of constellations: the filter's state is the parameter vector, in whatever units suit the model.
/// </summary>
internal interface IConstellationModel
{
    double[] Start { get; }

    /// <summary>
    /// The k for which every member maps onto itself under 1/k of a turn. Phase recovery then searches one sector.
    /// </summary>
    int Symmetry => 1;

    /// <summary>Where the parameters are points: how likely each is, with its copies. Null if all are alike.</summary>
    IReadOnlyList<double>? Probabilities => null;

    /// <summary>Must be continuous, and give the same number of points for any finite parameters.</summary>
    Constellation Build(ReadOnlySpan<double> parameters);

    /// <summary>
    /// Brings the parameters back within bounds after a step. Probes do not pass through it, so a hard limit belongs in
    /// <see cref="Build"/> too.
    /// </summary>
    void Constrain(Span<double> parameters) { }

    ITangent TangentAt(ReadOnlySpan<double> parameters) => new NumericalTangent(this, parameters);
}

/// <summary>
/// Local axes for a model's parameters, such that a move of RMS size s along them moves the points' coordinates by an
/// RMS of s.
/// </summary>
/// <remarks>The filter probes and steps along these, so one set of spreads and gains suits every model.</remarks>
internal interface ITangent
{
    /// <summary>The change of the parameters for a move along the local axes.</summary>
    double[] ToParameters(double[] move);

    /// <summary>The move along the local axes that comes nearest to a change of i₀, q₀, i₁, q₁ …</summary>
    double[] FromPoints(double[] change);
}
