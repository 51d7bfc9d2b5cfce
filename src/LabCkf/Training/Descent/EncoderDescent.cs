namespace LabCkf;

/// <summary>Adam on a constellation's points at unit power, with a running average as the result.</summary>
internal sealed class EncoderDescent
{
    // The average remembers about this share of the iterations so far.
    private const double AveragedShare = 0.1;

    private readonly double[] _points;
    private readonly double[] _average;
    private readonly Adam _adam;
    private readonly bool _zeroMean;

    public EncoderDescent(Constellation start, bool zeroMean = false)
    {
        _zeroMean = zeroMean;
        _points = (zeroMean ? start.Centred() : start).Coordinates.ToArray();
        _average = [.. _points];

        // A short memory, since gradients are far larger before phase recovery has locked than after.
        _adam = new Adam(_points.Length, squareMomentum: 0.99);
    }

    public Constellation Current => new(_points);

    public Constellation Average => new(_average);

    /// <summary>
    /// A distance that shrinks geometrically over the run. It is given for 64 points and follows their spacing.
    /// </summary>
    public double Distance(double first, double last, double progress) =>
        Schedule.Exponential(first, last, progress) * Schedule.SpacingScale(_points.Length / 2);

    /// <summary>Steps against the gradient, which it overwrites.</summary>
    /// <returns>
    /// False if the link is saturated: the gradient is then nothing but rounding, and no step is taken.
    /// </returns>
    public bool Step(Span<double> gradient, double crossEntropyBits, double stepSize, int iteration)
    {
        const double SaturatedBits = 1e-6;
        if (crossEntropyBits < SaturatedBits)
        {
            return false;
        }

        Current.HoldPower(gradient);
        HoldMean(gradient);
        _adam.Normalise(gradient);
        for (int n = 0; n < _points.Length; n++)
        {
            _points[n] -= stepSize * gradient[n];
        }

        HoldMean(_points);
        Constellation.ScaleToUnitPower(_points);
        double weight = 1 / (1 + (AveragedShare * iteration));
        for (int n = 0; n < _points.Length; n++)
        {
            _average[n] += weight * (_points[n] - _average[n]);
        }

        return true;
    }

    public void Save(BinaryWriter writer)
    {
        for (int n = 0; n < _points.Length; n++)
        {
            writer.Write(_points[n]);
            writer.Write(_average[n]);
        }

        _adam.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        for (int n = 0; n < _points.Length; n++)
        {
            _points[n] = reader.ReadDouble();
            _average[n] = reader.ReadDouble();
        }

        _adam.Load(reader);
    }

    private void HoldMean(Span<double> coordinates)
    {
        if (_zeroMean)
        {
            ConstellationMean.Remove(coordinates);
        }
    }
}
