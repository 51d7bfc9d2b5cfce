using System.Diagnostics;
using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>live.json: what the command is doing at this moment, for the monitor. Its time tells a run at work from one that was killed.</summary>
/// <remarks>Written by a timer, so it goes on while an instrument keeps the run waiting. A failure to write it never stops a run.</remarks>
internal sealed class LiveRecord(string runFolder) : IDisposable
{
    public const string FileName = "live.json";
    private const int CloudSymbols = 4000;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly Lock _writing = new();
    private readonly string _path = Path.Combine(runFolder, FileName);
    private volatile StageNow? _stage;
    private volatile JsonObject? _picture;
    private volatile IChannelHost? _host;
    private Func<bool> _hasResults = () => false;
    private Timer? _timer;

    /// <inheritdoc cref="IChannelHost.Health"/>
    public JsonObject? Health => _host?.Health;

    /// <summary>Beats until disposed.</summary>
    /// <param name="hasResults">Asked at the end: the test's cloud takes the place of the last one shown.</param>
    public IDisposable Start(Func<bool> hasResults)
    {
        (_stage, _hasResults, _host) = (new StageNow("Opening the channel", () => (0, "")), hasResults, null);
        _timer = new Timer(_ => Beat(), null, Interval, Interval);
        return this;
    }

    public void Follow(IChannelHost opened) => (_host, _stage) = (opened, null);

    public void BeginStage(string name, Func<(double Fraction, string Detail)> poll) =>
        _stage = new StageNow(name, poll);

    public void Show(int iteration, Constellation sent, ReceivedCloud cloud) =>
        _picture = new JsonObject
        {
            ["iteration"] = iteration,
            ["points"] = Rounded(sent.Coordinates.ToArray()),
            ["cloud"] = Rounded(
                cloud
                    .I.Zip(cloud.Q)
                    .Where(sample => float.IsFinite(sample.First + sample.Second))
                    .Take(CloudSymbols)
                    .SelectMany(sample => new double[] { sample.First, sample.Second })
            ),
        };

    /// <summary>The file stays if it holds something that the rest of the folder does not.</summary>
    public void Dispose()
    {
        bool hasResults = _hasResults();
        lock (_writing)
        {
            _timer?.Dispose();
            (_timer, _stage, _picture) = (null, null, hasResults ? null : _picture);
            Quietly(Health is null && (hasResults || _picture is null) ? () => File.Delete(_path) : Write);
        }
    }

    private static JsonArray Rounded(IEnumerable<double> values) =>
        [.. values.Select(value => (JsonNode)Math.Round(value, 3))];

    private static void Quietly(Action write)
    {
        try
        {
            write();
        }
        catch (Exception)
        {
            // From a timer, any exception would end the process, with the bench left as it is.
        }
    }

    private void Beat()
    {
        // A slow disk skips beats instead of queueing them.
        if (_writing.TryEnter())
        {
            Quietly(_timer is null ? () => { } : Write);
            _writing.Exit();
        }
    }

    private void Write()
    {
        var json = new JsonObject { ["time"] = RunFormat.Now, ["health"] = Health };
        if (_stage is { } stage)
        {
            double fraction = stage.Poll().Fraction;
            (json["stage"], json["fraction"]) = (stage.Name, double.IsFinite(fraction) ? fraction : 0);
            json["stage_seconds"] = Math.Round(Stopwatch.GetElapsedTime(stage.Start).TotalSeconds, 1);
        }

        AtomicFile.WriteText(_path, RunFormat.ToLine(json.With(_picture)));
    }

    private sealed record StageNow(string Name, Func<(double Fraction, string Detail)> Poll)
    {
        public long Start { get; } = Stopwatch.GetTimestamp();
    }
}
