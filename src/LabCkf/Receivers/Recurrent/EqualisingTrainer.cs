using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Lets a method that trains for the network train for the recurrent decoder, by showing it the channel through the equaliser.</summary>
/// <remarks>The equaliser is held through an iteration and learns from its frames afterwards, so it never scores what it has learnt from.</remarks>
internal sealed class EqualisingTrainer : ITrainer
{
    private const int StepsPerIteration = 16;
    private const double Rate = 0.004;
    private const long SeedStream = 0x45515541;

    private readonly EqualisedChannel _channel;
    private readonly ITrainer _method;
    private readonly ulong _seed;

    /// <param name="method">Makes the method's trainer.</param>
    public EqualisingTrainer(TrainingSetup setup, RecurrentShape shape, Func<TrainingSetup, ITrainer> method)
    {
        (_channel, _seed) = (
            new EqualisedChannel(setup.Channel) { Equaliser = new RecurrentEqualiser(shape) },
            setup.Seed
        );
        _method = method(setup with { Channel = _channel, Receiver = ReceiverKind.Network });
    }

    public int DefaultIterations => _method.DefaultIterations;

    public int QueriesPerIteration => _method.QueriesPerIteration;

    public object SettingsUsed => _method.SettingsUsed;

    public IReadOnlyList<string> Warnings => _method.Warnings;

    public Constellation Constellation => _method.Constellation;

    public async Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        _channel.Sent.Clear();
        _channel.Received.Clear();
        IterationResult result = await _method.StepAsync(iteration, plannedIterations, cancellation);
        double rate = Rate * Schedule.Glide(1, 0.1, Math.Min(1, (double)iteration / plannedIterations));
        _channel.Equaliser.Fit(
            _channel.Sent,
            _channel.Received,
            EqualiserLosses.Distance,
            StepsPerIteration,
            rate,
            SeededRandom.Derive(_seed, SeedStream, iteration),
            CancellationToken.None
        );
        return result;
    }

    public void Save(BinaryWriter writer)
    {
        _channel.Equaliser.Save(writer);
        _method.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _channel.Equaliser = RecurrentEqualiser.Load(reader);
        _method.Load(reader);
    }

    /// <summary>Keeps the frames as they were before the equaliser, for its next lesson.</summary>
    private sealed class EqualisedChannel(IChannel channel) : IChannel
    {
        public required RecurrentEqualiser Equaliser { get; set; }

        public List<Frame> Sent { get; } = [];

        public List<ReceivedFrame> Received { get; } = [];

        public ChannelCapabilities Capabilities => channel.Capabilities;

        public ChannelUsage Usage => channel.Usage;

        public int FitFrameSymbols(int frames, int wantedSymbols, int multipleOf) =>
            channel.FitFrameSymbols(frames, wantedSymbols, multipleOf);

        public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
        {
            IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, cancellation);
            Sent.AddRange(query.Frames);
            Received.AddRange(received);
            return Equaliser.Equalise(received);
        }
    }
}
