using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace LabCkf.Wiring;

internal sealed record HttpReply(HttpStatusCode Status, string MediaType, byte[] Body)
{
    /// <summary>The methods that the path takes.</summary>
    public string Allow { get; private init; } = "GET, HEAD";

    public static HttpReply Allowing(string methods) =>
        Text(HttpStatusCode.MethodNotAllowed, $"This address takes only {methods}.") with
        {
            Allow = methods,
        };

    public static HttpReply Text(HttpStatusCode status, string text) =>
        new(status, "text/plain", Encoding.UTF8.GetBytes(text + "\n"));
}

/// <summary>As much of HTTP as the monitor needs, on 127.0.0.1. No request has a body.</summary>
/// <remarks>
/// Kestrel would need the ASP.NET runtime, and on Windows HttpListener needs an administrator or listens on every
/// interface.
/// </remarks>
internal sealed partial class LoopbackServer : IAsyncDisposable
{
    // Browsers send the cookies of every other server on localhost, such as Jupyter's.
    private const int MostHeadBytes = 64 * 1024;
    private const int MostConnections = 64;

    private const string SafetyHeaders =
        "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        + "img-src data:; connect-src 'self'; form-action 'none'; frame-ancestors 'none'\r\n"
        + "X-Frame-Options: DENY\r\nCross-Origin-Opener-Policy: same-origin\r\n"
        + "X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\nCache-Control: no-store\r\n";

    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(30);

    private readonly TcpListener _listener;
    private readonly Func<HttpRequest, HttpReply> _answer;
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _serving;

    /// <param name="answer">Gets only requests whose Host is this PC. Called from several threads at once.</param>
    /// <exception cref="SocketException">The port is taken or forbidden.</exception>
    public LoopbackServer(int port, Func<HttpRequest, HttpReply> answer)
    {
        (_listener, _answer) = (new TcpListener(IPAddress.Loopback, port), answer);
        _listener.Start();
        EndPoint = (IPEndPoint)_listener.LocalEndpoint;
        _serving = Task.Run(AcceptAsync);
    }

    public IPEndPoint EndPoint { get; }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _serving;
        _listener.Dispose();
        _stop.Dispose();
    }

    // Another site can point its own name at 127.0.0.1, but cannot make the browser hide that name.
    // Any port is let in, for SSH tunnels.
    [GeneratedRegex(
        @"^(localhost|127\.0\.0\.1|\[::1\])(:[0-9]{1,5})?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OwnHost();

    /// <summary>Null if the other end gave up, or sent too much.</summary>
    private static async Task<string[]?> ReadHeadAsync(NetworkStream stream, CancellationToken cancellation)
    {
        byte[] head = new byte[MostHeadBytes];
        for (
            int length = 0, count;
            length < head.Length && (count = await stream.ReadAsync(head.AsMemory(length), cancellation)) > 0;

        )
        {
            length += count;
            if (head.AsSpan(0, length).IndexOf("\r\n\r\n"u8) is >= 0 and int end)
            {
                return Encoding.Latin1.GetString(head, 0, end).Split("\r\n");
            }
        }

        return null;
    }

    private async Task AcceptAsync()
    {
        var open = new List<Task>();
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                open.RemoveAll(connection => connection.IsCompleted);
                if (open.Count >= MostConnections)
                {
                    await Task.WhenAny(open);
                }

                TcpClient client = await _listener.AcceptTcpClientAsync(_stop.Token);
                open.Add(Task.Run(() => ServeAsync(client)));
            }
            catch (Exception error) when (error is SocketException or OperationCanceledException)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(100), _stop.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        await Task.WhenAll(open);
    }

    private async Task ServeAsync(TcpClient client)
    {
        using (client)
        using (var deadline = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token))
        {
            try
            {
                deadline.CancelAfter(Deadline);
                NetworkStream stream = client.GetStream();
                if (await ReadHeadAsync(stream, deadline.Token) is { } head)
                {
                    HttpReply reply = Answer(head);
                    string start =
                        Invariant($"HTTP/1.1 {(int)reply.Status} {reply.Status}\r\nContent-Type: ")
                        + Invariant($"{reply.MediaType}; charset=utf-8\r\nContent-Length: {reply.Body.Length}\r\n");
                    byte[] body = head[0].StartsWith("HEAD ", StringComparison.Ordinal) ? [] : reply.Body;
                    await stream.WriteAsync(
                        (byte[])
                            [
                                .. Encoding.ASCII.GetBytes(
                                    $"{start}{SafetyHeaders}Allow: {reply.Allow}\r\nConnection: close\r\n\r\n"
                                ),
                                .. body,
                            ],
                        deadline.Token
                    );

                    // To close with a form's body unread would reset the connection, and lose the refusal.
                    client.Client.Shutdown(SocketShutdown.Send);
                    await stream.CopyToAsync(Stream.Null, deadline.Token);
                }
            }
            catch (Exception error)
                when (error is IOException or SocketException or OperationCanceledException or InvalidOperationException
                )
            {
                // The browser has gone.
            }
        }
    }

    private HttpReply Answer(string[] head)
    {
        if (head[0].Split(' ') is not [var method, ['/', ..] target, "HTTP/1.0" or "HTTP/1.1"])
        {
            return HttpReply.Text(HttpStatusCode.BadRequest, "That is not a request for a page.");
        }

        var request = new HttpRequest(method, target.Split('?')[0], head[1..]);
        if (!OwnHost().IsMatch(request.Header("Host") ?? ""))
        {
            return HttpReply.Text(HttpStatusCode.Forbidden, "The monitor answers only to 127.0.0.1 and localhost.");
        }

        try
        {
            return _answer(request);
        }
        catch (Exception error)
        {
            // A run may be going on in this process, and nothing about a page may end it.
            return HttpReply.Text(HttpStatusCode.ServiceUnavailable, error.Message);
        }
    }
}
