using System.Numerics.Tensors;
using static LabCkf.CkfConstants.FalseLocks;
using static LabCkf.CkfConstants.Grid;

namespace LabCkf;

/// <summary>
/// How easily a noisy constellation passes for a turned copy of itself, which is what makes a blind receiver lock
/// falsely.
/// </summary>
/// <remarks>
/// With d(y) the distance from y to its nearest point, Chernoff's bound says that W symbols fit better turned by θ with
/// a probability of about B(θ)^W, where B(θ) = E[exp((d²(y) − d²(y·exp(jθ)))/2σ²)]. On a polar grid a turn is a shift,
/// so B is a circular correlation.
/// </remarks>
internal sealed class RotationAmbiguity
{
    private static readonly (double Sin, double Cos)[] Turns =
    [
        .. Enumerable.Range(0, Angles).Select(angle => double.SinCosPi(2.0 * angle / Angles)),
    ];

    private readonly Constellation _constellation;
    private readonly double _variance;
    private readonly int _rings;
    private readonly float[] _i,
        _q,
        _density,
        _source,
        _fit;
    private readonly int[] _nearest;
    private readonly double[] _bound = new double[Angles];

    // The cosine of what is left of each turn once whole sectors are taken out.
    private readonly double[] _errorCos;

    /// <param name="fold">Turns by multiples of 1/fold of a turn do no harm, since pilots undo them.</param>
    public RotationAmbiguity(Constellation constellation, double noiseVariance, int fold = 1)
    {
        _errorCos =
        [
            .. Enumerable
                .Range(0, Angles)
                .Select(turn => double.CosPi(2 * Math.IEEERemainder((double)turn / Angles, 1.0 / fold))),
        ];
        _constellation = constellation;
        _variance = Math.Max(noiseVariance, LeastVariance);
        double ringStep = RingStep * Math.Sqrt(_variance / 2);
        double reach =
            Enumerable.Range(0, constellation.Order).Max(point => constellation[point].Magnitude)
            + (Margin * Math.Sqrt(_variance));
        _rings = (int)(reach / ringStep) + 1;
        int cells = _rings * Angles;
        (_i, _q, _density, _source, _fit, _nearest) = (
            new float[cells],
            new float[cells],
            new float[cells],
            new float[cells],
            new float[cells],
            new int[cells]
        );
        for (int cell = 0; cell < cells; cell++)
        {
            double radius = ((cell / Angles) + 0.5) * ringStep;
            (_i[cell], _q[cell]) = (
                (float)(radius * Turns[cell % Angles].Cos),
                (float)(radius * Turns[cell % Angles].Sin)
            );
        }

        FillGrid();
        Correlate();
    }

    /// <summary>
    /// The mean |y − x|² that false locks would add for a receiver that decides on this many symbols.
    /// </summary>
    public double ErrorEnergy(double window) => ErrorEnergy(window, []);

    /// <summary>∂<see cref="ErrorEnergy(double)"/>/∂(i₀, q₀, i₁, q₁ …).</summary>
    public double[] Gradient(double window)
    {
        double[] perBound = new double[Angles];
        ErrorEnergy(window, perBound);
        float[] perSource = new float[_source.Length],
            perFit = new float[_fit.Length],
            source = new float[2 * Angles],
            fit = new float[2 * Angles];
        for (int start = 0; start < _source.Length; start += Angles)
        {
            CopyRingTwice(_source, start, source);
            CopyRingTwice(_fit, start, fit);
            Span<float> ringPerSource = perSource.AsSpan(start, Angles),
                ringPerFit = perFit.AsSpan(start, Angles);
            for (int turn = 1; turn < Angles; turn++)
            {
                if (Math.Abs(perBound[turn]) > 1e-12)
                {
                    TensorPrimitives.MultiplyAdd(
                        fit.AsSpan(turn, Angles),
                        (float)perBound[turn],
                        ringPerSource,
                        ringPerSource
                    );
                    TensorPrimitives.MultiplyAdd(
                        source.AsSpan(Angles - turn, Angles),
                        (float)perBound[turn],
                        ringPerFit,
                        ringPerFit
                    );
                }
            }
        }

        // A point moves the distance to it in the cells that it is nearest to, and the density in all of them.
        double[] gradient = new double[2 * _constellation.Order];
        float[] perDensity = new float[_source.Length],
            cluster = new float[_source.Length];
        for (int cell = 0; cell < _source.Length; cell++)
        {
            int point = _nearest[cell];
            double pull = ((perFit[cell] * _fit[cell]) - (perSource[cell] * _source[cell])) / _variance;
            gradient[2 * point] += pull * (_i[cell] - _constellation.I[point]);
            gradient[(2 * point) + 1] += pull * (_q[cell] - _constellation.Q[point]);
            perDensity[cell] = perSource[cell] * _source[cell] / _density[cell];
        }

        for (int point = 0; point < _constellation.Order; point++)
        {
            double sumI = 0,
                sumQ = 0;
            Range near = Cluster(point, cluster);
            for (int cell = near.Start.Value; cell < near.End.Value; cell++)
            {
                double pull = (double)perDensity[cell] * cluster[cell];
                sumI += pull * (_i[cell] - _constellation.I[point]);
                sumQ += pull * (_q[cell] - _constellation.Q[point]);
            }

            double weight = _constellation.WeightOf(point);
            gradient[2 * point] += 2 * weight * sumI / _variance;
            gradient[(2 * point) + 1] += 2 * weight * sumQ / _variance;
        }

        return gradient;
    }

