namespace LabCkf;

internal sealed record RecurrentSettings
{
    [Setting(
        "units",
        "Recurrent units in each direction. Two hold one neighbouring symbol.",
        Min = RecurrentShape.MinUnits,
        Max = RecurrentShape.MaxUnits
    )]
    public int Units { get; init; } = 8;
}
