using System.Text.Json.Nodes;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>One call of a user's function.</summary>
/// <param name="Function">The keyword that it was given as, such as "channel".</param>
/// <param name="Arguments">The arrays and values that it takes, in order. It may ask for the rest by name.</param>
/// <param name="Returns">Null where the result is not used.</param>
internal sealed record FunctionCall(string Function, string[] Arguments, ExpectedArray? Returns)
{
    public Dictionary<string, EngineArray> Arrays { get; } = [];

    /// <summary>Counts and flags. JSON would turn a whole real number into an integer.</summary>
    public JsonObject Values { get; } = [];

    /// <summary>It is made even after a stop or a failure, for as long as the caller lives.</summary>
    public bool IsSafeState { get; init; }

    /// <summary>Given the reason for a shot that the function flags as bad. Null where none can be repeated.</summary>
    public Func<string, Exception>? OnBadShot { get; init; }
}

/// <summary>Calls the user's functions one at a time, and checks what they return.</summary>
/// <remarks>Safe from several threads. It blocks, since most seams are plain calculations.</remarks>
internal sealed class FunctionCaller(EngineLine line, EngineOrder order, TimeProvider clock)
{
    private static readonly TimeSpan LongestWaitIfStuck = TimeSpan.FromSeconds(30);

    private readonly Lock _turn = new();
    private bool _isStuck;
    private long _calls;

    /// <summary>What a function did to end the work, if one has.</summary>
    public ChannelFailedException? Failure { get; private set; }

    /// <inheritdoc cref="EngineOrder.AskAndTell"/>
    public bool OwnsLoop => order.AskAndTell;

    /// <summary>As a message calls it, such as "channel function 'link'".</summary>
    public string TitleOf(string function) => $"{function} function '{order.Names[function]}'";

    /// <returns>Null if the call expects nothing.</returns>
    /// <exception cref="ChannelFailedException">It raised, hung or returned what cannot be used.</exception>
    public EngineArray? Call(FunctionCall call)
    {
        lock (_turn)
        {
            if (call.IsSafeState)
            {
                return CallInTurn(call);
            }

            // Calls that were waiting their turn must not run into a function that has just failed.
            line.Stopped.ThrowIfCancellationRequested();
            return Failure is null ? CallInTurn(call) : throw Failure;
        }
    }

    /// <summary>Ends the work, for something that a function has done.</summary>
    /// <param name="problem">Follows the function's name.</param>
    public ChannelFailedException Fail(string function, string problem) =>
        Failure = new ChannelFailedException($"The {TitleOf(function)} {problem}");

    private EngineArray? CallInTurn(FunctionCall call)
    {
        for (string? refusal = null; ; )
        {
            EngineMessage message = Exchange(call, refusal);
            Reply reply = message.As<Reply>();
            EngineArray? value = message.Arrays.GetValueOrDefault("value");
            if (reply.BadShot is { } reason)
            {
                throw call.OnBadShot?.Invoke($"The {TitleOf(call.Function)} flagged a bad shot: {reason}")
                    ?? Fail(call.Function, $"flagged a bad shot ({reason}), but it has no shot to repeat.");
            }

            refusal = reply.Failed ?? call.Returns?.ProblemWith(value, order.ColumnMajor);
            if (refusal is null)
            {
                return value;
            }

            if (!order.AskAndTell || call.Function != UserFunctions.Channel)
            {
                throw Fail(call.Function, refusal);
            }
        }
    }

    private EngineMessage Exchange(FunctionCall call, string? refusal)
    {
        var fields = new Question(++_calls, call.Function, call.Arguments, call.Values, call.Returns is not null)
        {
            Refusal = refusal,
            IsSafeState = call.IsSafeState,
        };
        line.Send(EngineMessage.Of("call", fields) with { Arrays = call.Arrays });

        // A caller that is stuck in one function cannot call another.
        TimeSpan timeout = _isStuck ? LongestWaitIfStuck : order.CallTimeout;
        using var deadline = new CancellationTokenSource(timeout, clock);
        CancellationToken end = call.IsSafeState ? line.Gone : line.Stopped;
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, end);
        try
        {
            return ReplyToLastCall(either.Token);
        }
        catch (OperationCanceledException) when (!end.IsCancellationRequested)
        {
            _isStuck = true;
            ChannelFailedException failure = Fail(
                call.Function,
                Invariant($"did not return within {timeout.TotalSeconds} s. If it needs longer, raise timeout_s.")
            );
            line.Send(EngineMessage.Of("overdue", new { Number = _calls, Text = failure.Message }));
            throw failure;
        }
        catch (OperationCanceledException) when (call.IsSafeState)
        {
            throw new ChannelFailedException($"The {TitleOf(call.Function)} has gone with the program that gave it.");
        }
    }

    // A reply to an earlier call has come too late.
    private EngineMessage ReplyToLastCall(CancellationToken cancellation)
    {
        while (true)
        {
            EngineMessage message = line.Receive(cancellation);
            _isStuck = false;
            if (message.As<Reply>().Number == _calls)
            {
                return message;
            }
        }
    }

    private sealed record Question(long Number, string Seam, string[] Takes, JsonObject Values, bool Returns)
    {
        /// <summary>Why the last answer to this same call was not taken.</summary>
        public string? Refusal { get; init; }

        public bool IsSafeState { get; init; }
    }

    private sealed record Reply(long Number)
    {
        /// <summary>Follows the function's name, such as "raised ValueError: no light."</summary>
        public string? Failed { get; init; }

        public string? BadShot { get; init; }
    }
}
