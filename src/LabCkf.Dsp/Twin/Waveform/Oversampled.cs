namespace LabCkf.Dsp;

/// <summary>A waveform at two samples a symbol. Each phase lies in a row, as the filters want it.</summary>
/// <param name="Halfway">Half a symbol after <paramref name="OnTime"/>.</param>
internal readonly record struct Oversampled(Signal OnTime, Signal Halfway)
{
    /// <summary>In symbols.</summary>
    public int Length => OnTime.Length;

    public Signal[] Phases => [OnTime, Halfway];

    public static Oversampled In(Scratch scratch, int symbols) => new(scratch.Signal(symbols), scratch.Signal(symbols));

    public Oversampled Slice(SymbolRange range) => new(OnTime.Slice(range), Halfway.Slice(range));

    public Oversampled Clear() => new(OnTime.Fill(0), Halfway.Fill(0));

    public double MeanPower() => (OnTime.MeanPower() + Halfway.MeanPower()) / 2;
}
