using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>
/// The trainer that probes for a better constellation. It lives from one search to the next, and keeps what it has
/// learnt of the link.
/// </summary>
/// <remarks>
/// A trainer's steps shorten and its memory lengthens as its iteration number grows, and its randomness derives from
/// that number.
/// To follow a change, its state is therefore loaded into one with a new seed, which is run from an earlier number.
/// </remarks>
internal sealed class CandidateSearch : ICandidateSearch
{
    private const int PlannedIterations = 100;
    private const long SeedStream = 0x7AC2;

    private readonly Experiment _experiment;
    private readonly ChannelCapabilities _channel;
    private Constellation _origin;
    private ITrainer _trainer;
    private int _lap,
        _position;

    public CandidateSearch(Experiment experiment, ChannelCapabilities channel, Constellation start)
    {
        (_experiment, _channel, _origin) = (experiment, channel, start);
        _trainer = Create();
    }

    public ITrainer Trainer => _trainer;

    public Constellation Candidate =>
        _trainer.Constellation is { Labels: null } points ? points.WithLabels(_origin.Labels) : _trainer.Constellation;

    /// <summary>The symbols that the trainer asks for in an iteration.</summary>
    public int IterationSymbols =>
        (int)ChannelUsage.Of(_trainer.Iterate(_position, PlannedIterations, default).Ask!).Symbols;

    /// <returns>The probes and what came of them.</returns>
    public Step<FrameLog> Probe(CancellationToken cancellation)
    {
        var frames = new FrameLog();
        return _trainer
            .Iterate(_position, PlannedIterations, cancellation)
            .Through(frames.Keep)
            .Finish(_ =>
            {
                _position++;
                return frames;
            });
    }

    public void Loosen(double progress)
    {
        using var state = new MemoryStream();
        _trainer.Save(new BinaryWriter(state));
        state.Position = 0;
        (_lap, _position) = (_lap + 1, Math.Min(_position, (int)(progress * PlannedIterations)));
        _trainer = Create();
        _trainer.Load(new BinaryReader(state));
    }

    public void Restart(Constellation origin)
    {
        (_lap, _position, _origin) = (_lap + 1, 0, origin);
        _trainer = Create();
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_lap);
        writer.Write(_position);
        writer.WriteConstellation(_origin);
        _trainer.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        (_lap, _position, _origin) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadConstellation());
        _trainer = Create();
        _trainer.Load(reader);
    }

    private ITrainer Create() =>
        (_experiment with { Seed = SeededRandom.Derive(_experiment.Seed, SeedStream, _lap) }).CreateTrainer(
            _channel,
            _origin
        );
}
