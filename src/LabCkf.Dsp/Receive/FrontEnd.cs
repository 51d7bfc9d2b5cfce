using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Resamples the scope's channels and filters them. Times are in nominal symbols from the capture's first sample.
/// </summary>
/// <remarks>
/// Each real channel becomes a complex signal of its own and is never paired up as I + jQ. Skew, imbalance, swapped or
/// inverted cables, polarisation and heterodyne detection are then all just weights for the equaliser to find.
/// </remarks>
/// <param name="symbols">The length of the capture to use.</param>
internal sealed class FrontEnd(Capture capture, IReadOnlyList<ChannelLevel> levels, SignalFormat format, int symbols)
{
    private const int SearchHalfSpan = 8;
    private const double LeastSearchRollOff = 0.3;

    /// <summary>A wandering clock is taken to be steady for this many symbols at a time.</summary>
    private const int SteadySymbols = 256;

    /// <summary>The resampler's band is at least this much wider than the signal's, in symbol rates.</summary>
    private const double LeastGuardBand = 0.25;

    private readonly float _gain = (float)(1 / levels.Max(level => level.RmsVolts));

    public SignalFormat Format => format;

    public int Symbols => symbols;

    public int Channels => levels.Count;

    public IReadOnlyList<ChannelLevel> Levels => levels;

    public double SamplesPerSymbol { get; } = capture.SamplesPerSymbol(format);

    /// <summary>The symbols at each end of the capture that the matched filter uses up.</summary>
    public int HalfSpan(Tuning tuning) =>
        Pulse.HalfSpanSymbols(format.RollOff) + Pulse.HalfSpreadSymbols(tuning.DispersionSymbols, format.RollOff);

    /// <summary>
    /// A channel through a short filter and moved to the tuning's centre, for finding the signal before its clock and
    /// carrier are known.
    /// </summary>
    public HalfSymbolSignal Search(int channel, Tuning tuning, int margin, Scratch scratch)
    {
        int half = SearchHalfSpan + Pulse.HalfSpreadSymbols(tuning.DispersionSymbols, format.RollOff);
        var filter = new Filter(half, Math.Max(format.RollOff, LeastSearchRollOff), tuning.CentreTurns, tuning);
        Signal even = scratch.Signal(symbols + (2 * margin)).Fill(0);
        Signal odd = scratch.Signal(symbols + (2 * margin)).Fill(0);
        Run(channel, filter, new SymbolClock(0, 1, []), 0, [even.Slice(margin, symbols), odd.Slice(margin, symbols)]);
        return new HalfSymbolSignal(even, odd, margin);
    }

    /// <summary>A channel through the matched filter, with the frequency offset taken off.</summary>
    /// <param name="outputs">At the symbols' centres, and then half a symbol later if there are two.</param>
    public void Matched(int channel, Synchronisation found, int firstSymbol, ReadOnlySpan<Signal> outputs)
    {
        var filter = new Filter(HalfSpan(found.Tuning), format.RollOff, found.TurnsPerSymbol, found.Tuning);
        SymbolClock clock = found.Clock with { Origin = found.Clock.Origin + found.Clock.ChannelDelays[channel] };
        Run(channel, filter, clock, firstSymbol, outputs);
    }

    /// <summary>
    /// A stretch of a channel at a whole number of samples a symbol, with all the band that those hold.
    /// </summary>
    public void Unfiltered(int channel, int firstSymbol, int rate, Span<float> output) =>
        Resample(
            Resampler.AntiAlias(format.RollOff, SamplesPerSymbol, rate, offset: rate),
            channel,
            firstSymbol,
            1.0 / rate,
            output
        );

    private void Run(int channel, Filter filter, SymbolClock clock, int firstSymbol, ReadOnlySpan<Signal> outputs)
    {
        // In steps, so that a drifting laser does not ask for a new table with every capture.
        const double Step = SignalFormat.MaxOffsetPerSymbolRate;
        double offset = Step * Math.Max(1, Math.Ceiling(Math.Abs(filter.CentreTurns) / Step));
        int rate = offset == Step ? 2 : (int)Math.Ceiling(1 + format.RollOff + (2 * offset) + LeastGuardBand);
        Resampler resampler = Resampler.AntiAlias(format.RollOff, SamplesPerSymbol, rate, offset);

        using var scratch = new Scratch();
        Span<float> samples = scratch.Floats(outputs[0].Length + (2 * filter.HalfSymbols)).Span;
        var taps = new Complex[outputs.Length][];
        for (int output = 0; output < outputs.Length; output++)
        {
            taps[output] = filter.Design(rate, lateSymbols: output / 2.0);
            outputs[output].Fill(0);
        }

        int stride = clock.Wander.Count == 0 ? samples.Length : SteadySymbols;
        for (int phase = 0; phase < rate; phase++)
        {
            for (int start = 0; start < samples.Length; start += stride)
            {
                int symbol = firstSymbol - filter.HalfSymbols + start;
                double time = clock.TimeOf(symbol);
                double period = (clock.TimeOf(symbol + stride) - time) / stride;
                Span<float> run = samples.Slice(start, Math.Min(stride, samples.Length - start));
                Resample(resampler, channel, time + (period * phase / rate), period, run);
            }

            for (int output = 0; output < outputs.Length; output++)
            {
                Fir.Add(samples, [.. taps[output].Where((_, k) => k % rate == phase)], 1, outputs[output]);
            }
        }

        for (int output = 0; output < outputs.Length && filter.CentreTurns != 0; output++)
        {
            outputs[output].Shift(-filter.CentreTurns);
        }
    }

    private void Resample(Resampler resampler, int channel, double first, double step, Span<float> output) =>
        resampler.Resample(
            capture.Volts[channel],
            first * SamplesPerSymbol,
            step * SamplesPerSymbol,
            (float)levels[channel].MeanVolts,
            _gain,
            output
        );

    /// <summary>A root raised cosine about a frequency, which also undoes the tuning's dispersion.</summary>
    private sealed record Filter(int HalfSymbols, double RollOff, double CentreTurns, Tuning Tuning)
    {
        public Complex[] Design(int tapsPerSymbol, double lateSymbols) =>
            Taps.Design(tapsPerSymbol * HalfSymbols, frequency => Response(tapsPerSymbol * frequency, lateSymbols));

        private Complex Response(double frequency, double lateSymbols)
        {
            double dispersion = Math.PI * Tuning.DispersionSymbols * Math.Pow(frequency - Tuning.CentreTurns, 2);
            double delay = Math.Tau * (frequency - CentreTurns) * lateSymbols;
            return Complex.FromPolarCoordinates(Pulse.Response(frequency - CentreTurns, RollOff), delay - dispersion);
        }
    }
}
