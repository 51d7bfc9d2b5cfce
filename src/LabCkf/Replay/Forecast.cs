namespace LabCkf;

/// <summary>What a twin foretold of an upload, beside what came back. Rates are in bit/symbol.</summary>
/// <param name="Foretold">The rate of the result so far, through the carrier recovery.</param>
/// <param name="Ci95">Half the width of the 95% interval of the difference between the two rates.</param>
/// <param name="Miss">Null if the forecast held. Otherwise, what was wrong with it.</param>
internal sealed record Forecast(double Foretold, double Measured, double Ci95, string? Miss)
{
    public bool Held => Miss is null;

    /// <summary>The trainer's steps before the upload.</summary>
    public int Step { get; init; }

    /// <summary>It held for shaped QAM too, so that the twin may choose the rival.</summary>
    public bool HeldForRival { get; init; }

    /// <summary>With the carrier's phase known, the result measured not much worse than the start.</summary>
    public bool ResultKeptUp { get; init; }

    public static Forecast Read(BinaryReader reader) =>
        new(
            reader.ReadDouble(),
            reader.ReadDouble(),
            reader.ReadDouble(),
            reader.ReadString() is [_, ..] miss ? miss : null
        )
        {
            Step = reader.ReadInt32(),
            HeldForRival = reader.ReadBoolean(),
            ResultKeptUp = reader.ReadBoolean(),
        };

    public string Describe() =>
        Held
            ? FormattableString.Invariant(
                $"The twin foretold {Foretold:F3} bit/symbol, and the bench gave {Measured:F3}."
            )
            : $"The twin's forecast failed: {Miss}.";

    public void Write(BinaryWriter writer)
    {
        writer.WriteDoubles([Foretold, Measured, Ci95]);
        writer.Write(Miss ?? "");
        writer.Write(Step);
        writer.Write(HeldForRival);
        writer.Write(ResultKeptUp);
    }
}
