namespace LabCkf.Runs;

/// <summary>How the link looks in the middle of training, found without a query to any hardware.</summary>
/// <param name="Sent">The points that <paramref name="Cloud"/> came from. On hardware they are a probe's.</param>
internal sealed record LinkPreview(Constellation Sent, ReceivedCloud Cloud)
{
    /// <summary>The result so far and QAM, through the same noise. Null where that would take a query.</summary>
    public (Score Result, Score Qam)? Scores { get; init; }

    /// <summary>
    /// A short test of each. A simulator's answer depends on the query alone, so training cannot tell that it was
    /// asked.
    /// </summary>
    public static async Task<LinkPreview?> SimulateAsync(
        IChannel model,
        PreviewRequest request,
        CancellationToken cancellation
    )
    {
        var size = new TestSettings { Runs = 2, Symbols = request.Symbols / 2 };
        Score result = await Evaluator.ScoreAsync(
            model,
            request.Result,
            size,
            request.Seed,
            decoder: null,
            cancellation
        );
        Score qam = await Evaluator.ScoreAsync(
            model,
            request.Result with
            {
                Constellation = Qam.Create(request.Result.Constellation.Order),
            },
            size,
            request.Seed,
            decoder: null,
            cancellation
        );
        return new LinkPreview(request.Result.Constellation, result.Cloud) { Scores = (result, qam) };
    }

    public static LinkPreview Of(Frame sent, ReceivedFrame received) =>
        new(sent.Constellation, new ReceivedCloud(sent.Symbols.ToArray(), received.I, received.Q));
}

/// <param name="Result">The result so far.</param>
/// <param name="Symbols">How many a simulator may spend on each constellation.</param>
internal sealed record PreviewRequest(Transmission Result, int Symbols, ulong Seed);
