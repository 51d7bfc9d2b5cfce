using System.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>A linear part of the link. Equal values stand for the same filter, so they can share one.</summary>
internal interface ILinkResponse
{
    /// <summary>A delay τ is exp(−j2πfτ).</summary>
    Complex At(double frequencyHz);

    /// <summary>How far to either side the impulse response reaches, for a signal of this rate.</summary>
    double ReachS(double sampleRateHz);
}

/// <summary>One electrical path: a delay, a causal low-pass, a reflection and the scope's input filter.</summary>
internal sealed record CableResponse : ILinkResponse
{
    /// <summary>The input filter is 55 dB down at this many times its bandwidth.</summary>
    public const double ScopeStopRatio = 1.2;

    /// <summary>The area under the input filter's |H|², in bandwidths.</summary>
    public const double ScopeNoiseRatio = 0.99;

    private const double ScopeExponent = 16,
        ScopeRingPeriods = 10,
        SettlingTimeConstants = 10;

    public double DelayS { get; init; }

    public double BandwidthHz { get; init; }

    public int Order { get; init; }

    public double EchoS { get; init; }

    public double EchoDb { get; init; }

    public double ScopeBandwidthHz { get; init; }

    public bool IsFlat => DelayS == 0 && BandwidthHz == 0 && EchoS == 0 && ScopeBandwidthHz == 0;

    public Complex At(double frequencyHz)
    {
        Complex response = Complex.FromPolarCoordinates(1, -Math.Tau * frequencyHz * DelayS);
        if (BandwidthHz > 0)
        {
            response *= Butterworth(frequencyHz / BandwidthHz);
        }

        if (EchoS > 0)
        {
            response *= 1 + Complex.FromPolarCoordinates(Math.Pow(10, EchoDb / 20), -Math.Tau * frequencyHz * EchoS);
        }

        // A real-time scope corrects its own phase, and is flat almost to its bandwidth.
        return ScopeBandwidthHz > 0
            ? response * double.Exp2(-0.5 * Math.Pow(frequencyHz / ScopeBandwidthHz, ScopeExponent))
            : response;
    }

    public double ReachS(double sampleRateHz)
    {
        double slowestPolePerS = Math.Tau * BandwidthHz * double.SinPi(0.5 / Order);
        double settlingS = BandwidthHz > 0 ? SettlingTimeConstants / slowestPolePerS : 0;
        double ringingS = ScopeBandwidthHz > 0 ? ScopeRingPeriods / ScopeBandwidthHz : 0;
        return Math.Abs(DelayS) + EchoS + settlingS + ringingS;
    }

    // The poles lie evenly on the left half of the unit circle.
    private Complex Butterworth(double bandwidths)
    {
        Complex denominator = 1;
        for (int pole = 0; pole < Order; pole++)
        {
            (double sin, double cos) = double.SinCosPi((pole + 0.5) / Order);
            denominator *= new Complex(sin, bandwidths - cos);
        }

        return 1 / denominator;
    }
}

/// <summary>H(f) = exp(jπ·D·λ²·f²/c) and a delay. With D above zero the higher frequencies arrive first.</summary>
internal sealed record FibreResponse(double DispersionPsPerNm, double DelayS) : ILinkResponse
{
    private const double WavelengthM = 1550e-9,
        LightSpeedMPerS = 299_792_458;

    private double SecondsPerHz => DispersionPsPerNm * 1e-3 * WavelengthM * WavelengthM / LightSpeedMPerS;

    public bool IsFlat => DispersionPsPerNm == 0 && DelayS == 0;

    public Complex At(double frequencyHz) =>
        Complex.FromPolarCoordinates(1, Math.PI * frequencyHz * ((SecondsPerHz * frequencyHz) - (2 * DelayS)));

    // A fifth more than the delay at half the sample rate.
    public double ReachS(double sampleRateHz) => (0.6 * Math.Abs(SecondsPerHz) * sampleRateHz) + Math.Abs(DelayS);
}
