using LabCkf.Channels;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>The tracker's decisions, judged by what reaches the channel.</summary>
public sealed class TrackerTests
{
    private const int IterationSymbols = 8 * 512;
    private static readonly Experiment Small = new Experiment(BuiltIn.Catalog).With(
        "ckf",
        new CkfSettings { ProbePairs = 3, FrameSymbols = 512 }
    ) with
    {
        Order = 8,
    };
    private static readonly NlpnSettings Linear =
            new()
            {
                Spans = 1,
                GammaPerWattKm = 0,
                NoiseFigureDb = 22,
            },
        Kerr = Linear with { GammaPerWattKm = 40 };

    private readonly SwitchedChannel _link = new() { Inner = new NlpnChannel(Kerr) };

    [Theory]
    [InlineData(0)]
    [InlineData(0.03)]
    [InlineData(0.4)]
    public async Task The_share_of_symbols_that_are_not_in_service_never_passes_the_cap(double cap)
    {
        var tap = new FrameTap(_link);
        Tracker tracker = Create(new TrackSettings { MaxProbeShare = cap, ProbeEvery = 1 }, tap);
        long foreign = 0;
        for (int iteration = 1; iteration <= 400; iteration++)
        {
            Constellation inService = tracker.Service.Constellation;
            tap.Clear();

            TrackedIteration done = await tap.RunAsync(tracker.Iterate(default), default);

            Assert.Equal(
                tap.Sent.Where(frame => frame.Constellation != inService).Sum(frame => frame.Symbols.Length),
                done.ProbeSymbols
            );
            Assert.InRange(
                tap.Sent.Sum(frame => frame.Symbols.Length),
                1,
                done.Activity == Activity.Watch ? IterationSymbols / 4 : IterationSymbols
            );
            Assert.InRange(foreign += done.ProbeSymbols, 0, (cap * iteration * IterationSymbols) + 1);
        }

        Assert.InRange(foreign, 0.85 * cap * 400 * IterationSymbols, double.MaxValue);
    }

    [Theory]
    [InlineData(0.01, 0, 0.0101)]
    [InlineData(null, 0.1, 0.2)]
    public async Task A_probe_moves_the_points_no_further_than_its_cap(double? cap, double least, double most)
    {
        var tap = new FrameTap(_link);
        Tracker tracker = Create(
            new TrackSettings
            {
                MaxProbeShare = 1,
                MaxProbeSize = cap,
                ReferenceEvery = 0,
            },
            tap
        );
        await tap.RunAsync(tracker.Iterate(default), default);
        tap.Clear();

        Assert.Equal(Activity.Probe, (await tap.RunAsync(tracker.Iterate(default), default)).Activity);

        double[] centre = tap.Sent[^1].Constellation.Coordinates.ToArray();
        Assert.InRange(
            tap.Sent.Max(frame =>
                Math.Sqrt(frame.Constellation.Coordinates.ToArray().Zip(centre, (a, b) => (a - b) * (a - b)).Average())
            ),
            least,
            most
        );
    }

