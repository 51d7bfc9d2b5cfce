namespace LabCkf.Dsp;

/// <summary>Sample rates that an AWG can play, ends included. Equal ends pin the rate.</summary>
internal readonly record struct RateBand(double LowHz, double HighHz);

/// <summary>What an AWG can play on each of its two channels.</summary>
/// <param name="Granularity">A waveform's length must be a multiple of this.</param>
internal sealed record WaveformLimits(IReadOnlyList<RateBand> Rates, int Granularity, long MinSamples, long MaxSamples);

/// <summary>The rate that the scope settled on, and the most samples that it can take on each channel.</summary>
internal sealed record CaptureLimits(double SampleRateHz, long MaxSamples);
