using System.Text.Json;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// Reads a run's folder again and again, without taking the run, and only what has changed. For one thread at a time.
/// </summary>
internal sealed class RunWatcher(string root, TimeProvider clock)
{
    private readonly EventTail _events = new(Path.Combine(root, RunFolder.EventsName));
    private readonly WatchedFile<RunManifest> _manifest = new(Path.Combine(root, RunFolder.ManifestName), clock, _ =>
        RunManifest.Read(root)
    );
    private readonly WatchedFile<Constellation> _points = new(
        Path.Combine(root, RunFolder.ConstellationName),
        clock,
        ConstellationCsv.Load
    );
    private readonly WatchedFile<IReadOnlyList<HistoryEntry>> _history = new(
        Path.Combine(root, ConstellationHistory.FileName),
        clock,
        _ => ConstellationHistory.Read(root)
    );

    private readonly WatchedFile<double[]> _cloud = new(Path.Combine(root, RunFolder.CloudName), clock, path =>
        [.. CloudCsv.Load(path).SelectMany(sample => new[] { sample.I, sample.Q })]
    );

    private readonly WatchedFile<LiveState> _live = new(Path.Combine(root, LiveRecord.FileName), clock, path =>
        StoredJson.Parse(TextFile.Read(path)).Deserialize<LiveState>(StoredJson.Options)!
    );

    private readonly WatchedFile<BenchOutputs> _outputs = new(Path.Combine(root, BenchOutputs.FileName), clock, path =>
        BenchOutputs.TryLoad(path) ?? throw new BadInputException($"{path} is damaged.")
    );

    /// <param name="manifest">For the command that holds the run, in place of the stored one.</param>
    /// <exception cref="BadInputException">The folder holds no run, or a damaged one.</exception>
    public RunView Look(RunManifest? manifest = null)
    {
        manifest ??= _manifest.Read() ?? RunManifest.Read(root);
        var facts = new RunFacts(manifest, _events.CatchUp(), _live.Read() ?? new(), clock.GetUtcNow())
        {
            Outputs = _outputs.Read(),
        };
        if (facts.Control is { } control)
        {
            var requests = new RunRequests(root, control.Session);
            facts = facts with { IsPauseAsked = requests.IsPauseAsked, IsStopAsked = requests.IsStopAsked };
        }

        IReadOnlyList<HistoryEntry> history = _history.Read() ?? [];
        var progress = RunProgress.Of(facts);
        return new RunView
        {
            Manifest = manifest,
            Name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(root))),
            Progress = progress,
            Tiles = [.. RunTiles.Of(facts).Select(tile => progress.IsStalled ? tile with { IsStale = true } : tile)],
            Rates = RateChart.Of(facts),
            Link = LinkReadings.Of(facts, progress),
            Outputs = OutputsView.Of(facts.Outputs, progress),
            Controls = ControlsView.Of(facts, progress),
            Plane = Plane(facts, history),
            History = history,
            Messages = [.. facts.Events.Messages],
            MessageCount = facts.Events.MessageCounts.Values.Sum(),
        };
    }

    private PlaneView Plane(RunFacts facts, IReadOnlyList<HistoryEntry> history)
    {
        if (facts.Manifest.Results is null && !facts.IsTracking && facts.Live.Cloud is { Length: > 0 } recent)
        {
            return new PlaneView(facts.Live.Points ?? [], recent, $"Iteration {facts.Live.Iteration}")
            {
                Sizes = facts.Live.Sizes ?? [],
            };
        }

        Constellation? points = _points.Read() ?? (history is [.., var last] ? last.Constellation : null);
        return new PlaneView(
            points?.Coordinates.ToArray() ?? [],
            _cloud.Read() ?? [],
            facts.IsTracking ? "In service"
                : facts.Manifest.Results is null ? "The last checkpoint"
                : facts.IsForetold ? "Foretold by the twin"
                : "From the test"
        )
        {
            Sizes = points is null ? [] : PointSizes.Of(points),
        };
    }
}
