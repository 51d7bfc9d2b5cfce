using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Resamples the scope's channels and filters them. Times are in nominal symbols from the capture's first sample.
/// </summary>
/// <remarks>
/// Each real channel becomes a complex signal of its own and is never paired up as I + jQ. Skew, imbalance, swapped or
/// inverted cables and polarisation are then all just weights for the equaliser to find, with or without dispersion.
/// </remarks>
internal sealed class FrontEnd
{
    private const int SearchHalfSpan = 8;
    private const double LeastSearchRollOff = 0.3;

    private readonly Capture _capture;
    private readonly IReadOnlyList<ChannelLevel> _levels;
    private readonly SignalFormat _format;
    private readonly double _samplesPerSymbol;
    private readonly Resampler _resampler;
    private readonly float _gain;

    public FrontEnd(Capture capture, IReadOnlyList<ChannelLevel> levels, SignalFormat format)
    {
        (_capture, _levels, _format) = (capture, levels, format);
        _samplesPerSymbol = capture.SamplesPerSymbol(format);
        _resampler = Resampler.AntiAlias(format.RollOff, _samplesPerSymbol);
        _gain = (float)(1 / levels.Max(level => level.RmsVolts));
    }

    public int Channels => _levels.Count;

    /// <summary>
    /// A channel through a short filter, for finding the signal before its clock and carrier are known.
    /// </summary>
    public HalfSymbolSignal Search(int channel, int symbols, Scratch scratch)
    {
        int half = SearchHalfSpan + Pulse.HalfSpanSymbols(_format) - Pulse.HalfSpanSymbols(_format.RollOff);
        Complex[] taps = Design(half, Math.Max(_format.RollOff, LeastSearchRollOff), 0, _format.DispersionSymbols);
        using var temporary = new Scratch();
        Signal samples = Resample(channel, -half, 1, symbols + (2 * half) + 1, temporary);
        return new HalfSymbolSignal(
            Filter(samples.I, samples.Q, taps, scratch.Signal(symbols)),
            Filter(samples.Q, samples.I[1..], taps, scratch.Signal(symbols))
        );
    }

    /// <summary>
    /// Every channel through the matched filter, at the symbols' centres, with the frequency offset taken off.
    /// </summary>
    public Signal[] Matched(Alignment alignment, SymbolClock clock, int firstSymbol, int symbols, Scratch scratch)
    {
        int half = Pulse.HalfSpanSymbols(_format);
        Complex[] taps = Design(
            half,
            _format.RollOff,
            alignment.TurnsPerSymbol,
            alignment.DispersionReversed ? -_format.DispersionSymbols : _format.DispersionSymbols
        );
        return
        [
            .. Enumerable
                .Range(0, Channels)
                .Select(channel =>
                {
                    using var temporary = new Scratch();
                    Signal samples = Resample(
                        channel,
                        clock.TimeOf(firstSymbol - half) + clock.ChannelDelays[channel],
                        clock.Period,
                        symbols + (2 * half),
                        temporary
                    );
                    return Filter(samples.I, samples.Q, taps, scratch.Signal(symbols)).Shift(-alignment.TurnsPerSymbol);
                }),
        ];
    }

    /// <summary>At two taps a symbol.</summary>
    private static Complex[] Design(int halfSymbols, double rollOff, double centre, double dispersionSymbols) =>
        Taps.Design(2 * halfSymbols, frequency =>
            Complex.FromPolarCoordinates(
                Pulse.Response((2 * frequency) - centre, rollOff),
                -Math.PI * dispersionSymbols * 4 * frequency * frequency
            )
        );

    private static Signal Filter(
        ReadOnlySpan<float> onTime,
        ReadOnlySpan<float> halfLater,
        Complex[] taps,
        Signal output
    )
    {
        Fir.Add(onTime, [.. taps.Where((_, k) => k % 2 == 0)], 1, output.Fill(0));
        Fir.Add(halfLater, [.. taps.Where((_, k) => k % 2 == 1)], 1, output);
        return output;
    }

    /// <summary>Two real sequences: I at the times given, and Q half a period later.</summary>
    private Signal Resample(int channel, double first, double period, int count, Scratch scratch)
    {
        Signal samples = scratch.Signal(count);
        float mean = (float)_levels[channel].MeanVolts;
        _resampler.Resample(
            _capture.Volts[channel],
            first * _samplesPerSymbol,
            period * _samplesPerSymbol,
            mean,
            _gain,
            samples.I
        );
        _resampler.Resample(
            _capture.Volts[channel],
            (first + (period / 2)) * _samplesPerSymbol,
            period * _samplesPerSymbol,
            mean,
            _gain,
            samples.Q
        );
        return samples;
    }
}
