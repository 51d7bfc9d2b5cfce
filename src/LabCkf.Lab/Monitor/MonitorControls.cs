using System.Net;
using System.Security.Cryptography;
using System.Text;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>
/// The routes that act on a run: POST /control/ACTION/SESSION. They only leave <see cref="RunRequests"/>, so they can
/// start nothing and reach no instrument.
/// </summary>
/// <param name="lookAfresh">Reads the run's folder now.</param>
internal sealed class MonitorControls(string runFolder, Func<ControlsView> lookAfresh)
{
    public const string Prefix = "/control/";

    /// <summary>No form can set a header, and another site's script needs a permission that is never given.</summary>
    public const string TokenHeader = "X-LabCkf-Token";

    private const int TokenHexDigits = 32;

    private readonly Lock _gate = new();

    /// <summary>Lives only in this process and in the address that it prints.</summary>
    public string Token { get; } = RandomNumberGenerator.GetHexString(TokenHexDigits, lowercase: true);

    /// <param name="request">Its Host is known to be this PC.</param>
    public HttpReply Answer(HttpRequest request)
    {
        if (request.Method != "POST")
        {
            return HttpReply.Allowing("POST");
        }

        if (!string.Equals(request.Header("Origin"), $"http://{request.Header("Host")}", StringComparison.Ordinal))
        {
            return HttpReply.Text(HttpStatusCode.Forbidden, "Only the monitor's own page may control the run.");
        }

        byte[] given = Encoding.UTF8.GetBytes(request.Header(TokenHeader) ?? "");
        if (!CryptographicOperations.FixedTimeEquals(given, Encoding.UTF8.GetBytes(Token)))
        {
            return HttpReply.Text(HttpStatusCode.Forbidden, "Open the address with the token, from the terminal.");
        }

        return request.Path[Prefix.Length..].Split('/') switch
        {
            ["check"] => HttpReply.Text(HttpStatusCode.OK, "The token is right."),
            [var action and ("pause" or "continue" or "stop"), var text] when Guid.TryParse(text, out Guid session) =>
                Ask(action, session),
            _ => HttpReply.Text(HttpStatusCode.NotFound, "There is no such control."),
        };
    }

    /// <param name="session">The one that the page was showing.</param>
    private HttpReply Ask(string action, Guid session)
    {
        using Lock.Scope alone = _gate.EnterScope();
        if (lookAfresh().Session != session)
        {
            return HttpReply.Text(HttpStatusCode.Conflict, "Nothing was done: the run has since stopped or resumed.");
        }

        var requests = new RunRequests(runFolder, session);
        Action ask = action switch
        {
            "pause" => requests.AskToPause,
            "continue" => requests.AskToContinue,
            _ => requests.AskToStop,
        };
        try
        {
            ask();
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            return HttpReply.Text(
                HttpStatusCode.ServiceUnavailable,
                $"Nothing was done: the monitor cannot write in the run's folder ({error.Message.TrimEnd('.')}). "
                    + "Ctrl-C in the run's own terminal stops it."
            );
        }

        // So that the page's next look shows the request.
        lookAfresh();
        return HttpReply.Text(HttpStatusCode.Accepted, "The run has been asked.");
    }
}
