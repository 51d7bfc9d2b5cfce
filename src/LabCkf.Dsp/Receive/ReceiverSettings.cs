namespace LabCkf.Dsp;

internal sealed record ReceiverSettings
{
    public const int MostEqualiserTaps = 101;

    /// <summary>
    /// The equaliser's span in symbols, made odd. A short capture gets fewer, so that they do not fit its noise.
    /// </summary>
    public int EqualiserTaps { get; init; } = 31;

    public double MaxClippedFraction { get; init; } = 0.005;

    public double MinSnrDb { get; init; } = 2;

    /// <summary>
    /// There is no light when the strongest channel's RMS is below this. Zero leaves it to the spectrum's shape.
    /// </summary>
    public double DarkRmsVolts { get; init; }

    /// <exception cref="BadInputException">A value is out of range.</exception>
    public void Validate()
    {
        if (EqualiserTaps is < 1 or > MostEqualiserTaps)
        {
            throw new BadInputException(
                $"An equaliser of {EqualiserTaps} taps is out of range. Give 1 to {MostEqualiserTaps}."
            );
        }
    }
}
