namespace LabCkf.Runs;

/// <summary>What is done about cycle slips. A symmetric constellation has its figures once for each way.</summary>
/// <param name="Suffix">Follows the metric's key.</param>
internal sealed record SlipHandling(string Name, string Suffix, Func<Score, Rates?> RatesIn)
{
    public static SlipHandling None { get; } = new("slipping", "", score => score.Plain);

    public static SlipHandling SlipFree { get; } = new("slip-free", "_slip_free", score => score.SlipFree);

    public static SlipHandling PilotAided { get; } = new("pilot-aided", "_pilot_aided", score => score.PilotAided);

    public static IReadOnlyList<SlipHandling> All { get; } = [None, SlipFree, PilotAided];
}
