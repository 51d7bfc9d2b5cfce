using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Finds a sounding in a capture, whatever the carrier's frequency and the skews at either end.</summary>
/// <remarks>The receiver is of no use here: it refuses the very transmitters that most need calibrating.</remarks>
internal sealed class SoundingSearch
{
    /// <summary>Clocks 100 ppm apart drift by less than a symbol over this.</summary>
    private const int EnvelopeSymbols = 8192;

    /// <summary>The lasers keep their phase over this.</summary>
    public const int CoherentSymbols = 2048;

    /// <summary>A carrier's power over its spectrum's mean. Chance gives about 30, and a signal hundreds.</summary>
    private const double LeastContrast = 80;

    /// <summary>The search uses the tones below this, in symbol rates, which every transmitter passes.</summary>
    private const double SearchBand = 0.5;

    /// <summary>Of two equal copies of the signal, both channels of a pair must take the same.</summary>
    private const int NearSymbols = 8;

    private readonly Sounding _sounding;
    private readonly Pattern[] _patterns;

    public SoundingSearch(Sounding sounding, double dispersionSymbols)
    {
        _sounding = sounding;
        _patterns =
        [
            .. Enumerable
                .Range(0, sounding.Tributaries)
                .Select(each => PatternOf(sounding.Tones(each, dispersionSymbols))),
        ];
    }

    /// <summary>A reading for each pair of scope channels that shows the sounding.</summary>
    public FieldReading[] Find(Capture capture) =>
        [
            .. Enumerable
                .Range(0, capture.Volts.Count)
                .Chunk(2)
                .Select(pair => pair.Select(channel => Locate(capture, channel)).OfType<Sighting>().ToArray())
                .Where(pair => pair.Length > 0)
                .Select(pair => Join(capture, [.. pair.OrderByDescending(each => each.Contrast)])),
        ];

    private static Complex[] EnvelopeOf(Complex[] samples)
    {
        double mean = samples.Average(sample => sample.Power());
        return Array.ConvertAll(samples, sample => new Complex(sample.Power() - mean, 0));
    }

    private Pattern PatternOf(Complex[] tones)
    {
        for (int bin = 0; bin < tones.Length; bin++)
        {
            double frequency = Math.Abs(_sounding.Wrap(bin)) / _sounding.LoopSymbols;
            tones[bin] *= double.CosPi(Math.Min(1, frequency / SearchBand) / 2);
        }

        Complex[] samples = _sounding.Inverse(bin => tones[bin]);
        return new Pattern(tones, samples, _sounding.Forward(EnvelopeOf(samples)));
    }

    /// <summary>The envelope gives the time without the carrier, and the time then gives the carrier.</summary>
    private Sighting? Locate(Capture capture, int channel)
    {
        var unmixed = new MixedChannel(_sounding, capture, channel, turnsPerSymbol: 0);
        Complex[] samples = unmixed.Read(FieldReading.MarginSymbols, _sounding.Samples(EnvelopeSymbols));
        Complex[] envelope = _sounding.Forward(EnvelopeOf(samples));
        Sighting best = _patterns
            .Select(pattern =>
            {
                Complex[] match = _sounding.Inverse(bin => pattern.Envelope[bin] * Complex.Conjugate(envelope[bin]));
                int position = TensorPrimitives.IndexOfMax<double>(Array.ConvertAll(match, each => each.Real));
                (double turnsPerSymbol, double contrast) = FindCarrier(samples, pattern, position);
                return new Sighting(channel, pattern, position, turnsPerSymbol, contrast);
            })
            .MaxBy(sighting => sighting.Contrast)!;
        return best.Contrast > LeastContrast ? best : null;
    }

    private (double TurnsPerSymbol, double Contrast) FindCarrier(Complex[] samples, Pattern pattern, int position)
    {
        var carrier = new Complex[_sounding.Samples(CoherentSymbols)];
        for (int n = 0; n < carrier.Length; n++)
        {
            carrier[n] = samples[n] * Complex.Conjugate(pattern.Samples[(position + n) % _sounding.Size]);
        }

        double[] power = Array.ConvertAll(_sounding.Forward(carrier), bin => bin.Power());
        int peak = TensorPrimitives.IndexOfMax<double>(power);
        return (_sounding.Wrap(peak) / _sounding.LoopSymbols, power[peak] / (power.Average() + double.Epsilon));
    }

    /// <param name="pair">One or two channels, the clearer first.</param>
    private FieldReading Join(Capture capture, Sighting[] pair)
    {
        Sighting first = pair[0];
        bool turns = Math.Abs(first.TurnsPerSymbol) >= FieldReading.LeastTurnsPerSymbol;
        (double position, Complex gain) = Time(capture, first);
        List<FieldPart> parts = [new(first.Channel, 0, 1)];
        if (pair is [_, var second])
        {
            // On a turning carrier both channels see every tributary, so timing the same one gives their own skew.
            (double itsPosition, Complex itsGain) = Time(
                capture,
                turns ? first with { Channel = second.Channel } : second
            );
            double delaySymbols = _sounding.Wrap(position - itsPosition) * _sounding.SymbolsPerSample;
            double angleRad = turns ? (gain * Complex.Conjugate(itsGain)).Phase : Math.PI / 2;
            parts.Add(new(second.Channel, delaySymbols, Complex.FromPolarCoordinates(1, angleRad)));
        }

        var reading = new FieldReading(parts, turns ? first.TurnsPerSymbol : 0, first.Position);
        if (turns)
        {
            return reading;
        }

        Complex[] field = reading.Open(_sounding, capture)(
            FieldReading.MarginSymbols,
            _sounding.Samples(CoherentSymbols)
        );
        return reading with { TurnsLeftPerSymbol = FindCarrier(field, first.Pattern, first.Position).TurnsPerSymbol };
    }

    /// <summary>The position to a part of a sample, and the pattern's gain there.</summary>
    private (double Position, Complex Gain) Time(Capture capture, Sighting sighting)
    {
        var mixed = new MixedChannel(_sounding, capture, sighting.Channel, sighting.TurnsPerSymbol);
        Complex[] spectrum = _sounding.Forward(
            mixed.Read(FieldReading.MarginSymbols, _sounding.Samples(CoherentSymbols))
        );
        Complex[] match = _sounding.Inverse(bin => sighting.Pattern.Tones[bin] * Complex.Conjugate(spectrum[bin]));
        double Height(int position) => match[(position + match.Length) % match.Length].Magnitude;
        int near = _sounding.Samples(NearSymbols);
        int peak = Enumerable
            .Range(0, match.Length)
            .MaxBy(position =>
                match[position].Power() * (Math.Abs(_sounding.Wrap(position - sighting.Position)) < near ? 4 : 1)
            );
        return (
            peak + Taps.PeakOffset(Height(peak - 1), Height(peak), Height(peak + 1)),
            Complex.Conjugate(match[peak])
        );
    }

    /// <summary>The low tones of one tributary, their samples, and the spectrum of their envelope.</summary>
    private sealed record Pattern(Complex[] Tones, Complex[] Samples, Complex[] Envelope);

    private sealed record Sighting(int Channel, Pattern Pattern, int Position, double TurnsPerSymbol, double Contrast);
}
