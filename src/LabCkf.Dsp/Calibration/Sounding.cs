using System.Numerics;
using FftFlat;
using LabCkf.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace LabCkf.Dsp;

/// <summary>
/// The waveform that measures a transmitter. Each tributary plays every tone that fits the loop, at random phases of
/// its own, with the spectrum and the RMS of the signal.
/// </summary>
/// <remarks>It is analysed on a grid of <see cref="Size"/> samples a loop, where tone t is bin t of an FFT.</remarks>
internal sealed class Sounding
{
    private readonly UploadPlan _plan;
    private readonly Complex[][] _phasors;
    private readonly FastFourierTransform _fft;

    /// <param name="seed">Unlike that of any waveform that the AWG or the scope may still hold.</param>
    public Sounding(UploadPlan plan, int tributaries, ulong seed)
    {
        _plan = plan;
        LoopSymbols = plan.LoopSymbols(0);
        Size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * LoopSymbols));
        _fft = new FastFourierTransform(Size);
        int tones = (int)(LoopSymbols * (1 + Format.RollOff) / 2) - 1;
        var random = new SeededRandom(seed);
        Complex Draw(int tone) => tone == 0 ? 0 : Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble());
        _phasors = [.. Enumerable.Range(0, tributaries).Select(_ => Enumerable.Range(0, tones).Select(Draw).ToArray())];
    }

    public SignalFormat Format => _plan.Format;

    public int Tributaries => _phasors.Length;

    public int LoopSymbols { get; }

    public int Size { get; }

    public double SymbolsPerSample => (double)LoopSymbols / Size;

    /// <summary>The pulse's amplitude response at a tone.</summary>
    public double Envelope(int tone) => Pulse.Response((double)tone / LoopSymbols, Format.RollOff);

    /// <summary>The grid's samples in so many symbols, and no more than a loop.</summary>
    public int Samples(double symbols) => Math.Min(Size, (int)(symbols / SymbolsPerSample));

    /// <summary>The shortest way round the loop, in samples.</summary>
    public double Wrap(double samples) => Math.IEEERemainder(samples, Size);

    /// <summary>What a tributary's AWG output plays, from −1 to 1.</summary>
    public float[] Waveform(int tributary)
    {
        var samples = new Complex[_plan.AwgSamples(LoopSymbols)];
        double power = 0;
        foreach ((int tone, Complex phasor) in _phasors[tributary].Index())
        {
            samples[tone] = Envelope(tone) * phasor;
            power += samples[tone].Power() / 2;
        }

        Fourier.Inverse(samples, FourierOptions.NoScaling);
        double gain = Format.DriveRms / Math.Sqrt(power);
        return Array.ConvertAll(samples, sample => (float)Math.Clamp(gain * sample.Real, -1, 1));
    }

    /// <summary>A tributary's tones at unit amplitude, on both sides of the carrier, after a dispersion.</summary>
    /// <param name="dispersionSymbols">As <see cref="SignalFormat.DispersionSymbols"/>.</param>
    public Complex[] Tones(int tributary, double dispersionSymbols)
    {
        var spectrum = new Complex[Size];
        for (int tone = 1; tone < _phasors[tributary].Length; tone++)
        {
            double frequency = (double)tone / LoopSymbols;
            Complex dispersion = Complex.FromPolarCoordinates(1, Math.PI * dispersionSymbols * frequency * frequency);
            spectrum[tone] = dispersion * _phasors[tributary][tone];
            spectrum[^tone] = dispersion * Complex.Conjugate(_phasors[tributary][tone]);
        }

        return spectrum;
    }

    /// <summary>The spectrum of up to a loop of samples, in a new array.</summary>
    public Complex[] Forward(ReadOnlySpan<Complex> samples)
    {
        var spectrum = new Complex[Size];
        samples.CopyTo(spectrum);
        _fft.Forward(spectrum);
        return spectrum;
    }

    /// <summary>The samples of a spectrum, in a new array.</summary>
    public Complex[] Inverse(Func<int, Complex> spectrum)
    {
        var samples = new Complex[Size];
        for (int bin = 0; bin < Size; bin++)
        {
            samples[bin] = spectrum(bin);
        }

        _fft.Inverse(samples);
        return samples;
    }
}
