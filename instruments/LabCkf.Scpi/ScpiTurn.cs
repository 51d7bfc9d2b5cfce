using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace LabCkf.Scpi;

/// <summary>
/// Sole use of an instrument for the length of one operation. It carries that operation's cancellation token.
/// </summary>
public sealed partial class ScpiTurn
{
    private const int LongestBlockBytes = 999_999_999;
    private const int MostErrors = 32;
    private const int LongestPollMs = 50;
    private const string OutOfRangeCode = "-222";

    private readonly Connection _connection;
    private readonly CancellationToken _ct;
    private bool _isOver;

    internal ScpiTurn(Connection connection, CancellationToken ct) => (_connection, _ct) = (connection, ct);

    private Connection Link =>
        _isOver
            ? throw new InvalidOperationException(
                "This turn is over. Use it only inside the operation that it was given to."
            )
        : _connection.IsInStep ? _connection
        : throw new LinkFaultException(
            $"{_connection.Name}: the link failed earlier in this operation. It will be reopened."
        );

    public Task WriteAsync(ScpiCommand command) => Link.WriteAsync(command.ToString(), _ct);

    /// <summary>
    /// Sends the command, which should end in a space or a comma, and then the bytes as a definite-length block.
    /// </summary>
    public Task WriteBlockAsync(ScpiCommand command, ReadOnlyMemory<byte> block) =>
        block.Length <= LongestBlockBytes
            ? Link.WriteBlockAsync(command.ToString(), block, _ct)
            : throw new ValueRefusedException(
                Invariant($"{_connection.Name}: {block.Length} bytes were not sent, since a block holds at most ")
                    + Invariant($"{LongestBlockBytes}.")
            );

    /// <summary>Returns the reply without the white space around it.</summary>
    public Task<string> QueryAsync(ScpiCommand query) => QueryAsync(query, _connection.Options.Timeout);

    /// <summary>Reads a finite number, which a unit may follow after a space.</summary>
    public async Task<double> QueryNumberAsync(ScpiCommand query) => ParseNumber(await QueryAsync(query));

    /// <summary>Reads 1, 0, ON or OFF.</summary>
    public async Task<bool> QueryBooleanAsync(ScpiCommand query) => ParseBoolean(await QueryAsync(query));

    /// <summary>
    /// Reads a block, after any text that precedes it. The result is valid until the next block is read or the turn
    /// ends.
    /// </summary>
    /// <param name="query">The question.</param>
    /// <param name="indefiniteBytes">The length to read if the block states none (<c>#0</c>).</param>
    public async Task<ReadOnlyMemory<byte>> QueryBlockAsync(ScpiCommand query, int? indefiniteBytes = null)
    {
        await WriteAsync(query);
        return await Link.ReadBlockAsync(indefiniteBytes, _ct);
    }

    /// <summary>Waits on <c>*OPC?</c>, whether the instrument holds its reply or answers 0 while busy.</summary>
    public Task WaitForCompletionAsync() =>
        PollAsync(
            async () => ParseBoolean(await QueryAsync("*OPC?", _connection.Options.OperationTimeout)),
            "the instrument is still busy"
        );

    /// <summary>
    /// Asks until the answer is yes. After the operation timeout it throws <see cref="InstrumentErrorException"/>.
    /// </summary>
    /// <param name="isDone">Asks the instrument once.</param>
    /// <param name="failure">Says what it means to run out of time, as in "no trigger came".</param>
    public async Task PollAsync(Func<Task<bool>> isDone, string failure)
    {
        long start = Stopwatch.GetTimestamp();
        TimeSpan timeout = _connection.Options.OperationTimeout;
        for (int pauseMs = 1; ; pauseMs = Math.Min(2 * pauseMs, LongestPollMs))
        {
            // Only a "no" to a question asked after the deadline counts, so a stalled PC cannot fake a timeout.
            bool isLastChance = Stopwatch.GetElapsedTime(start) > timeout;
            if (await isDone())
            {
                return;
            }

            if (isLastChance)
            {
                throw new InstrumentErrorException(
                    Invariant($"{_connection.Name}: {failure} after {timeout.TotalSeconds:G4} s. ")
                        + "Check its front panel, or allow a longer operation timeout."
                );
            }

            await Task.Delay(pauseMs, _ct);
        }
    }

    /// <summary>
    /// Empties the SCPI error queue, and throws what it held: as a refused value if all were "out of range", or else as
    /// an instrument error.
    /// </summary>
    public async Task ThrowIfErrorsAsync(string query = ":SYST:ERR?")
    {
        List<string> errors = [];
        while (
            errors.Count < MostErrors && await QueryAsync(query) is var entry && ParseNumber(entry.Split(',')[0]) != 0
        )
        {
            errors.Add(WireText.Excerpt(entry.ReplaceLineEndings(" ")));
        }

        if (errors.Count > 0)
        {
            string report = $"{_connection.Name} reports {string.Join("; ", errors.Distinct())}.";
            throw errors.All(error => error.StartsWith(OutOfRangeCode, StringComparison.Ordinal))
                ? new ValueRefusedException($"{report} Choose a value that this model and its options can take.")
                : new InstrumentErrorException($"{report} The wire log shows the commands that led to it.");
        }
    }

    /// <summary>
    /// Parses a number from a reply. Anything else is a link fault, since the reply may belong to another question.
    /// </summary>
    public double ParseNumber(string text) =>
        Number().Match(text) is { Success: true } match
        && double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture) is var value
        && double.IsFinite(value)
            ? value
            : throw _connection.Garbled(text, "a number");

    /// <summary>Sends a command, and allows it this long beyond the operation timeout.</summary>
    internal async Task RunSlowAsync(ScpiCommand command, TimeSpan duration) =>
        ParseBoolean(await QueryAsync($"{command};*OPC?", _connection.Options.OperationTimeout + duration));

    /// <summary>Reads on to the first reply that is wanted.</summary>
    /// <param name="query">The question.</param>
    /// <param name="isWanted">Judges each reply.</param>
    /// <param name="isSlow">Allows the operation timeout.</param>
    internal async Task<string> QueryAsync(ScpiCommand query, Func<string, bool> isWanted, bool isSlow)
    {
        TimeSpan timeout = isSlow ? _connection.Options.OperationTimeout : _connection.Options.Timeout;
        await Link.WriteAsync(query.ToString(), timeout, _ct);
        return await Link.ReadLineAsync(timeout, isWanted, _ct);
    }

    /// <summary>Has the link reopened, since the last reply may have belonged to another command.</summary>
    internal void Distrust() => _connection.IsInStep = false;

    internal LinkFaultException Garbled(string reply, string expected) => _connection.Garbled(reply, expected);

    internal void End() => _isOver = true;

    [GeneratedRegex(@"^\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?:\s+[A-Za-z/]*)?\s*$")]
    private static partial Regex Number();

    private async Task<string> QueryAsync(ScpiCommand query, TimeSpan timeout)
    {
        // On GPIB and VXI-11 a busy instrument may hold off the question itself.
        await Link.WriteAsync(query.ToString(), timeout, _ct);
        return await Link.ReadLineAsync(timeout, null, _ct);
    }

    private bool ParseBoolean(string reply) =>
        reply.ToUpperInvariant() switch
        {
            "1" or "+1" or "ON" => true,
            "0" or "+0" or "OFF" => false,
            _ => throw _connection.Garbled(reply, "0 or 1"),
        };
}
