using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The child process of Python or MATLAB. It takes one order, answers it, and ends.</summary>
/// <remarks>Its last message is sent only when any bench is safe.</remarks>
internal sealed class EngineSession(EngineLine line, EngineObserver observer, OptionParser parse, TimeProvider clock)
{
    private FunctionCaller? _caller;
    private UserFunctions _functions = UserFunctions.None;

    /// <param name="folder">Where messages are exchanged. Null for standard input and output.</param>
    /// <param name="callerId">The process whose end stops the work.</param>
    public static async Task RunAsync(
        string? folder,
        int? callerId,
        OptionParser parse,
        TimeProvider clock,
        CancellationToken signalled
    )
    {
        IEngineCarrier carrier = folder is null
            ? new PipeCarrier(Console.OpenStandardInput(), Console.OpenStandardOutput())
            : new FolderCarrier(folder);

        // What a user's driver prints must not land among the messages.
        Console.SetOut(Console.Error);

        // Left undisposed, since the line's threads last as long as the process.
        var stop = CancellationTokenSource.CreateLinkedTokenSource(signalled);
        var line = new EngineLine(carrier, callerId, stop);
        var session = new EngineSession(line, new EngineObserver(line, clock, stop), parse, clock);
        line.Send(await session.AnswerAsync());
        await line.DrainAsync();
    }

    private async Task<EngineMessage> AnswerAsync()
    {
        try
        {
            EngineOrder order = line.Receive(line.Stopped).As<EngineOrder>();
            order.Validate();
            return await CarryOutAsync(order);
        }
        catch (Exception error)
        {
            return EngineMessage.Of("error", Describe(error));
        }
    }

    private async Task<EngineMessage> CarryOutAsync(EngineOrder order)
    {
        _caller = new FunctionCaller(line, order, clock);
        UserFunctions functions = _functions = new(order.Names, _caller);
        var context = new LabContext(functions.Into(BuiltIn.Catalog), observer, clock) { Functions = functions };
        string Argument() => order.Argument ?? throw new BadInputException($"{order.Verb} needs a path.");
        Request Request(params GivenSetting[] more)
        {
            Request request = order.ToRequest(parse, [.. functions.Choices(order.Verb), .. more]);
            functions.RequireUseIn(order.Verb, request);
            return request;
        }

        GivenSetting[] file = order.Argument is { } path ? [new(RequestKey.ExperimentFile, path, "experiment")] : [];
        CancellationToken stop = line.Stopped;
        return order.Verb switch
        {
            "train" => EngineAnswers.Of(await TrainWork.RunAsync(Request(file), context, stop)),
            "evaluate" => EngineAnswers.Of(await EvaluateWork.RunAsync(order.Argument, Request(), context, stop)),
            "track" => EngineAnswers.Of(await TrackWork.RunAsync(Argument(), Request(), context, stop)),
            "resume" => EngineAnswers.Of(await ResumeWork.RunAsync(Argument(), Request(), context, stop)),
            "sweep" => await SweepAsync(SweepWork.Load(Argument(), Request(), context)),
            "compare" => EngineAnswers.Of(CompareWork.Run(order.Paths ?? [Argument()], Request(), context)),
            "load" => EngineAnswers.Load(Argument(), context),
            "picture" => EnginePicture.Of(Argument(), clock),
            _ => throw new BadInputException($"The engine cannot '{order.Verb}'."),
        };
    }

    // A sweep outlives a failed cell, but a function that has failed is called no more.
    private async Task<EngineMessage> SweepAsync(SweepWork sweep)
    {
        CollectedSweep collected = await sweep.RunAsync(line.Stopped);
        return _caller!.Failure is { } failure ? throw failure : EngineAnswers.Of(collected);
    }

    private Stop Describe(Exception error)
    {
        string? folder = observer.Unfinished is { } run && RunManifest.IsIn(run) ? run : null;
        Failure? failure = Failure.Of(error, line.Stopped);
        if (line.Fault is { } fault && failure?.Kind == FailureKind.Interrupted)
        {
            return new Stop("storage", $"The engine lost touch with its caller. {fault}", folder);
        }

        string kind = failure?.Kind switch
        {
            FailureKind.Channel when _caller?.Failure is not null => "function",
            FailureKind.Channel => "channel",
            FailureKind.BadInput => "input",
            FailureKind.Storage => "storage",
            FailureKind.Interrupted => "interrupted",
            _ => "defect",
        };
        return new Stop(kind, failure?.Message ?? error.ToString(), folder)
        {
            BeyondReach = folder is null ? null : _functions.BeyondReach,
        };
    }

    /// <param name="Folder">The run, if it can be resumed.</param>
    private sealed record Stop(string Kind, string Text, string? Folder)
    {
        public string? BeyondReach { get; init; }
    }
}
