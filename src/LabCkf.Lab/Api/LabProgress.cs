namespace LabCkf.Api;

/// <summary>How far a stage of the work has come, or a message such as a warning. Its wording may change.</summary>
public sealed class LabProgress
{
    internal LabProgress(string? stage, double fraction, string text) =>
        (Stage, Fraction, Text) = (stage, fraction, text);

    /// <summary>Such as "Training". Null for a message.</summary>
    public string? Stage { get; }

    /// <summary>The share of the stage that is done, from 0 to 1. It is 0 where no end is known.</summary>
    public double Fraction { get; }

    /// <summary>The message, or a few words on the stage.</summary>
    public string Text { get; }

    /// <summary>One line, as the command would show it.</summary>
    public override string ToString() => Stage is null ? Text : Wiring.Lines.OfStage(Stage, (Fraction, Text));
}
