using LabCkf.Bench;
using LabCkf.Runs;
using LabCkf.VirtualBench;
using static System.FormattableString;

namespace LabCkf.Cli;

/// <summary>Moves a bench's attenuator by a schedule, within the bench file's limits, and the link of a virtual bench too.</summary>
internal sealed class BenchDrift : ILinkDrift
{
    // Attenuators are set to 0.01 dB at best, and each move takes time.
    private const int AttenuationDigits = 2;

    // The scope's range has little room for more signal, and wastes its bits on much less.
    private const double MostRiseDb = 1,
        MostFallDb = 3;

    private readonly Drift _drift;
    private readonly BenchHost _host;
    private readonly VirtualLinkSettings? _link;
    private readonly Attenuator _own;
    private Attenuator _now;
    private double _rangedAtDb;

    public BenchDrift(Drift drift, BenchHost host)
    {
        (_drift, _host, _link) = (drift, host, host.Simulator?.Link);
        Check(drift, host.Session.Testbed.File);
        _now = _own = new Attenuator { AttenuationDb = _rangedAtDb = host.Session.Optics.AttenuationDb };
        if (Extremes(drift) is not [_, ..] extremes)
        {
            return;
        }

        if (extremes.Max() > host.Session.Optics.AttenuationRangeDb.Max)
        {
            throw new BadInputException(
                Invariant(
                    $"The attenuator goes up to {host.Session.Optics.AttenuationRangeDb.Max} dB only. Keep the drift below that."
                )
            );
        }

        // A tuned attenuation is where the drift starts from. Were it still held, every upload would put it back.
        host.Dials.Current = host.Dials.Current.Only(key => key != BenchBounds.AttenuationKey);
    }

    public IChannel Channel => _host.Channel;

    public IEnumerable<(string Key, double? Value)> Values =>
        _drift.ValuesIn(_now).Concat(_host.Simulator is { } simulator ? _drift.ValuesIn(simulator.Link) : []);

    /// <param name="file">Null for a virtual bench that has not started yet.</param>
    public static void Check(Drift drift, BenchFile? file)
    {
        // Darkness would stop the iterations that are to end it, and the other polarisation needs two more of the scope's channels.
        if (drift.Tracks.FirstOrDefault(track => track.Key is "light" or "optical" or "polarisation_deg") is { } unfit)
        {
            throw new BadInputException(
                $"track cannot make {unfit.Key} drift. Put it in the drift of a simulation file, and track on 'labckf bench simulate'."
            );
        }

        DriftTrack[] moves = [.. drift.Tracks.Where(IsAttenuation)];
        if (moves.Any(track => track.WalkStep > 0 && track.Bounds.Max >= Attenuator.UnboundedDb))
        {
            throw new BadInputException(
                "A walk of attenuation_db needs bounds, to protect the receiver. Add them, such as within:10:14."
            );
        }

        if (file is null || moves.Length == 0)
        {
            return;
        }

        if (file.Settings.Attenuator is null)
        {
            throw new BadInputException($"{file.Path} names no attenuator for the drift to move. Add an [attenuator].");
        }

        if (Extremes(drift).Min() < file.Settings.Limits.MinAttenuationDb)
        {
            throw new BadInputException(
                Invariant(
                    $"The drift goes down to {Extremes(drift).Min()} dB, below 'limits.min_attenuation_db' in {file.Path}, {file.Settings.Limits.MinAttenuationDb} dB. Keep it above that."
                )
            );
        }
    }

    public async Task MoveToAsync(
        int iterations,
        double seconds,
        Constellation inService,
        CancellationToken cancellation
    )
    {
        if (_host.Simulator is { } simulator)
        {
            simulator.Link = _drift.Apply(_link!, iterations, seconds);
        }

        double attenuationDb = _drift.Apply(_own, iterations, seconds).AttenuationDb;
        if (Math.Round(attenuationDb - _now.AttenuationDb, AttenuationDigits) == 0)
        {
            return;
        }

        await _host.Session.SetAttenuationAsync(attenuationDb, cancellation);
        _now = new Attenuator { AttenuationDb = attenuationDb };
        if (attenuationDb < _rangedAtDb - MostRiseDb || attenuationDb > _rangedAtDb + MostFallDb)
        {
            await _host.Session.RefitRangeAsync(inService, cancellation);
            _rangedAtDb = attenuationDb;
        }
    }

    private static bool IsAttenuation(DriftTrack track) => track.Property.DeclaringType == typeof(Attenuator);

    private static double[] Extremes(Drift drift) =>
        [
            .. drift
                .Tracks.Where(IsAttenuation)
                .SelectMany(track =>
                    track.WalkStep > 0
                        ? [track.Bounds.Min, track.Bounds.Max]
                        : track.Points.Select(point => point.Value)
                ),
        ];

    /// <summary>The key of a real bench that can drift.</summary>
    internal sealed record Attenuator
    {
        public const double UnboundedDb = 200;

        [Setting("attenuation_db", "The attenuator's setting.", Min = 0, Max = UnboundedDb)]
        public double AttenuationDb { get; init; }
    }
}
