using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Numerics;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>Tracking on a twin, judged by what reaches a link that counts its uploads.</summary>
public sealed class TwinTrackingTests
{
    private static readonly NlpnSettings Linear = new()
    {
        Spans = 1,
        GammaPerWattKm = 0,
        NoiseFigureDb = 22,
    };

    // Rectangular 8-QAM is 0.2 bit from the best here, and a twin fitted to its points alone is exact.
    private static readonly NlpnSettings Noisy = Linear with { NoiseFigureDb = 30 };
    private static readonly Constellation Start = Qam.Create(8);

    private readonly PlayingLink _link = new() { Usual = new NlpnChannel(Noisy) };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task It_improves_at_the_start_or_after_a_change_without_a_probe(bool changes)
    {
        Tracker tracker = Create();
        List<TrackedIteration> done = [];
        if (changes)
        {
            _link.Usual = new NlpnChannel(Linear with { NoiseFigureDb = 15 });
            done.AddRange(await UntilQuietAsync(tracker));
            Assert.Null(tracker.LastChange);
            _link.Usual = new NlpnChannel(Noisy);
        }

        long uploads = _link.Uploads;
        done.Add(await StepAsync(tracker));
        done.AddRange(await UntilQuietAsync(tracker));

        Assert.InRange(await TrueRateAsync(tracker.Service.Constellation) - await TrueRateAsync(Start), 0.15, 1);
        Assert.DoesNotContain(done, each => each.Activity == Activity.Probe);
        Assert.InRange(_link.Uploads - uploads, 2, 10);
        Assert.Equal(0, tracker.Policy.Twin.Summary.ForecastsFailed);
    }

    [Fact]
    public async Task Where_the_twin_finds_no_gain_nothing_is_uploaded()
    {
        _link.Usual = new NlpnChannel(Linear);
        Tracker tracker = Create(start: Qam.Create(4));

        List<TrackedIteration> done = await UntilQuietAsync(tracker);

        Assert.Equal(2, done.Count(each => each.ForetoldGainBits is not null));
        Assert.Equal((1, 0), (_link.Uploads, tracker.Policy.Ledger.ProbeSymbols));
    }

    [Fact]
    public async Task A_twin_that_the_trials_refute_promotes_nothing_and_is_given_up()
    {
        _link.ForOthers = new NlpnChannel(Linear with { NoiseFigureDb = 34 });
        Tracker tracker = Create();

        List<TrackedIteration> done = await UntilAsync(tracker, () => tracker.Policy.Next == Activity.Probe);

        Assert.Null(tracker.LastChange);
        Assert.InRange(done.Select(each => each.ForetoldGainBits).OfType<double>().First(), 0.05, 1);
        Assert.Contains(done[^1].Notes, note => note.Kind == EventKind.Warning);
        Assert.Equal((2, true), (tracker.Policy.Twin.Summary.ForecastsFailed, tracker.Policy.Twin.Summary.GivenUp));
    }

