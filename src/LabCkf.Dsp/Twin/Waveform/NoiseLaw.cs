using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>How the noise follows the power that leaves the curve, from uploads at several drives.</summary>
/// <param name="Exponent">0 for a receiver's own noise, and 1 behind an amplifier that holds its output steady.</param>
/// <param name="Power">Of the latest upload.</param>
internal sealed record NoiseLaw(double Exponent, double Power)
{
    // Powers that differ by less than about a tenth say little, since the link drifts too.
    private const double Ridge = 0.003;

    // In the middle of the band every equaliser is flat, so its gain there is easily taken off.
    private static readonly Complex[] LowPass = [1, 4, 6, 4, 1];

    /// <param name="uploads">The latest last.</param>
    public static NoiseLaw Fit(IReadOnlyList<Explanation> uploads)
    {
        double[] logPowers = [.. uploads.Select(upload => Math.Log(upload.Power))];
        double mean = logPowers.Average();
        double spread = logPowers.Sum(log => (log - mean) * (log - mean));
        double both = uploads.Zip(logPowers, (upload, log) => (log - mean) * Math.Log(NoiseAtCurve(upload))).Sum();
        return new NoiseLaw(Math.Clamp(both / (spread + Ridge), 0, 1), uploads[^1].Power);
    }

    /// <summary>The noise's RMS at this power, against the latest upload's.</summary>
    public double ScaleAt(double power) => Math.Pow(power / Power, Exponent / 2);

    private static double NoiseAtCurve(Explanation upload)
    {
        using var scratch = new Scratch();
        Signal slow = scratch.Signal(upload.Errors.Length).Fill(0);
        Fir.AddCentred(upload.Errors, LowPass, slow);
        IEnumerable<double> band = MathNet.Numerics.Generate.LinearRange(-0.5, 1.0 / 32, 0.5);
        double gain = band.Sum(f => (Taps.Response(LowPass, f) * Taps.Response(upload.Filter.Direct, f)).Power());
        return (slow.MeanPower() + 1e-30) / gain;
    }
}
