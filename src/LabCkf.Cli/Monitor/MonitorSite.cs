using System.Diagnostics;
using System.Net;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>The live page of one run. No path in a request ever names a file.</summary>
internal sealed class MonitorSite : IAsyncDisposable
{
    public const int DefaultPort = 8464;

    // However many pages are open, the folder is read this often at most, and not at all when none is.
    private static readonly TimeSpan Freshness = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(2);

    private readonly Lock _gate = new();
    private readonly RunWatcher _watcher;
    private readonly LoopbackServer _server;
    private (RunView View, byte[] Json)? _latest;
    private long _lookedAt;

    public MonitorSite(string runFolder, int port)
    {
        _watcher = new RunWatcher(Path.GetFullPath(runFolder));
        _server = new LoopbackServer(port, Answer);
    }

    public Uri Address => new($"http://{_server.EndPoint}/");

    /// <summary>A page that last saw the run going gets a moment to see how it ended.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_latest is { View.Progress.State: "running" or "paused" } && Stopwatch.GetElapsedTime(_lookedAt) < Farewell)
        {
            await Task.Delay(Farewell);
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

    private HttpReply Answer(string path) => path switch
    {
        "/" => BuiltIn("monitor.html", "text/html"),
        "/monitor.css" => BuiltIn(path[1..], "text/css"),
        "/monitor.js" or "/charts.js" or "/plotly.js" => BuiltIn(path[1..], "text/javascript"),
        "/state.json" => new HttpReply(HttpStatusCode.OK, "application/json", Look().Json),
        "/history.json" => new HttpReply(HttpStatusCode.OK, "application/json", MonitorJson.History(Look().View)),
        _ => HttpReply.Text(HttpStatusCode.NotFound, "There is no such page."),
    };

    private (RunView View, byte[] Json) Look()
    {
        lock (_gate)
        {
            if (_latest is null || Stopwatch.GetElapsedTime(_lookedAt) > Freshness)
            {
                RunView view = _watcher.Look();
                (_latest, _lookedAt) = ((view, MonitorJson.State(view)), Stopwatch.GetTimestamp());
            }

            return _latest.Value;
        }
    }
}
