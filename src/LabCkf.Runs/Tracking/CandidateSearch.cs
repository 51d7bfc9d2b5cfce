using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>The trainer that probes for a better constellation. It lives from one search to the next, and keeps what it has learnt of the link.</summary>
/// <remarks>
/// A trainer's steps shorten and its memory lengthens as its iteration number grows, and its randomness derives from that number.
/// To follow a change, its state is therefore loaded into one with a new seed, which is run from an earlier number.
/// </remarks>
internal sealed class CandidateSearch : ICandidateSearch
{
    private const int PlannedIterations = 100;
    private const long SeedStream = 0x7AC2;

    private readonly Experiment _experiment;
    private readonly FrameTap _tap;
    private Constellation _origin;
    private ITrainer _trainer;
    private int _lap,
        _position;

    public CandidateSearch(Experiment experiment, IChannel channel, Constellation start)
    {
        (_experiment, _tap, _origin) = (experiment, new FrameTap(channel), start);
        _trainer = Create();
    }

    public ITrainer Trainer => _trainer;

    public Constellation Candidate =>
        _trainer.Constellation is { Labels: null } points
            ? new(points.Coordinates, _origin.Labels)
            : _trainer.Constellation;

    /// <summary>The symbols that the trainer sends in an iteration on this channel. Nothing is sent to find out.</summary>
    public static async Task<int> IterationSymbolsAsync(Experiment experiment, IChannel channel, Constellation start)
    {
        var echo = new EchoChannel(channel);
        await experiment.CreateTrainer(echo, start).StepAsync(0, PlannedIterations, CancellationToken.None);
        return (int)echo.Usage.Symbols;
    }

    /// <returns>The probes and what came of them.</returns>
    public async Task<(Frame[] Sent, ReceivedFrame[] Received)> ProbeAsync(CancellationToken cancellation)
    {
        _tap.Clear();
        await _trainer.StepAsync(_position, PlannedIterations, cancellation);
        _position++;
        return ([.. _tap.Sent], [.. _tap.Received]);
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
        ModulationFormat.WriteConstellation(writer, _origin);
        _trainer.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        (_lap, _position, _origin) = (
            reader.ReadInt32(),
            reader.ReadInt32(),
            ModulationFormat.ReadConstellation(reader)
        );
        _trainer = Create();
        _trainer.Load(reader);
    }

    private ITrainer Create() =>
        (_experiment with { Seed = SeededRandom.Derive(_experiment.Seed, SeedStream, _lap) }).CreateTrainer(
            _tap,
            _origin
        );

    /// <summary>Has a channel's limits, and hands back what it is sent.</summary>
    private sealed class EchoChannel(IChannel like) : IChannel
    {
        public ChannelCapabilities Capabilities => like.Capabilities;

        public ChannelUsage Usage { get; private set; }

        public int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) =>
            like.FitFrameSymbols(frames, wantedSymbols, multipleOf);

        public Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            Usage += ChannelUsage.Of(query);
            return Task.FromResult<IReadOnlyList<ReceivedFrame>>([
                .. query
                    .Frames.Select(frame => frame.Modulate())
                    .Select(samples => new ReceivedFrame(samples.I, samples.Q)),
            ]);
        }
    }
}