    private static void CopyRingTwice(float[] grid, int start, float[] twice)
    {
        grid.AsSpan(start, Angles).CopyTo(twice);
        grid.AsSpan(start, Angles).CopyTo(twice.AsSpan(Angles));
    }

    // Each turn competes with odds B^W/√(1 − πW·ln B): the bound with the factor that it omits.
    private double ErrorEnergy(double window, Span<double> perBound)
    {
        Span<double> odds = stackalloc double[Angles],
            energies = stackalloc double[Angles],
            growth = stackalloc double[Angles];
        for (int turn = 0; turn < Angles; turn++)
        {
            bool isFalse = _errorCos[turn] < Math.Cos(LeastTurnRad);
            double exponent = -window * Math.Log(Math.Clamp(_bound[turn], 1e-9, 1)),
                factor = isFalse ? 1 + (Math.PI * exponent) : 1;
            odds[turn] = Math.Exp(-exponent) / Math.Sqrt(factor);
            growth[turn] = window * (1 + (isFalse ? Math.PI / 2 / factor : 0)) / Math.Max(_bound[turn], 1e-9);
            energies[turn] = isFalse ? 2 - (2 * _errorCos[turn]) : 0;
        }

        double total = TensorPrimitives.Sum<double>(odds),
            energy = TensorPrimitives.Dot<double>(odds, energies) / total;
        for (int turn = 0; turn < perBound.Length; turn++)
        {
            perBound[turn] = (energies[turn] - energy) * odds[turn] * growth[turn] / total;
        }

        return energy;
    }

    /// <summary>
    /// Writes exp(−|y − point|²/σ²) into the rings where it is not negligible, and returns their cells.
    /// </summary>
    private Range Cluster(int point, float[] cluster)
    {
        double ringStep = 2 * _i[0],
            radius = _constellation[point].Magnitude,
            reach = CloudReach * Math.Sqrt(_variance);
        int first = Math.Max(0, (int)((radius - reach) / ringStep)) * Angles,
            end = Math.Min(_rings, (int)((radius + reach) / ringStep) + 1) * Angles;
        Span<float> values = cluster.AsSpan(first..end),
            across = stackalloc float[end - first];
        TensorPrimitives.Subtract(_i.AsSpan(first..end), _constellation.I[point], values);
        TensorPrimitives.Subtract(_q.AsSpan(first..end), _constellation.Q[point], across);
        TensorPrimitives.Multiply(values, values, values);
        TensorPrimitives.MultiplyAdd(across, across, values, values);
        TensorPrimitives.Multiply(values, (float)(-1 / _variance), values);
        TensorPrimitives.Max(values, -30f, values);
        TensorPrimitives.Exp(values, values);
        return first..end;
    }

    // B(θ) = Σ source(y)·fit(y·exp(jθ)), with fit = exp(−d²/2σ²) and source = probability/fit.
    private void FillGrid()
    {
        const float Floor = 1e-13f;
        float[] cluster = new float[_i.Length];
        Array.Fill(_fit, Floor);
        Array.Fill(_density, Floor);
        for (int point = 0; point < _constellation.Order; point++)
        {
            // A rare point adds little to the density, but a search by distance fits it like any other.
            float weight = (float)_constellation.WeightOf(point);
            Range near = Cluster(point, cluster);
            for (int cell = near.Start.Value; cell < near.End.Value; cell++)
            {
                _density[cell] += weight * cluster[cell];
                if (cluster[cell] > _fit[cell])
                {
                    (_fit[cell], _nearest[cell]) = (cluster[cell], point);
                }
            }
        }

        TensorPrimitives.Sqrt(_fit, _fit);
        for (int cell = 0; cell < _source.Length; cell++)
        {
            _source[cell] = _density[cell] * ((cell / Angles) + 0.5f);
        }

        TensorPrimitives.Divide(_source, TensorPrimitives.Sum(_source), _source);
        TensorPrimitives.Divide(_source, _fit, _source);
    }

    private void Correlate()
    {
        float[] fit = new float[2 * Angles];
        for (int start = 0; start < _source.Length; start += Angles)
        {
            CopyRingTwice(_fit, start, fit);
            for (int turn = 0; turn < Angles; turn++)
            {
                _bound[turn] += TensorPrimitives.Dot(_source.AsSpan(start, Angles), fit.AsSpan(turn, Angles));
            }
        }
    }
}
