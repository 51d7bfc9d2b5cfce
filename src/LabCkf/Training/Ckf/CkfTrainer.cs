using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The filter for a bench: its state is the constellation alone, and no two frames need meet the same noise.</summary>
internal sealed class CkfTrainer : ITrainer
{
    private const int MostIterationSymbols = 40_000_000;

    // A decoder fitted to the first, falsely locked frames would hold the constellation back, so the Gaussian receiver leads.
    private const double NetworkFromProgress = 0.25;
    private const int DecoderStepsPerIteration = 64;

    // The result averages about the last 1/this of the iterations so far.
    private const double AveragingRate = 12;

    private readonly TrainingSetup _setup;
    private readonly CkfSettings _settings;
    private readonly ICkfUpdate _update;
    private readonly int _rulePairs, _pairs, _frames, _frameSymbols;
    private readonly double[] _start, _state, _average;
    private NetworkDecoder? _decoder;

    public CkfTrainer(TrainingSetup setup, CkfSettings settings)
    {
        if (!settings.Guided && settings.ProbePairs is not null)
        {
            throw new BadInputException("With ckf.guided = false every cubature point is sent, so ckf.probe_pairs has no effect. Remove one of the two.");
        }

        (_setup, _settings) = (setup, settings);
        _update = settings.Guided ? new GuidedUpdate(setup.Order, settings.Damping) : new PlainUpdate(settings.Damping);

        // An iteration is worth more than its symbols, so where a query is small it takes fewer probes, not more queries.
        ChannelCapabilities limits = setup.Channel.Capabilities;
        int wantedSymbols = settings.FrameSymbols ?? Math.Min(Math.Max(2048, 32 * setup.Order), limits.MaxFrameSymbols);
        _rulePairs = HeldCovarianceFilter.PairsFor(2 * setup.Order);
        _pairs = settings.Guided ? settings.ProbePairs ?? Math.Clamp(limits.MaxBatchSymbols / (2 * wantedSymbols), 4, 32) * 3 / 4 : _rulePairs;

        // A probe is more irregular than the centre and may lock where the centre would not, so the guide needs frames of the centre too.
        _frames = 2 * (_pairs + (settings.Guided ? (_pairs + 2) / 3 : 0));
        _frameSymbols = settings.FrameSymbols ?? setup.Channel.FitFrameSymbols(_frames, wantedSymbols, setup.Order);
        if (_frameSymbols < Math.Max(CkfSettings.LeastFrameSymbols, setup.Order))
        {
            throw new BadInputException(
                $"A frame of {_frameSymbols} symbols is too short: it needs {Math.Max(CkfSettings.LeastFrameSymbols, setup.Order)}. Raise ckf.frame_symbols or the channel's batch limit.");
        }

        if ((long)_frames * _frameSymbols > MostIterationSymbols)
        {
            throw new BadInputException(
                $"{_frames} frames of {_frameSymbols} symbols exceed the limit of {MostIterationSymbols} symbols an iteration. Lower ckf.frame_symbols or ckf.probe_pairs.");
        }

        QueriesPerIteration = setup.Channel.QueriesFor(_frames, _frameSymbols);

        // Where noise cannot be repeated an iteration costs an upload, and those after the sixtieth gain only thousandths of a bit.
        DefaultIterations = !settings.Guided ? 400 : limits.CanRepeatNoise ? 200 : Math.Clamp(60 * 64 / _frames, 60, 200);

        // QAM's symmetry makes it a saddle, from which no slope leads away.
        var random = new SeededRandom(Seed(Stream.Start, 0));
        _start = setup.StartOrQam.Coordinates.ToArray();
        _average = [.. _start];
        _state = [.. _start.Select(coordinate => coordinate + (0.02 * SpacingScale * random.NextGaussian()))];
        Constellation.ScaleToUnitPower(_state);
    }

    private enum Stream
    {
        Start,
        Directions,
        Symbols,
        Noise,
        Decoder,
    }

