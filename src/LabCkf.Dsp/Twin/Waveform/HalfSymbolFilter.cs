namespace LabCkf.Dsp;

/// <summary>A real, centred filter with taps half a symbol apart. It skips the ends, where it overhangs.</summary>
internal sealed class HalfSymbolFilter
{
    private readonly int _halfSpanSymbols;

    // The taps that meet samples a whole number of symbols away, and those half a symbol later and earlier.
    private readonly float[] _level;
    private readonly float[] _later;
    private readonly float[] _earlier;

    /// <param name="tap">The weight of the sample that lies this many half symbols later.</param>
    public HalfSymbolFilter(int halfSpanSymbols, Func<int, double> tap)
    {
        float[] Phase(int offset) =>
            [
                .. from symbol in Enumerable.Range(-halfSpanSymbols, (2 * halfSpanSymbols) + 1)
                let place = (2 * symbol) + offset
                select Math.Abs(place) <= 2 * halfSpanSymbols ? (float)tap(place) : 0,
            ];
        (_halfSpanSymbols, _level, _later, _earlier) = (halfSpanSymbols, Phase(0), Phase(1), Phase(-1));
    }

    /// <summary>Adds what it makes of the input's samples on time to both phases of an output.</summary>
    public void AddFromOnTime(ReadOnlySpan<float> input, Span<float> onTime, Span<float> halfway) =>
        Fir.Add(input, _level, _earlier, Inside(onTime), Inside(halfway));

    /// <summary>The same for the input's samples between the symbols.</summary>
    public void AddFromHalfway(ReadOnlySpan<float> input, Span<float> onTime, Span<float> halfway) =>
        Fir.Add(input, _later, _level, Inside(onTime), Inside(halfway));

    private Span<float> Inside(Span<float> output) => output[_halfSpanSymbols..^_halfSpanSymbols];
}
