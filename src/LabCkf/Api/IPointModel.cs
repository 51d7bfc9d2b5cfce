using System.Numerics;

namespace LabCkf.Api;

/// <summary>
/// A family of constellations, such as rings or a grid. Training tunes its parameters in place of free points.
/// </summary>
public interface IPointModel
{
    /// <summary>The parameters to begin with, in any units.</summary>
    IReadOnlyList<double> Start { get; }

    /// <summary>
    /// The points for these parameters, at any power. They must be as many every time, and move smoothly with the
    /// parameters.
    /// </summary>
    Complex[] Points(ReadOnlySpan<double> parameters);
}
