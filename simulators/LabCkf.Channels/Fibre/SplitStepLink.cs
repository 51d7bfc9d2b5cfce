using System.Numerics.Tensors;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>
/// The split-step Fourier method, for a periodic field of one polarisation in units of √(launch power).
/// </summary>
/// <remarks>
/// <code>∂A/∂z = −(α/2)·A − j(β₂/2)·∂²A/∂t² + jγ·|A|²·A,   β₂ = −D·λ²/(2πc)</code>
/// Each amplifier makes up its span's loss, so the field is carried at full power and the loss weakens the Kerr effect
/// instead.
/// Safe from several threads at once.
/// </remarks>
internal sealed class SplitStepLink
{
    private readonly FibreSettings _settings;
    private readonly ScrambledFft _fft;
    private readonly KerrPoint[] _steps;

    // At each place of the spectrum, with frequency in symbol rates.
    private readonly float[] _squaredFrequencies,
        _pulse;

    /// <param name="samples">The field's period, a power of two.</param>
    public SplitStepLink(FibreSettings settings, int samples)
    {
        (_settings, _fft) = (settings, new ScrambledFft(samples));
        _steps = SpanSteps.Of(settings.SpanLossNepers(), settings.StepsPerSpan);
        double[] frequencies =
        [
            .. Enumerable.Range(0, samples).Select(place => _fft.Frequency(place) * settings.SamplesPerSymbol),
        ];
        _squaredFrequencies = [.. frequencies.Select(frequency => (float)(frequency * frequency))];
        _pulse = [.. frequencies.Select(frequency => (float)Pulse.Response(frequency, settings.RollOff))];
    }

    /// <summary>The root-raised-cosine filter of either end, together with this much dispersion.</summary>
    public void Filter(Span<float> i, Span<float> q, double dispersionPsPerNm)
    {
        _fft.Forward(i, q);
        TensorPrimitives.Multiply(i, _pulse, i);
        TensorPrimitives.Multiply(q, _pulse, q);
        DisperseSpectrum(i, q, dispersionPsPerNm);
        _fft.Inverse(i, q);
    }

    /// <summary>From the first span's start to the last amplifier's output.</summary>
    public void Propagate(Span<float> i, Span<float> q, ulong noiseSeed)
    {
        Span<float> powers = new Matrix32(1, _fft.Size).Row(0);
        double spanTurns = _settings.SpanRotationRad() / Math.Tau;
        float noiseSigma = (float)Math.Sqrt(_settings.SpanNoiseVariance() * _settings.SamplesPerSymbol / 2);

        // How far the dispersion has been applied, in span lengths from this span's start.
        double reached = 0;
        for (int span = 0; span < _settings.Spans; span++)
        {
            foreach (KerrPoint step in _steps)
            {
                Disperse(i, q, (step.Position - reached) * _settings.SpanDispersionPsPerNm);
                reached = step.Position;
                TensorPrimitives.Multiply(i, i, powers);
                TensorPrimitives.MultiplyAdd(q, q, powers, powers);
                Rotation.Apply(powers, (float)(step.Weight * spanTurns), i, q);
            }

            // Dispersion leaves white noise white, so the noise need not wait for the rest of the span.
            if (_settings.AmplifierNoise)
            {
                GaussianNoise.Add(SeededRandom.Derive(noiseSeed, span), noiseSigma, i, q);
            }

            reached -= 1 - _settings.InlineCompensation;
        }

        Disperse(i, q, -reached * _settings.SpanDispersionPsPerNm);
    }

    private void Disperse(Span<float> i, Span<float> q, double dispersionPsPerNm)
    {
        _fft.Forward(i, q);
        DisperseSpectrum(i, q, dispersionPsPerNm);
        _fft.Inverse(i, q);
    }

    // exp(jβ₂ω²z/2)
    private void DisperseSpectrum(Span<float> i, Span<float> q, double dispersionPsPerNm) =>
        Rotation.Apply(_squaredFrequencies, (float)(-_settings.DelaySymbols(dispersionPsPerNm) / 2), i, q);
}
