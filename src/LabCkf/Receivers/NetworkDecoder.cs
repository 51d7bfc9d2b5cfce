using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The network receiver and its optimiser. Any number of threads may score with it, but not while it is being fitted.
/// </summary>
internal sealed class NetworkDecoder : ILearnedDecoder
{
    /// <summary>Suits a decoder that follows a slowly moving constellation.</summary>
    public const double TrackingRate = 0.01;
    private const int FormatVersion = 1;

    // Shards are cut by size alone and summed in order, so the thread count cannot change a result.
    private const int ShardSymbols = 1024;

    // That of 256 points. A batch that went on growing would make a fit's time grow as the square of the order.
    private const int MostBatchSymbols = 2048;

    private readonly float[] _weights;
    private readonly Adam _adam;

    /// <param name="weights">Laid out as <see cref="NetworkShape"/> says. They are copied.</param>
    public NetworkDecoder(NetworkShape shape, ReadOnlySpan<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, shape.WeightCount);
        Shape = shape;
        _weights = weights.ToArray();
        _adam = new Adam(shape.WeightCount);
    }

    public ReceiverKind Kind => ReceiverKind.Network;

    public bool IsMemoryless => true;

    public NetworkShape Shape { get; }

    public ReadOnlySpan<float> Weights => _weights;

    /// <summary>The symbols in each step of a fit.</summary>
    public int BatchSymbols => Math.Clamp(8 * Shape.Order, ShardSymbols, MostBatchSymbols);

    /// <summary>A network that is, until fitted, exactly the Gaussian receiver with this σ².</summary>
    public static NetworkDecoder FromGaussian(Constellation constellation, double noiseVariance)
    {
        var shape = NetworkShape.Default(constellation.Order);
        ReadOnlySpan<float> prior = constellation.Points.SurprisalNats;
        return new NetworkDecoder(shape, NetworkStart.Gaussian(shape, constellation.Coordinates, noiseVariance, prior));
    }

    /// <summary>
    /// The Gaussian receiver for the clusters that these frames show, wherever the channel has moved them.
    /// </summary>
    public static NetworkDecoder FromClusters(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received)
    {
        var shape = NetworkShape.Default(frames[0].Constellation.Order);
        (double[] centres, double variance) = NetworkSamples
            .Draw(frames, received, 2048 * shape.Order, 0)
            .Clusters(shape.Order);
        ReadOnlySpan<float> prior = frames[0].Constellation.Points.SurprisalNats;
        return new NetworkDecoder(shape, NetworkStart.Gaussian(shape, centres, variance, prior));
    }

    /// <exception cref="InvalidDataException">The bytes are not a decoder that this version can read.</exception>
    public static NetworkDecoder Load(BinaryReader reader) => Load(reader, reader.ReadInt32());

    /// <summary>The same, once the leading format number has been read.</summary>
    public static NetworkDecoder Load(BinaryReader reader, int version)
    {
        var shape = new NetworkShape(reader.ReadInt32(), reader.ReadInt32());
        if (
            version != FormatVersion
            || shape.Order is < Constellation.MinOrder or > Constellation.MaxOrder
            || shape.Hidden is < 1 or > NetworkShape.MaxHidden
        )
        {
            throw new InvalidDataException(
                $"The stored decoder (format {version}, {shape.Order} points, {shape.Hidden} hidden units) "
                    + "is damaged or from a newer LabCkf."
            );
        }

        var decoder = new NetworkDecoder(
            shape,
            [.. Enumerable.Range(0, shape.WeightCount).Select(_ => reader.ReadSingle())]
        );
        decoder._adam.Load(reader);
        return decoder;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(FormatVersion);
        writer.Write(Shape.Order);
        writer.Write(Shape.Hidden);
        foreach (float weight in _weights)
        {
            writer.Write(weight);
        }

        _adam.Save(writer);
    }

    public IReadOnlyList<NamedArray> Arrays() =>
        [
            new("hidden_weights", Shape.Hidden, 2, _weights[..Shape.HiddenBiases]),
            new("hidden_biases", Shape.Hidden, 1, _weights[Shape.HiddenBiases..Shape.OutputWeights]),
            new("output_weights", Shape.Order, Shape.Hidden, _weights[Shape.OutputWeights..Shape.OutputBiases]),
            new("output_biases", Shape.Order, 1, _weights[Shape.OutputBiases..]),
            new("leak_slope", 1, 1, [NetworkShape.LeakSlope]),
        ];

    /// <summary>The mean over the symbols. Runs on the calling thread.</summary>
    public double CrossEntropyBits(ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        NetworkRamps.LossBits(Shape, _weights, symbols, received.Samples) / symbols.Length;

    /// <summary>
    /// Carries on from the present weights and moments: <paramref name="steps"/> Adam steps, the rate falling linearly
    /// towards zero.
    /// </summary>
    /// <param name="rate">About how far the first step moves a logit.</param>
    /// <remarks>A fit that is cancelled leaves the decoder part-way.</remarks>
    public void Fit(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        int steps,
        ulong seed,
        double rate = TrackingRate,
        CancellationToken cancellation = default
    )
    {
        const int StepsPerRescale = 64;
        var samples = NetworkSamples.Draw(frames, received, (long)steps * BatchSymbols, seed);
        (double[] centres, double variance) = samples.Clusters(Shape.Order);
        int batch = Math.Min(BatchSymbols, samples.Length);
        Shard[] shards =
        [
            .. from _ in Enumerable.Range(0, ((batch - 1) / ShardSymbols) + 1)
            select new Shard(new NetworkRamps(Shape), new float[Shape.WeightCount]),
        ];
        double[] direction = new double[Shape.WeightCount];
        var scales = new NetworkStepScales(Shape, _weights, centres, variance);
        for (int step = 0; step < steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (step > 0 && step % StepsPerRescale == 0)
            {
                scales = new NetworkStepScales(Shape, _weights, centres, variance);
            }

            MeanGradient(samples, (int)((long)step * batch % (samples.Length - batch + 1)), batch, shards, direction);
            scales.Centre(direction);
            _adam.Normalise(direction);
            scales.Descend(_weights, direction, rate * (steps - step) / steps);
        }
    }

    private void MeanGradient(NetworkSamples samples, int first, int count, Shard[] shards, double[] gradient)
    {
        void RunShard(int shard)
        {
            Range range = (first + (shard * ShardSymbols))..(first + Math.Min(count, (shard + 1) * ShardSymbols));
            var received = new PointSet(samples.I.AsSpan(range), samples.Q.AsSpan(range));
            shards[shard]
                .Network.FindGradient(_weights, samples.Symbols.AsSpan(range), received, shards[shard].Gradient);
        }

        if (shards.Length == 1)
        {
            RunShard(0);
        }
        else
        {
            Parallel.For(0, shards.Length, RunShard);
        }

        float[] sum = shards[0].Gradient;
        foreach (Shard shard in shards.AsSpan(1))
        {
            TensorPrimitives.Add(sum, shard.Gradient, sum);
        }

        TensorPrimitives.ConvertChecked<float, double>(sum, gradient);
        TensorPrimitives.Multiply(gradient, 1.0 / count, gradient);
    }

    private sealed record Shard(NetworkRamps Network, float[] Gradient);
}
