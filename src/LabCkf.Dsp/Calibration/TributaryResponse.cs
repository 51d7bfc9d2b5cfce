using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>The path from one AWG output to the light: a delay, a smooth response and reflections.</summary>
internal sealed record TributaryResponse
{
    public const double DbPerNeper = 8.685889638065035;

    /// <summary>Knots over which a gain counts as that at low frequency.</summary>
    private const int LowKnots = 4;

    [Setting("band_hz", "'gain_db' and 'phase_deg' run evenly from zero to this frequency.", Min = 1, Max = 1e12)]
    public required double BandHz { get; init; }

    [Setting("skew_ps", "How late it reaches the modulator, against the first.", Min = -1e12, Max = 1e12)]
    public double SkewPs { get; init; }

    [Setting("quadrature_deg", "For a Q: how far its axis leans towards that of I.", Min = -45, Max = 45)]
    public double QuadratureDeg { get; init; }

    [Setting("gain_db", "Without reflections, against the first at low frequency.", Min = -200, Max = 200)]
    public required double[] GainDb { get; init; }

    [Setting("phase_deg", "Without reflections and skew.", Min = -1e6, Max = 1e6)]
    public required double[] PhaseDeg { get; init; }

    [Setting("echo_delays_ns", "With the weights, the terms of Σ weight·exp(−j2πf·delay).", Min = 0, Max = 1e12)]
    public double[] EchoDelaysNs { get; init; } = [];

    [Setting("echo_weights", "Their sum is the natural logarithm of the reflections' response.", Min = -2, Max = 2)]
    public double[] EchoWeights { get; init; } = [];

    public double LowGainDb => GainDb.Take(LowKnots).Average();

    /// <summary>Where the gain has first fallen by 3 dB. Null if that is beyond the band.</summary>
    public double? BandwidthHz
    {
        get
        {
            double halfPowerDb = GainDb[0] - 3;
            int below = Array.FindIndex(GainDb, db => db < halfPowerDb);
            return below < 1
                ? null
                : BandHz
                    * (below - ((halfPowerDb - GainDb[below]) / (GainDb[below - 1] - GainDb[below])))
                    / (GainDb.Length - 1);
        }
    }

    /// <summary>Null if there is none.</summary>
    public (double DelayNs, double Db)? StrongestEcho
    {
        get
        {
            if (EchoWeights.Length == 0)
            {
                return null;
            }

            (double DelayNs, double Weight)[] terms = [.. EchoDelaysNs.Zip(EchoWeights)];
            double delayNs = terms.MaxBy(term => Math.Abs(term.Weight)).DelayNs;
            double spreadNs = 1e9 * Echoes.SpreadTerms / (2 * BandHz);
            double power = terms
                .Where(term => Math.Abs(term.DelayNs - delayNs) <= spreadNs)
                .Sum(term => term.Weight * term.Weight);
            return (delayNs, 10 * Math.Log10(power));
        }
    }

    /// <summary>ln H at a frequency from zero up: the gain in nepers, and the phase in radians.</summary>
    public Complex LogAt(double hz) => SmoothLogAt(hz) + EchoLogAt(hz) - new Complex(0, Math.Tau * hz * SkewPs * 1e-12);

    /// <summary>The same without skew and reflections.</summary>
    public Complex SmoothLogAt(double hz) =>
        new(
            BandCurve.At(GainDb, hz / BandHz) / DbPerNeper,
            double.DegreesToRadians(BandCurve.At(PhaseDeg, hz / BandHz))
        );

    /// <summary>The same of the reflections alone.</summary>
    public Complex EchoLogAt(double hz)
    {
        Complex sum = 0;
        for (int term = 0; term < EchoWeights.Length; term++)
        {
            sum += Complex.FromPolarCoordinates(EchoWeights[term], -Math.Tau * hz * EchoDelaysNs[term] * 1e-9);
        }

        return sum;
    }
}