    public int DefaultIterations { get; }

    public int QueriesPerIteration { get; }

    // The spread is left unset, since it follows what the channel shows.
    public object SettingsUsed => _settings with { ProbePairs = _settings.Guided ? _pairs : null, FrameSymbols = _frameSymbols };

    public IReadOnlyList<string> Warnings => [];

    public Constellation Constellation => new(_average);

    private double SpacingScale => Schedule.SpacingScale(_setup.Order);

    public async Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        double progress = Math.Min(1, (double)iteration / plannedIterations);
        (double start, double end) = _update.DefaultSpread;
        double spread = Schedule.Glide(_settings.SpreadStart ?? (start * SpacingScale), _settings.SpreadEnd ?? (end * SpacingScale), progress);
        var centre = new Constellation(_state);
        Frame[] sent = Probes(iteration, centre, spread);
        var query = new ChannelQuery(sent, Seed(Stream.Noise, iteration)) { Paired = true };
        IReadOnlyList<ReceivedFrame> received = await _setup.Channel.SendAllAsync(query, cancellation);

        // Nothing is awaited or cancelled from here on, so an iteration takes effect whole or not at all.
        var batch = new ProbeBatch(iteration, progress, centre, RuleOf((long)iteration * _pairs, spread), sent, received, _decoder);
        (double lossBits, double[]? step) = _update.Update(batch);
        if (step is not null)
        {
            TensorPrimitives.Add<double>(_state, step, _state);
            Constellation.ScaleToUnitPower(_state);
        }

        // A link that is saturated from the start is left with the start itself, not with the jitter.
        if (step is not null || !_average.SequenceEqual(_start))
        {
            TensorPrimitives.Lerp<double>(_average, _state, Math.Min(1, AveragingRate / (iteration + 1)), _average);
        }

        if (_setup.Receiver == ReceiverKind.Network && (double)(iteration + 1) / plannedIterations >= NetworkFromProgress)
        {
            _decoder ??= NetworkDecoder.FromClusters(sent, received);
            _decoder.Fit(sent, received, DecoderStepsPerIteration, Seed(Stream.Decoder, iteration), 0.01, CancellationToken.None);
        }

        return new IterationResult(centre.BitsPerSymbol - lossBits) { Saturated = step is null };
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles([.. _state, .. _average]);
        _update.Save(writer);
        writer.Write(_decoder is not null);
        _decoder?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(_state);
        reader.ReadDoubles(_average);
        _update.Load(reader);
        _decoder = reader.ReadBoolean() ? NetworkDecoder.Load(reader) : null;
    }

    private ulong Seed(Stream stream, long step) => SeededRandom.Derive(_setup.Seed, (long)stream, step);

    /// <summary>Successive probes work through one rule's pairs before it is turned afresh.</summary>
    private HeldCovarianceFilter RuleOf(long pairNumber, double spread) => new(_state.Length, spread, Seed(Stream.Directions, pairNumber / _rulePairs));

    // All probes share one symbol order, so that they differ by their points alone.
    private Frame[] Probes(int iteration, Constellation centre, double spread)
    {
        byte[] symbols = SymbolSequences.Balanced(_setup.Order, _frameSymbols, Seed(Stream.Symbols, iteration));
        Frame[] frames = [.. Enumerable.Repeat(new Frame(centre, symbols), _frames)];
        double[] probe = new double[_state.Length];
        for (int pair = 0; pair < _pairs; pair++)
        {
            long pairNumber = ((long)iteration * _pairs) + pair;
            double[] direction = RuleOf(pairNumber, spread).Direction((int)(pairNumber % _rulePairs));
            for (int side = 0; side < 2; side++)
            {
                TensorPrimitives.MultiplyAdd<double>(direction, 1 - (2 * side), _state, probe);
                frames[(2 * pair) + side] = new Frame(new Constellation(probe), symbols);
            }
        }

        return frames;
    }
}
