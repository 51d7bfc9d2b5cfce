using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// live.json: what the command is doing at this moment, for the monitor. Its time tells a run at work from one that was
/// killed.
/// </summary>
/// <remarks>
/// Written by a timer, so it goes on while an instrument keeps the run waiting. A failure to write it never stops a
/// run.
/// </remarks>
internal sealed class LiveRecord(string runFolder, TimeProvider clock) : IDisposable
{
    public const string FileName = "live.json";
    private const int CloudSymbols = 4000;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly Lock _writing = new();
    private readonly string _path = Path.Combine(runFolder, FileName);
    private volatile StageNow? _stage;
    private volatile LiveState? _picture;
    private volatile IChannelHost? _host;
    private Func<bool> _hasResults = () => false;
    private ITimer? _timer;

    /// <inheritdoc cref="IChannelHost.Health"/>
    public LinkHealth? Health => _host?.Health;

    public ControlState? Control { get; set; }

    /// <summary>Beats until disposed.</summary>
    /// <param name="hasResults">Asked at the end: the test's cloud takes the place of the last one shown.</param>
    public IDisposable Start(Func<bool> hasResults)
    {
        (_hasResults, _host) = (hasResults, null);
        BeginStage("Opening the channel", () => (0, ""));
        _timer = clock.CreateTimer(_ => Beat(), null, Interval, Interval);
        return this;
    }

    public void Follow(IChannelHost opened) => (_host, _stage) = (opened, null);

    public void BeginStage(string name, Func<(double Fraction, string Detail)> poll) =>
        _stage = new StageNow(name, poll, clock.GetTimestamp());

    public void Show(int iteration, Constellation sent, ReceivedCloud cloud)
    {
        IEnumerable<double> samples = cloud
            .I.Zip(cloud.Q, (i, q) => new double[] { i, q })
            .Where(sample => sample.All(double.IsFinite))
            .Take(CloudSymbols)
            .SelectMany(sample => sample);
        _picture = new LiveState
        {
            Iteration = iteration,
            Points = Rounded(sent.Coordinates.ToArray()),
            Sizes = sent.Probabilities is null ? null : PointSizes.Of(sent),
            Cloud = Rounded(samples),
        };
    }

    public void Beat()
    {
        // A slow disk skips beats instead of queueing them.
        if (_writing.TryEnter())
        {
            Quietly(_timer is null ? () => { } : Write);
            _writing.Exit();
        }
    }

    /// <summary>The file stays if it holds something that the rest of the folder does not.</summary>
    public void Dispose()
    {
        bool hasResults = _hasResults();
        lock (_writing)
        {
            _timer?.Dispose();
            (_timer, _stage, Control, _picture) = (null, null, null, hasResults ? null : _picture);
            Quietly(Health is null && (hasResults || _picture is null) ? () => File.Delete(_path) : Write);
        }
    }

    private static double[] Rounded(IEnumerable<double> values) => [.. values.Select(value => Math.Round(value, 3))];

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

    private void Write()
    {
        LiveState state = (_picture ?? new()) with { Time = clock.GetUtcNow(), Health = Health, Control = Control };
        if (_stage is { } stage)
        {
            double fraction = stage.Poll().Fraction;
            state = state with
            {
                Stage = stage.Name,
                Fraction = double.IsFinite(fraction) ? fraction : 0,
                StageSeconds = Math.Round(clock.GetElapsedTime(stage.Start).TotalSeconds, 1),
            };
        }

        AtomicFile.WriteText(_path, RunFormat.ToLine(state.ToJson()));
    }

    private sealed record StageNow(string Name, Func<(double Fraction, string Detail)> Poll, long Start);
}
