using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The live page of one run. No path in a request ever names a file.</summary>
internal sealed class MonitorSite : IAsyncDisposable
{
    public const int DefaultPort = 8464;

    // However many pages are open, the folder is read this often at most, and not at all when none is.
    private static readonly TimeSpan Freshness = TimeSpan.FromMilliseconds(400);

    // A page asks once a second. On a busy PC it may be much later.
    private static readonly TimeSpan UsualPageDelay = TimeSpan.FromSeconds(1.5);

    private readonly Lock _gate = new();
    private readonly TaskCompletionSource _endSeen = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly RunWatcher _watcher;
    private readonly MonitorControls _controls;
    private readonly LoopbackServer _server;
    private (RunView View, byte[] Json)? _latest;
    private long _lookedAt;

    // A run that is being resumed reads as ended at first.
    private bool _hasSeenItGoing;

    public MonitorSite(string runFolder, int port)
    {
        _watcher = new RunWatcher(Path.GetFullPath(runFolder), TimeProvider.System);
        _controls = new MonitorControls(Path.GetFullPath(runFolder), () => Look(afresh: true).View.Controls);
        _server = new LoopbackServer(port, Answer);
    }

    /// <summary>Of a page that only watches.</summary>
    public Uri Address => new($"http://{_server.EndPoint}/");

    /// <summary>Of the page with its buttons. It is for the user alone, and never for a run's record.</summary>
    public Uri AddressWithToken => new(Address, $"#token={_controls.Token}");

    /// <summary>A line of its own, since scripts add a route to the <see cref="Address"/> that they read.</summary>
    public string ButtonsLine => $"With Pause and Stop: {AddressWithToken}";

    /// <summary>Whether it is disposed when its run has ended, which any open page is then given time to see.</summary>
    public bool EndsWithRun { get; set; }

    /// <summary>A page that has not asked for this long is taken to be closed.</summary>
    public TimeSpan LongestPageDelay { get; init; } = TimeSpan.FromSeconds(8);

    /// <param name="port">Null for the default one, or any if that is taken.</param>
    public static MonitorSite Open(string runFolder, int? port)
    {
        try
        {
            return new MonitorSite(runFolder, port ?? DefaultPort);
        }
        catch (SocketException) when (port is null)
        {
            return Open(runFolder, 0);
        }
        catch (SocketException error)
        {
            throw new BadInputException(
                $"Cannot listen on port {port} ({error.Message.TrimEnd('.')}). Choose another --port, or leave it out.",
                error
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (EndsWithRun && _hasSeenItGoing && Stopwatch.GetElapsedTime(_lookedAt) < LongestPageDelay)
        {
            await _endSeen.Task.WaitAsync(LongestPageDelay).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(UsualPageDelay);
        }

        await _server.DisposeAsync();
    }

    private static HttpReply BuiltIn(string name, string mediaType)
    {
        using Stream resource = typeof(RunWatcher).Assembly.GetManifestResourceStream(name)!;
        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return new HttpReply(HttpStatusCode.OK, mediaType, bytes);
    }

    private HttpReply Answer(HttpRequest request) =>
        request.Path.StartsWith(MonitorControls.Prefix, StringComparison.Ordinal) ? _controls.Answer(request)
        : request.Method is "GET" or "HEAD" ? Read(request.Path)
        : HttpReply.Allowing("GET, HEAD");

    private HttpReply Read(string path) =>
        path switch
        {
            "/" => BuiltIn("monitor.html", "text/html"),
            "/monitor.css" => BuiltIn(path[1..], "text/css"),
            "/monitor.js" or "/charts.js" or "/controls.js" or "/tick.js" or "/plotly.js" => BuiltIn(
                path[1..],
                "text/javascript"
            ),
            "/state.json" => new HttpReply(HttpStatusCode.OK, "application/json", Look().Json),
            "/history.json" => new HttpReply(HttpStatusCode.OK, "application/json", MonitorJson.History(Look().View)),
            "/terms.json" => new HttpReply(HttpStatusCode.OK, "application/json", MonitorJson.AllTerms()),
            _ => HttpReply.Text(HttpStatusCode.NotFound, "There is no such page."),
        };

    private (RunView View, byte[] Json) Look(bool afresh = false)
    {
        lock (_gate)
        {
            if (afresh || _latest is null || Stopwatch.GetElapsedTime(_lookedAt) > Freshness)
            {
                RunView view = _watcher.Look();
                (_latest, _lookedAt) = ((view, MonitorJson.State(view)), Stopwatch.GetTimestamp());
                if (view.Progress.HasEnded && _hasSeenItGoing)
                {
                    _endSeen.TrySetResult();
                }

                _hasSeenItGoing |= !view.Progress.HasEnded;
            }

            return _latest.Value;
        }
    }
}