    [Fact]
    public async Task A_twin_that_finds_no_gain_and_mistakes_the_rate_in_service_is_given_up()
    {
        _link.Usual = new NlpnChannel(Linear with { NoiseFigureDb = 32 });
        var quiet = new NlpnChannel(Linear);
        ChannelQuery query = new CheckUpload(_link.Capabilities, new()).First(Qam.Create(4), seed: 1);
        Observation elsewhere = Observation.Of(new Exchange(query, await quiet.SendAllAsync(query, default)));
        Tracker tracker = Create(Qam.Create(4), _ => [elsewhere]);

        List<TrackedIteration> done = await UntilAsync(tracker, () => tracker.Policy.Next == Activity.Probe);

        Assert.DoesNotContain(done, each => each.Activity == Activity.Trial);
        Assert.Contains(done[^1].Notes, note => note.Message.Contains("in service", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_twin_is_fitted_to_a_bounded_store_of_captures_from_after_the_change()
    {
        _link.Usual = new NlpnChannel(Linear);
        Arrival[] fitted = [];
        Tracker tracker = Create(Qam.Create(4), seen =>
        {
            fitted = [.. seen.SelectMany(observation => observation.Frames)];
            return seen;
        });
        await UntilAsync(tracker, () => tracker.Policy.Ledger.Iterations == 6);
        Arrival[] before = fitted;

        _link.Usual = new NlpnChannel(Linear with { NoiseFigureDb = 34 });
        await StepAsync(tracker);

        Assert.NotEmpty(before);
        Assert.Equal(_link.LastReceived.Select(frame => frame.I), fitted.Select(frame => frame.I));
        var store = new RecentCaptures();
        TrackedIteration watch = await StepAsync(tracker);
        Enumerable.Repeat(watch, 500).ToList().ForEach(store.Add);
        Assert.Equal(1 << 17, store.Take().Sum(seen => seen.Frames.Sum(frame => frame.Length)));
    }

    [Fact]
    public async Task A_trial_is_one_upload_and_a_resume_keeps_its_evidence()
    {
        // So strict a rule that the trial goes on.
        var settings = new TrackSettings { PromoteSigmas = 5, TrialIterations = 100 };
        Tracker tracker = Create(settings: settings);
        await UntilAsync(tracker, () => tracker.Policy.Next == Activity.Trial);
        await StepAsync(tracker);
        await StepAsync(tracker);
        Assert.Equal((2, true), (_link.Uploads, tracker.Policy.IsTrialPlaying));
        using var state = new MemoryStream();
        tracker.Save(new BinaryWriter(state));
        state.Position = 0;

        Tracker resumed = Create(settings: settings);
        resumed.Load(new BinaryReader(state));
        List<TrackedIteration> done = await UntilAsync(resumed, () => resumed.LastChange is not null);

        Assert.Equal(3, _link.Uploads);
        Assert.Equal((8, 2 + done.Count), (resumed.LastChange.Evidence.Pairs, resumed.LastChange.Evidence.Captures));
    }

    [Theory]
    [InlineData("", "Searching on a twin", true)]
    [InlineData(
        "[[tune]]\nkey = 'nlpn.launch_power_dbm'\nmin = -3\nmax = 3",
        "A twin cannot foretell nlpn.launch",
        false
    )]
    public async Task A_run_that_tunes_what_no_twin_foretells_says_so(string tuning, string said, bool hasTwin)
    {
        using var tracked = new Tracked();
        const string Track = "replay = true\ntrack = { drift = 'noise_figure_db 2:30', max_probe_share = 1 }\n";

        Outcome outcome = await Labckf.RunAsync(
            "track qam --iterations 6 --runs 2 --symbols 2000 --rival false --json --experiment",
            tracked.Experiment(Tracked.SmallLink + Track + tuning),
            "--out",
            tracked.Run
        );

        Assert.Contains(said, outcome.Error);
        Assert.Equal(hasTwin, outcome.Json["tracking"]["replay"] is not null);
        Assert.Equal(hasTwin, tracked.Iterations.All(line => (string)line["activity"] != "probe"));
    }

    private Tracker Create(
        Constellation start = null,
        Func<IReadOnlyList<Observation>, IReadOnlyList<Observation>> shown = null,
        TrackSettings settings = null
    )
    {
        start ??= Start;
        Experiment experiment = new Experiment(BuiltIn.Catalog).With(
            "ckf",
            new CkfSettings { ProbePairs = 6, FrameSymbols = 1024 }
        ) with
        {
            Order = start.Order,
            Track = (settings ?? new()) with { MaxProbeShare = 1, ReferenceEvery = 0 },
        };
        var fitter = new TappedFitter(new SymbolTwinFitter(_link.Capabilities, null), shown ?? (seen => seen));
        return new Tracker(experiment, _link.Capabilities, start, fitter);
    }

    private async Task<double> TrueRateAsync(Constellation points) =>
        (await Evaluator.ScoreAsync(_link.Usual, points, new() { Runs = 4, Symbols = 50_000 }, 99, null, default))
            .Mi
            .Mean;

    private Task<TrackedIteration> StepAsync(Tracker tracker) => _link.RunAsync(tracker.Iterate(default), default);

    private Task<List<TrackedIteration>> UntilQuietAsync(Tracker tracker) =>
        UntilAsync(tracker, () => !tracker.IsSearching);

    private async Task<List<TrackedIteration>> UntilAsync(Tracker tracker, Func<bool> isReached)
    {
        var done = new List<TrackedIteration>();
        while (!isReached())
        {
            Assert.True(done.Count < 300, "The tracker never got there.");
            done.Add(await StepAsync(tracker));
        }

        return done;
    }

    /// <summary>Like a bench, it has fresh noise for each capture and goes on playing what it was last sent.</summary>
    private sealed class PlayingLink : IChannel
    {
        private ChannelQuery _playing;
        private long _captures;

        public NlpnChannel Usual { get; set; }

        /// <summary>If set, it carries every constellation but the start.</summary>
        public NlpnChannel ForOthers { get; set; }

        public long Uploads { get; private set; }

        public IReadOnlyList<ReceivedFrame> LastReceived { get; private set; }

        public ChannelCapabilities Capabilities { get; } =
            new(CanRepeatNoise: false, 1 << 16, 1 << 15) { CanRecapture = true };

        public ChannelUsage Usage => default;

        public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            // The seed settles the order within each pair.
            bool isSameWaveform =
                _playing?.Frames.SequenceEqual(query.Frames, ReferenceEqualityComparer.Instance) == true
                && (!query.Paired || _playing.Seed == query.Seed);
            bool isPlaying = query.MayRecapture && isSameWaveform;
            (Uploads, _playing) = (Uploads + (isPlaying ? 0 : 1), query);
            query = query with { Seed = SeededRandom.Derive(7, _captures++) };
            IReadOnlyList<ReceivedFrame> usual = await Usual.SendAsync(query, cancellation);
            IReadOnlyList<ReceivedFrame> others = ForOthers is null
                ? usual
                : await ForOthers.SendAsync(query, cancellation);
            return LastReceived = [
                .. query.Frames.Select((frame, n) => frame.Constellation == Start ? usual[n] : others[n]),
            ];
        }
    }

    /// <param name="shown">Sees what the twin is to be fitted to, and may put something else in its place.</param>
    private sealed class TappedFitter(
        ITwinFitter inner,
        Func<IReadOnlyList<Observation>, IReadOnlyList<Observation>> shown
    ) : ITwinFitter
    {
        public ChannelCapabilities Capabilities => inner.Capabilities;

        public int UploadsKept => inner.UploadsKept;

        public bool ForetellsPredistortion => false;

        public bool Foretells(string key) => false;

        public ITwin Fit(IReadOnlyList<Observation> observations, ulong seed) => inner.Fit(shown(observations), seed);
    }
}