    [Fact]
    public async Task It_goes_quiet_then_probes_on_a_fall_and_on_its_schedule()
    {
        Tracker tracker = Create(
            new TrackSettings
            {
                MaxProbeShare = 1,
                ProbeEvery = 300,
                ReferenceEvery = 0,
            },
            _link
        );
        await StepUntilQuietAsync(tracker);

        TrackedIteration[] quiet = await StepAsync(tracker, 310);

        Assert.InRange(Array.FindIndex(quiet, done => done.Activity == Activity.Probe), 270, 305);
        await StepUntilQuietAsync(tracker);
        _link.Inner = new NlpnChannel(Kerr with { NoiseFigureDb = 28 });
        Assert.Contains((await StepAsync(tracker, 5)).SelectMany(done => done.Notes), note =>
            note.Message.Contains("has fallen", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_promotion_that_later_proves_worse_is_rolled_back_with_its_decoder()
    {
        Tracker tracker = Create(new TrackSettings { MaxProbeShare = 1, ReferenceEvery = 20 }, _link);
        await StepUntilQuietAsync(tracker);
        Assert.NotEqual(0, tracker.Service.Promotion);

        // Only the start gets through this link unharmed, so no candidate can stand in for a rollback.
        _link.Inner = new NlpnChannel(Linear);
        _link.Harmed = (
            points => !points.Coordinates.SequenceEqual(tracker.Start.Coordinates),
            new NlpnChannel(Linear with { NoiseFigureDb = 30 })
        );
        TrackedIteration[] later = await StepAsync(tracker, 100);

        Assert.Equal(0, tracker.LastChange.Restores);
        Assert.Equal(Qam.Create(8).Coordinates, tracker.Service.Constellation.Coordinates);
        Score score = await Evaluator.ScoreAsync(
            _link,
            tracker.Service.Constellation,
            new TestSettings { Runs = 2, Symbols = 20_000 },
            9,
            tracker.Decoder,
            default
        );
        Assert.Equal(score.Mi.Mean, score.MiNetwork.Mean, 0.03);
        Assert.InRange(Array.FindIndex(later, done => done.Change is { Restores: 0 }), 1, 5);
    }

    [Fact]
    public async Task A_trial_is_dropped_when_the_link_changes_under_it()
    {
        Tracker tracker = Create(new TrackSettings { MaxProbeShare = 1 }, _link);
        await StepUntilAsync(tracker, () => tracker.Policy.Next == Activity.Trial);

        // Both fall, the start the further, so the candidate would win by far.
        _link.Inner = new NlpnChannel(Kerr with { NoiseFigureDb = 28 });
        _link.Harmed = (points => points == tracker.Start, new NlpnChannel(Kerr with { NoiseFigureDb = 36 }));
        TrackedIteration done = await _link.RunAsync(tracker.Iterate(default), default);

        Assert.InRange(done.Challenger.Rate - done.Service.Rate, 0.5, 3);
        Assert.Null(done.Change);
        Assert.Contains(done.Notes, note => note.Kind == EventKind.Drop);
        Assert.Equal(Activity.Probe, tracker.Policy.Next);
    }

    [Fact]
    public async Task A_fall_among_probes_is_noticed_and_is_not_counted_as_their_cost()
    {
        Tracker tracker = Create(new TrackSettings { MaxProbeShare = 1, MaxProbeSize = 0.01 }, _link);
        await StepAsync(tracker, 4);
        double netBefore = tracker.Policy.Ledger.NetGainSumBits;
        _link.Inner = new NlpnChannel(Kerr with { NoiseFigureDb = 34 });

        TrackedIteration[] after = await StepAsync(tracker, 2);

        Assert.Equal([Activity.Probe, Activity.Watch], after.Select(done => done.Activity));
        Assert.Contains(after[1].Notes, note => note.Message.Contains("has fallen", StringComparison.Ordinal));
        Assert.Equal(netBefore, tracker.Policy.Ledger.NetGainSumBits, 0.2);
    }

    [Theory]
    [InlineData("Gaussian")]
    [InlineData("Network")]
    public async Task A_failed_iteration_changes_nothing_and_a_saved_tracker_carries_on_alike(string receiver)
    {
        Experiment experiment = Small with { Receiver = Enum.Parse<ReceiverKind>(receiver) };
        Tracker New() =>
            new(
                experiment with
                {
                    Track = new()
                    {
                        MaxProbeShare = 0.6,
                        ProbeEvery = 5,
                        ReferenceEvery = 20,
                    },
                },
                _link.Capabilities,
                Qam.Create(8)
            );
        Tracker unbroken = New(),
            broken = New();
        for (int iteration = 0; iteration < 80; iteration++)
        {
            await _link.RunAsync(unbroken.Iterate(default), default);
            _link.Fails = true;
            await Assert.ThrowsAsync<ChannelFailedException>(() => _link.RunAsync(broken.Iterate(default), default));
            _link.Fails = false;
            await _link.RunAsync(broken.Iterate(default), default);
            byte[] state = StateOf(broken);
            (broken = New()).Load(new BinaryReader(new MemoryStream(state)));
        }

        Assert.NotNull(unbroken.LastChange);
        Assert.Equal(StateOf(unbroken), StateOf(broken));
    }

    private static byte[] StateOf(Tracker tracker)
    {
        var state = new MemoryStream();
        tracker.Save(new BinaryWriter(state));
        return state.ToArray();
    }

    private static Tracker Create(TrackSettings settings, IChannel channel) =>
        new(Small with { Track = settings }, channel.Capabilities, Qam.Create(8));

    private async Task<TrackedIteration[]> StepAsync(Tracker tracker, int iterations)
    {
        var done = new List<TrackedIteration>();
        while (done.Count < iterations)
        {
            done.Add(await _link.RunAsync(tracker.Iterate(default), default));
        }

        return [.. done];
    }

    private Task StepUntilQuietAsync(Tracker tracker) => StepUntilAsync(tracker, () => !tracker.IsSearching);

    private async Task StepUntilAsync(Tracker tracker, Func<bool> isReached)
    {
        for (int iteration = 0; !isReached(); iteration++)
        {
            Assert.True(iteration < 500, "The tracker never got there.");
            await _link.RunAsync(tracker.Iterate(default), default);
        }
    }

    private sealed class SwitchedChannel : IChannel
    {
        public NlpnChannel Inner { get; set; }

        public (Func<Constellation, bool> Applies, IChannel Through) Harmed { get; set; } = (_ => false, null);

        public bool Fails { get; set; }

        public ChannelCapabilities Capabilities => Inner.Capabilities;

        public ChannelUsage Usage => default;

        public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            IReadOnlyList<ReceivedFrame> usual = Fails
                ? throw new ChannelFailedException("Unplugged.")
                : await Inner.SendAsync(query, cancellation);
            IReadOnlyList<ReceivedFrame> harmed = Harmed.Through is null
                ? usual
                : await Harmed.Through.SendAsync(query, cancellation);
            return [.. query.Frames.Select((frame, n) => Harmed.Applies(frame.Constellation) ? harmed[n] : usual[n])];
        }
    }
}
