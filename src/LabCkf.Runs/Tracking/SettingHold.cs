using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>
/// Keeps the tuned settings at their best while the link drifts, by dithering each in turn. It sends what a watch
/// sends, so an AWG that is playing the constellation in service needs no upload.
/// </summary>
internal sealed class SettingHold
{
    private const long DitherStream = 0xD17E;

    private readonly TuningSpace _space;
    private readonly ProbeScorer _scorer;
    private readonly ulong _seed;
    private readonly int _firstRounds,
        _every;
    private TunerState _state;

    public SettingHold(Experiment experiment, IChannelHost host)
    {
        IReadOnlyList<TunedSetting> settings = experiment.Tune ?? [];
        _space = new TuningSpace(settings, predistortion: null, host.Start, host.Channel.Capabilities.Parameters);
        _state = TunerState.At(_space.Start);
        _seed = experiment.Seed;
        _firstRounds = experiment.Tuning?.Rounds ?? (host.IsHardware ? 10 : 30);
        _every = experiment.Tuning?.Every ?? (host.IsHardware ? 4 : 2);
        ILoss loss = experiment.Objective == Objective.Gmi ? new BitLoss() : new SymbolLoss();
        _scorer = new ProbeScorer(loss, ReceiverKind.Gaussian, memory: null)
        {
            TunesPilots = settings.Any(setting => setting.Key == RecoverySettings.PilotSpacingKey),
        };
    }

    /// <summary>The host's start, with the tuned settings where they now stand.</summary>
    public OperatingPoint Values => _space.ValuesAt(_state.Position);

    public bool Tunes => _space.SlowCount > 0;

    /// <param name="iteration">Counted from 0.</param>
    public bool IsDue(int iteration) => Tunes && (iteration < _firstRounds || iteration % _every == 0);

    /// <summary>Measures a probe to either side of each setting. Nothing changes until <see cref="Take"/>.</summary>
    /// <param name="watch">Makes a measurement of the constellation in service.</param>
    public Step<Dither> Round(Func<Step<Reading>> watch, int iteration, CancellationToken cancellation)
    {
        Step<double> LossBits(int setting, int side)
        {
            double[] position = [.. _state.Position];
            TunedQuantity quantity = _space.Quantities[setting];
            position[setting] = quantity.ProbeCentre(position[setting]) + (side * quantity.Probe);
            var frames = new FrameLog();
            return watch()
                .Through(frames.Keep)
                .At(_space.ValuesAt(position).Only(key => key == quantity.Name))
                .Finish(_ => _scorer.LossBits(frames.Sent, frames.Received, _seed, cancellation).Average());
        }

        // A coin decides which side goes first, so that drift does not pass for a gradient.
        Step<double> Pair(int setting)
        {
            int first =
                new SeededRandom(SeededRandom.Derive(_seed, DitherStream, iteration, setting)).Next(2) == 0 ? 1 : -1;
            return Step.Each([first, -first], side => LossBits(setting, side))
                .Finish(loss => first * (loss[1] - loss[0]));
        }

        return Step.Each(Enumerable.Range(0, _space.SlowCount), Pair).Finish(gains => new Dither(gains));
    }

    /// <summary>Steps never have to settle for good, since the link does not.</summary>
    public void Take(Dither dither) => _state = _state.Step(_space.Quantities, dither.GainsBits, progress: 0);

    /// <summary>Writes nothing where nothing is tuned, so that such a checkpoint keeps its layout.</summary>
    public void Save(BinaryWriter writer)
    {
        if (Tunes)
        {
            _state.Write(writer);
        }
    }

    public void Load(BinaryReader reader) => _state = Tunes ? TunerState.Read(reader, _space.SlowCount) : _state;
}

/// <param name="GainsBits">For each setting, the rate a probe above it less the rate a probe below.</param>
internal sealed record Dither(double[] GainsBits);
