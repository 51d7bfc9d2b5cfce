namespace LabCkf.Dsp;

/// <summary>Whether a remedy is worth its time and its weights.</summary>
internal static class Worth
{
    /// <summary>0.02 dB.</summary>
    private const double LeastShare = 0.005;

    /// <summary>An error 32 dB below the signal costs no rate, so less than that is not chased as far.</summary>
    private const double LeastError = 6e-4;

    /// <summary>The least fall in the mean squared error that counts.</summary>
    public static double LeastGain(double error) => LeastShare * Math.Max(error, LeastError);
}
