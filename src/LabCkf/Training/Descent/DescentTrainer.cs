using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The loss at the present points and an estimate of its gradient, with the frames that they came from.
/// </summary>
/// <param name="Gradient">Of the mean cross-entropy, with respect to i₀, q₀, i₁, q₁ …</param>
internal sealed record GradientEstimate(
    double CrossEntropyBits,
    double[] Gradient,
    IReadOnlyList<Frame> Frames,
    IReadOnlyList<ReceivedFrame> Received
);

/// <summary>What backprop, SPSA and REINFORCE share. They differ only in how they come by a gradient.</summary>
internal abstract class DescentTrainer(TrainingSetup setup, double firstStep, double lastStep) : ITrainer
{
    protected const int ProbeSymbolsPerPoint = 32;
    private const int FormatVersion = 1;

    public abstract TrainerPlan Plan { get; }

    public Constellation Constellation => Encoder.Average.WithLabels(Setup.Start?.Labels);

    protected TrainingSetup Setup { get; } = setup.RequirePlain("Gradient descent");

    protected EncoderDescent Encoder { get; } = new(setup.StartOrQam, setup.ZeroMean);

    protected TrainingReceiver Receiver { get; } = new(setup.Receiver);

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        var random = new SeededRandom(SeededRandom.Derive(Setup.Seed, iteration));
        double progress = Schedule.Progress(iteration, plannedIterations);
        return Estimate(Encoder.Current, progress, random)
            .Finish(estimate =>
            {
                double stepSize = Encoder.Distance(firstStep, lastStep, progress);
                bool stepped = Encoder.Step(estimate.Gradient, estimate.CrossEntropyBits, stepSize, iteration);
                Receiver.Learn(estimate.Frames, estimate.Received, random.NextUInt64());
                return new IterationResult(Math.Log2(Setup.Order) - estimate.CrossEntropyBits) { Saturated = !stepped };
            });
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(FormatVersion);
        Encoder.Save(writer);
        Receiver.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        if (reader.ReadInt32() is not FormatVersion and int version)
        {
            throw new InvalidDataException(
                $"The trainer's state has format {version}, and this LabCkf reads {FormatVersion}."
            );
        }

        Encoder.Load(reader);
        Receiver.Load(reader);
    }

    /// <summary>
    /// Where noise cannot be repeated there is hardware, on which an upload costs the same however full it is.
    /// </summary>
    protected static int DefaultPairs(TrainingSetup setup, int? askedFrameSymbols, int fewest)
    {
        ChannelCapabilities channel = setup.Channel;
        int frameSymbols = askedFrameSymbols ?? (ProbeSymbolsPerPoint * Math.Max(32, setup.Order));
        return channel.CanRepeatNoise ? fewest : Math.Clamp(channel.MaxBatchSymbols / frameSymbols / 2, fewest, 256);
    }

    /// <summary>The frame length to use: the user's, or the default fitted to the channel's uploads.</summary>
    protected static int FrameSymbols(TrainingSetup setup, string table, int frames, int? asked, int symbolsPerPoint)
    {
        const int MostSymbolsPerIteration = 1 << 25;
        int longest = setup.Channel.MaxFrameSymbols;
        int symbols = asked
            ?? Math.Min(
                longest,
                setup.Channel.FitFrameSymbols(
                    frames,
                    Math.Min(longest, symbolsPerPoint * Math.Max(32, setup.Order)),
                    setup.Order
                )
            );
        int most = Math.Min(longest, MostSymbolsPerIteration / frames);
        return symbols >= setup.Order && symbols <= most
            ? symbols
            : throw new BadInputException(
                $"{table}.frame_symbols is {symbols}, but a frame must hold all {setup.Order} points, and this "
                    + $"channel and batch allow at most {most} symbols. Choose a length between them, or fewer frames."
            );
    }

    /// <summary>Must change no state until the channel has answered.</summary>
    protected abstract Step<GradientEstimate> Estimate(Constellation points, double progress, SeededRandom random);
}
