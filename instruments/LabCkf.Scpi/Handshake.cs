using System.Text.RegularExpressions;

namespace LabCkf.Scpi;

/// <summary>
/// Opens a link and brings it in step: only once the instrument has named itself is no older reply on its way.
/// </summary>
internal sealed partial class Handshake(Connection connection, InstrumentTurns turns)
{
    private const string Standard = "*IDN?",
        Starless = "IDN?";

    private readonly HashSet<string> _unanswered = [];

    // The HA9 knows only the form without a star, and is the likely instrument where commands end in CR.
    private string _query = connection.Options.CommandTerminator == "\r" ? Starless : Standard;
    private bool _isFormProven;

    /// <summary>Empty until the instrument has first answered.</summary>
    public string Identity { get; private set; } = "";

    public async Task RunAsync(CancellationToken ct)
    {
        await connection.ReopenAsync(ct);
        foreach (LoginStep step in connection.Options.Login ?? [])
        {
            await step.RunAsync(connection, ct);
        }

        string identity = connection.Options.Proof is { } proof
            ? await proof.AskAsync(connection, isKnown: Identity.Length > 0, ct)
            : await AskAsync(ct);
        if (Identity.Length > 0 && identity != Identity)
        {
            throw new InstrumentSetupException(
                $"{connection.Name} was '{Identity}' and is now '{identity}', so nothing more was sent. "
                    + "Give each instrument a fixed address."
            );
        }

        Identity = identity;
        connection.IsInStep = true;
    }

    private async Task<string> AskAsync(CancellationToken ct)
    {
        string query = _query;
        if (!_isFormProven)
        {
            _query = query == Standard ? Starless : Standard; // To try next, if this one goes unanswered.
        }

        bool mayBeAnsweredTwice = !_unanswered.Add(query);
        await connection.WriteAsync(query, ct);
        string reply = await connection.ReadLineAsync(connection.Options.Timeout, IsIdentity, ct);
        string identity = EchoedHeader().Replace(reply, "");
        if (Identity.Length == 0)
        {
            await turns.RecogniseAsync(identity, ct);
        }

        if (mayBeAnsweredTwice)
        {
            // That may have been the late answer to an earlier attempt, so read on to a reply of another shape.
            await connection.WriteAsync(query == Standard ? "*STB?" : "STB?", ct);
            await connection.ReadLineAsync(connection.Options.Timeout, line => !IsIdentity(line), ct);
        }

        // While the other form is unanswered, the reply may have been a late one to that.
        _isFormProven |= _unanswered.Count == 1;
        _unanswered.Clear();
        _query = query;
        return identity;
    }

    private static bool IsIdentity(string line) => line.Length <= 256 && IdentityShape().IsMatch(line);

    /// <summary>A maker's name and at least two more fields, which no number, error or preamble looks like.</summary>
    [GeneratedRegex(@"^(\*IDN )?[A-Za-z][A-Za-z0-9 &.()/_+'-]+,[ -~]*,[ -~]*$")]
    private static partial Regex IdentityShape();

    /// <summary>A LeCroy repeats the question while its headers are on.</summary>
    [GeneratedRegex(@"^\*IDN ")]
    private static partial Regex EchoedHeader();
}
