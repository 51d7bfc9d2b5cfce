using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Loops QAM and captures it again and again, while a person adjusts the bench.</summary>
internal sealed class BenchPlay
{
    public const string CapturesKey = "captures";

    /// <summary>Few enough for a reading to follow a hand, and enough for the SNR to about 0.05 dB.</summary>
    private const int Symbols = 16_384;

    /// <summary>The scope's range is fitted afresh when the signal has grown or shrunk by this factor.</summary>
    private const double MostRangeRatio = 1.5;

    /// <summary>Nobody reads faster.</summary>
    private static readonly TimeSpan LeastGap = TimeSpan.FromMilliseconds(200);

    private readonly Experiment _experiment;
    private readonly LabContext _context;
    private readonly int? _captures;

    /// <param name="named">As for <see cref="BenchVisit.Load"/>.</param>
    public BenchPlay(string? named, Request request, LabContext context)
    {
        request
            .Without(RequestKey.Bench, RequestKey.Polarisations, RequestKey.Order, RequestKey.Seed, SweepFile.SnrKey)
            .Without(CapturesKey)
            .Refuse("in bench play");
        _captures = request.Only(CapturesKey).Bind<Choices>().Captures;
        _experiment = BenchVisit.Load(named, request.Without(CapturesKey), context);
        _context = context;
    }

    /// <summary>Plays until cancelled, or for as many captures as were asked for. Either way it ends safe.</summary>
    /// <returns>The last reading.</returns>
    public Task<PlayReading> RunAsync(Action<PlayReading> show, CancellationToken cancellation) =>
        BenchVisit.RunAsync(
            _experiment,
            _context,
            (testbed, seed) => PlayAsync(testbed, seed, show, cancellation),
            cancellation
        );

    /// <summary>A bias that moves changes the level, and the meter's normal reading with it.</summary>
    private static bool NeedsNewRange(Measurement seen, double rangeVolts) =>
        !seen.Reception.Accepted
        || Converters.RangeFor(seen.Reception.Levels) / rangeVolts is > MostRangeRatio or < 1 / MostRangeRatio;

    /// <summary>Every capture has the same preamble, so only the noise can show that the scope has triggered.</summary>
    private static Measurement UnlessStale(Measurement seen, Capture? last)
    {
        const string Stale = "The scope gave the same samples as before. Check its trigger.";
        return
            seen.Reception.Accepted && last is not null && seen.Capture.Volts[0].AsSpan().SequenceEqual(last.Volts[0])
            ? seen with
            {
                Reception = new(seen.Reception.Levels, null, new(RejectionKind.Stale, Stale), null),
            }
            : seen;
    }

    private async Task<PlayReading> PlayAsync(
        Testbed testbed,
        ulong seed,
        Action<PlayReading> show,
        CancellationToken ct
    )
    {
        using BenchSession session = await BenchSession.StartAsync(testbed, seed, ct);
        Frame[] frames = session.ProbeFrames(Qam.Create(_experiment.Order), Symbols);
        Upload upload = session.Shape(frames);
        TimeProvider clock = _context.Clock;
        long began = clock.GetTimestamp();
        Measurement? last = null;
        for (long number = 1; ; number++)
        {
            Task pause = Task.Delay(LeastGap, clock, ct);
            bool fitsRange = last is null || NeedsNewRange(last, session.Converters.Scope.FullScaleVolts);
            last = UnlessStale(await session.LookAsync(upload, fitsRange, ct), last?.Capture);
            var reading = new PlayReading(number, clock.GetElapsedTime(began), last.Reception, frames[0])
            {
                PowerDbm = BenchHost.Finite(session.Optics.LastPowerDbm),
            };
            show(reading);
            if (number == _captures)
            {
                return reading;
            }

            await pause;
        }
    }

    private sealed record Choices
    {
        [Setting(CapturesKey, "", Min = 1)]
        public int? Captures { get; init; }
    }
}
