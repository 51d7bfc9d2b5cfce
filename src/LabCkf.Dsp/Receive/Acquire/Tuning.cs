namespace LabCkf.Dsp;

/// <summary>Where the receiver looks for the signal: near one frequency offset, and through one dispersion.</summary>
/// <param name="CentreTurns">The offset, in turns a symbol.</param>
/// <param name="DispersionSymbols">As <see cref="SignalFormat.DispersionSymbols"/>.</param>
internal sealed record Tuning(double CentreTurns, double DispersionSymbols)
{
    /// <summary>The equaliser takes this much dispersion at no cost. It is 240 ps/nm at 32 GBd.</summary>
    public const double HarmlessDispersionSymbols = 2;

    /// <summary>What a real channel shows just as well: the signal's conjugate.</summary>
    public Tuning Mirrored() => new(-CentreTurns, -DispersionSymbols);

    public bool IsPlain => CentreTurns == 0 && DispersionSymbols == 0;

    public bool IsNear(Tuning other) =>
        Math.Abs(CentreTurns - other.CentreTurns) <= SignalFormat.MaxOffsetPerSymbolRate
        && Math.Abs(DispersionSymbols - other.DispersionSymbols) <= HarmlessDispersionSymbols / 2;
}
