using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>A scope channel with a carrier's frequency taken off, to be read on a sounding's grid.</summary>
internal sealed class MixedChannel
{
    private readonly Signal _mixed;
    private readonly Resampler _resampler;
    private readonly double _samplesPerSymbol;
    private readonly double _step;

    public MixedChannel(Sounding sounding, Capture capture, int channel, double turnsPerSymbol)
    {
        _samplesPerSymbol = capture.SamplesPerSymbol(sounding.Format);
        _step = sounding.SymbolsPerSample * _samplesPerSymbol;
        _resampler = Resampler.AntiAlias(sounding.Format.RollOff, _samplesPerSymbol);
        float[] volts = [.. capture.Volts[channel]];
        _mixed = new Signal(volts, new float[volts.Length])
            .Add(-ChannelLevel.Of(volts).MeanVolts)
            .Shift(-turnsPerSymbol / _samplesPerSymbol);
    }

    /// <summary>Adds the samples from a time on, in symbols from the capture's start, times a weight.</summary>
    public void AddTo(Span<Complex> output, double time, Complex weight)
    {
        using var scratch = new Scratch();
        Signal read = scratch.Signal(output.Length);
        Span<float> i = read.I,
            q = read.Q;
        _resampler.Resample(_mixed.I, time * _samplesPerSymbol, _step, 0, 1, i);
        _resampler.Resample(_mixed.Q, time * _samplesPerSymbol, _step, 0, 1, q);
        for (int n = 0; n < output.Length; n++)
        {
            output[n] += weight * new Complex(i[n], q[n]);
        }
    }

    public Complex[] Read(double time, int samples)
    {
        var output = new Complex[samples];
        AddTo(output, time, 1);
        return output;
    }
}
