using System.Numerics.Tensors;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>The split-step method, for one polarisation or, by the Manakov equation with PMD, for two.</summary>
/// <remarks>
/// <code>∂A/∂z = −(α/2)·A − j(β₂/2)·∂²A/∂t² + jγ·|A|²·A,   β₂ = −D·λ²/(2πc)</code>
/// With two, γ·|A|² becomes (8/9)·γ·(|Ax|² + |Ay|²).
/// Each amplifier makes up its span's loss, so the field is carried at full power and the loss weakens the Kerr effect
/// instead.
/// Safe from several threads at once.
/// </remarks>
internal sealed class SplitStepLink
{
    // The Kerr effect's mean over all states of polarisation, which a fibre runs through within metres.
    private const double ManakovFactor = 8.0 / 9;

    private readonly FibreSettings _settings;
    private readonly ScrambledFft _fft;
    private readonly KerrPoint[] _steps;
    private readonly PmdSection[] _sections;
    private readonly float[] _frequencies,
        _squaredFrequencies,
        _pulse;

    /// <param name="samples">The field's period, a power of two.</param>
    public SplitStepLink(FibreSettings settings, int samples)
    {
        (_settings, _fft) = (settings, new ScrambledFft(samples));
        _steps = SpanSteps.Of(settings.SpanLossNepers(), settings.StepsPerSpan);
        _sections = PmdSection.Of(settings);
        double[] frequencies =
        [
            .. Enumerable.Range(0, samples).Select(place => _fft.Frequency(place) * settings.SamplesPerSymbol),
        ];
        _frequencies = [.. frequencies.Select(frequency => (float)frequency)];
        _squaredFrequencies = [.. frequencies.Select(frequency => (float)(frequency * frequency))];
        _pulse = [.. frequencies.Select(frequency => (float)Pulse.Response(frequency, settings.RollOff))];
    }

    /// <summary>At each place of the spectrum, in symbol rates.</summary>
    public ReadOnlySpan<float> Frequencies => _frequencies;

    /// <summary>The root-raised-cosine filter of either end, together with this much dispersion.</summary>
    public void Filter(FibreField field, double dispersionPsPerNm)
    {
        ToSpectrum(field);
        FilterSpectrum(field, dispersionPsPerNm);
        ToTime(field);
    }

    /// <inheritdoc cref="Filter"/>
    public void FilterSpectrum(FibreField spectrum, double dispersionPsPerNm)
    {
        for (int p = 0; p < spectrum.Polarisations; p++)
        {
            TensorPrimitives.Multiply(spectrum.I(p), _pulse, spectrum.I(p));
            TensorPrimitives.Multiply(spectrum.Q(p), _pulse, spectrum.Q(p));
        }

        Disperse(spectrum, dispersionPsPerNm);
    }

    public void ToSpectrum(FibreField field)
    {
        for (int p = 0; p < field.Polarisations; p++)
        {
            _fft.Forward(field.I(p), field.Q(p));
        }
    }

    public void ToTime(FibreField spectrum)
    {
        for (int p = 0; p < spectrum.Polarisations; p++)
        {
            _fft.Inverse(spectrum.I(p), spectrum.Q(p));
        }
    }

    /// <summary>From the first span's start to the last amplifier's output.</summary>
    public void Propagate(FibreField field, ulong noiseSeed)
    {
        Span<float> powers = new Matrix32(1, _fft.Size).Row(0);
        bool isDual = field.Polarisations == 2;
        double spanTurns = (isDual ? ManakovFactor : 1) * _settings.SpanRotationRad() / Math.Tau;
        var ahead = new Queue<PmdSection>(isDual ? _sections : []);

        // How far the dispersion has been applied, in span lengths from this span's start.
        double reached = 0;
        for (int span = 0; span < _settings.Spans; span++)
        {
            foreach (KerrPoint step in _steps)
            {
                Advance(field, step.Position - reached, ahead, span + step.Position);
                reached = step.Position;
                TurnByPower(field, step.Weight * spanTurns, powers);
            }

            // Dispersion and PMD leave white noise white, so the noise need not wait for the rest of the span.
            if (_settings.AmplifierNoise)
            {
                AddNoise(field, SeededRandom.Derive(noiseSeed, span));
            }

            reached -= 1 - _settings.InlineCompensation;
        }

        Advance(field, -reached, ahead, _settings.Spans);
    }

    private static void TurnByPower(FibreField field, double turnsAtUnitPower, Span<float> powers)
    {
        powers.Clear();
        for (int p = 0; p < field.Polarisations; p++)
        {
            TensorPrimitives.MultiplyAdd(field.I(p), field.I(p), powers, powers);
            TensorPrimitives.MultiplyAdd(field.Q(p), field.Q(p), powers, powers);
        }

        for (int p = 0; p < field.Polarisations; p++)
        {
            Rotation.Apply(powers, (float)turnsAtUnitPower, field.I(p), field.Q(p));
        }
    }

    private void AddNoise(FibreField field, ulong seed)
    {
        float sigma = (float)Math.Sqrt(_settings.SpanNoiseVariance() * _settings.SamplesPerSymbol / 2);
        for (int p = 0; p < field.Polarisations; p++)
        {
            GaussianNoise.Add(p == 0 ? seed : SeededRandom.Derive(seed, p), sigma, field.I(p), field.Q(p));
        }
    }

    /// <summary>The linear step: so many spans' dispersion, and the sections up to this position in the link.</summary>
    private void Advance(FibreField field, double spans, Queue<PmdSection> ahead, double position)
    {
        ToSpectrum(field);
        Disperse(field, spans * _settings.SpanDispersionPsPerNm);
        while (ahead.TryPeek(out PmdSection next) && next.Position <= position)
        {
            ahead.Dequeue().Apply(field, _frequencies);
        }

        ToTime(field);
    }

    // exp(jβ₂ω²z/2)
    private void Disperse(FibreField spectrum, double dispersionPsPerNm)
    {
        float turns = (float)(-_settings.DelaySymbols(dispersionPsPerNm) / 2);
        for (int p = 0; p < spectrum.Polarisations; p++)
        {
            Rotation.Apply(_squaredFrequencies, turns, spectrum.I(p), spectrum.Q(p));
        }
    }
}
