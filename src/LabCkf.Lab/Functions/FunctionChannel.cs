using static System.FormattableString;

namespace LabCkf.Wiring;

internal sealed record FunctionChannelSettings
{
    [Setting(
        "max_batch_symbols",
        "The most symbols in one call. A frame takes at most half of them.",
        Min = 256,
        Max = 1 << 26
    )]
    public int MaxBatchSymbols { get; init; } = 1 << 20;

    [Setting("repeats_noise", "Whether frames with equal seeds meet equal noise. Only a simulation can promise this.")]
    public bool RepeatsNoise { get; init; }

    [Setting(
        "retries",
        "How many times in a row a shot that the function flags as bad is repeated.",
        Min = 0,
        Max = 1000
    )]
    public int Retries { get; init; } = 6;
}

/// <summary>The channel made of a function in Python or MATLAB.</summary>
/// <param name="caller">Null where there is no function, and the channel is only described.</param>
internal sealed class FunctionChannel(
    FunctionChannelSettings settings,
    FunctionCaller? caller,
    Action<ChannelEvent> report
) : IChannel
{
    private const double GainTolerance = 0.25;

    private readonly Lock _turn = new();

    public ChannelCapabilities Capabilities { get; } =
        new(settings.RepeatsNoise, settings.MaxBatchSymbols, settings.MaxBatchSymbols / 2);

    public ChannelUsage Usage { get; private set; }

    public static ChannelKind Kind(FunctionCaller? caller) =>
        ChannelKind.Of(
            UserFunctions.ChoiceName,
            "A function of yours as the channel, from Python or MATLAB.",
            new FunctionChannelSettings(),
            (settings, context) => new FunctionChannel(settings, caller, context.Report),
            _ => caller is null ? "a channel function" : $"the {caller.TitleOf(UserFunctions.Channel)}"
        ) with
        {
            ReachesOutside = true,
        };

    public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation) =>
        Task.Run<IReadOnlyList<ReceivedFrame>>(() => Send(query), cancellation);

    private List<ReceivedFrame> Send(ChannelQuery query)
    {
        using Lock.Scope turn = _turn.EnterScope();
        var received = new List<ReceivedFrame>();
        while (received.Count < query.Frames.Count)
        {
            ChannelQuery rectangle = query.RectangleFrom(received.Count);
            int symbols = rectangle.Frames[0].Symbols.Length;
            EngineArray samples = CallUntilGood(CallFor(rectangle));
            received.AddRange(rectangle.Frames.Select((_, frame) => samples.Samples(frame * symbols, symbols)));
            if (Usage.Queries == 0)
            {
                WarnOfScale(rectangle.Frames[0], received[0]);
            }

            Usage += ChannelUsage.Of(rectangle);
        }

        return received;
    }

    private static FunctionCall CallFor(ChannelQuery query)
    {
        IReadOnlyList<Frame> frames = query.Frames;
        var expected = new ExpectedArray(
            ElementType.Complex64,
            [frames.Count, frames[0].Symbols.Length],
            "one complex sample for each symbol of sent, on its scale"
        );
        uint[] seeds = [.. frames.Select((_, frame) => (uint)query.NoiseSeed(frame))];
        ReadOnlyMemory<double>[] points = [.. frames.Select(frame => frame.Constellation.Coordinates.ToArray())];

        // The caller looks "sent" up from these two, which pass in a quarter of its bytes.
        return new FunctionCall(UserFunctions.Channel, ["sent", "points"], expected)
        {
            Arrays =
            {
                ["indices"] = EngineArray.OfRows(ElementType.Uint16, [.. frames.Select(frame => frame.Symbols)]),
                ["points"] = EngineArray.OfRows(ElementType.Complex128, points),
                ["seeds"] = EngineArray.Of<uint>(ElementType.Uint32, seeds),
            },
            Values = { ["is_test"] = query.IsTest, ["symmetry"] = frames[0].Symmetry },
            OnBadShot = reason => new BadShotException(reason),
        };
    }

    private EngineArray CallUntilGood(FunctionCall call)
    {
        for (int repeats = 0; ; repeats++)
        {
            try
            {
                return caller!.Call(call)!;
            }
            catch (BadShotException shot)
            {
                report(new ChannelEvent(EventKind.Fault, shot.Message));
                if (repeats >= settings.Retries && !caller!.OwnsLoop)
                {
                    throw caller.Fail(
                        call.Function,
                        Invariant($"flagged {repeats + 1} bad shots in a row, more than 'function.retries' allows.")
                    );
                }
            }
        }
    }

    // Samples left in volts, or out of step, would give a low rate and no hint of the reason.
    private void WarnOfScale(Frame sent, ReceivedFrame received)
    {
        double gain = sent.GainOf(received);
        if (Math.Abs(gain - 1) > GainTolerance)
        {
            string warning =
                Invariant($"The first frame came back with a gain of {gain:G3}, not 1. Rates will be too low unless ")
                + $"the {caller!.TitleOf(UserFunctions.Channel)} returns symbols aligned with those sent and on their "
                + "scale.";
            report(new ChannelEvent(EventKind.Warning, warning));
        }
    }
}

/// <summary>A function has asked for its shot to be repeated.</summary>
internal sealed class BadShotException(string message) : Exception(message);
