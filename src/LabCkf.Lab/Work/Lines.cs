namespace LabCkf.Wiring;

/// <summary>What an observer is told, as plain text.</summary>
internal static class Lines
{
    public static string Of(ChannelEvent message) => $"{message.Kind}: {message.Message}";

    public static string OfStage(string name, (double Fraction, string Detail) now)
    {
        int percent = (int)(100 * Math.Min(1, now.Fraction));
        return now.Detail.Length > 0 ? $"{name}: {percent}%, {now.Detail}" : $"{name}: {percent}%";
    }
}
