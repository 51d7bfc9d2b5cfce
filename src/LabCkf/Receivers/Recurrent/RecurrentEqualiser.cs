using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The recurrent half of <see cref="RecurrentDecoder"/>, and its optimiser. Any number of threads may use it, but not
/// while it is being fitted.
/// </summary>
internal sealed class RecurrentEqualiser
{
    // A step scores a few stretches.
    // Each is run with unscored symbols on both sides, which fill the states as a whole frame would.
    private const int StretchesPerStep = 4,
        StretchSymbols = 256,
        ContextSymbols = 48;

    private readonly float[] _weights;
    private readonly Adam _adam;

    /// <param name="weights">Laid out as <see cref="RecurrentShape"/> says. They are copied.</param>
    public RecurrentEqualiser(RecurrentShape shape, ReadOnlySpan<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, shape.WeightCount);
        (Shape, _weights, _adam) = (shape, weights.ToArray(), new Adam(shape.WeightCount));
    }

    /// <summary>One that changes nothing until it is fitted.</summary>
    public RecurrentEqualiser(RecurrentShape shape)
        : this(shape, shape.Start()) { }

    public RecurrentShape Shape { get; }

    public ReadOnlySpan<float> Weights => _weights;

    /// <exception cref="InvalidDataException">The bytes are not an equaliser.</exception>
    public static RecurrentEqualiser Load(BinaryReader reader)
    {
        var shape = new RecurrentShape(reader.ReadInt32());
        if (shape.Units is < RecurrentShape.MinUnits or > RecurrentShape.MaxUnits)
        {
            throw new InvalidDataException(
                $"The stored decoder ({shape.Units} recurrent units) is damaged or from a newer LabCkf."
            );
        }

        var equaliser = new RecurrentEqualiser(
            shape,
            [.. Enumerable.Range(0, shape.WeightCount).Select(_ => reader.ReadSingle())]
        );
        equaliser._adam.Load(reader);
        return equaliser;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Shape.Units);
        Array.ForEach(_weights, writer.Write);
        _adam.Save(writer);
    }

    /// <summary>Runs on the calling thread.</summary>
    public ReceivedFrame Equalise(ReceivedFrame received) =>
        RecurrentKernel.Equalise(Shape, _weights, received) with
        {
            DataShare = received.DataShare,
        };

    public ReceivedFrame[] Equalise(IReadOnlyList<ReceivedFrame> received)
    {
        var equalised = new ReceivedFrame[received.Count];
        Parallel.For(0, equalised.Length, frame => equalised[frame] = Equalise(received[frame]));
        return equalised;
    }

    /// <summary>
    /// Carries on from the present weights and moments: <paramref name="steps"/> Adam steps, the rate falling linearly
    /// towards zero.
    /// </summary>
    /// <param name="rate">About how far the first step moves a tap of the equaliser.</param>
    public void Fit(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        EqualiserLoss loss,
        int steps,
        double rate,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var random = new SeededRandom(seed);
        float[] scales = Shape.StepScales();
        double[] direction = new double[_weights.Length];
        for (int step = 0; step < steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Clear(direction);
            for (int stretch = 0; stretch < StretchesPerStep; stretch++)
            {
                int frame = random.Next(frames.Count),
                    count = Math.Min(StretchSymbols, received[frame].Length);
                AddGradient(
                    frames[frame],
                    received[frame],
                    random.Next(received[frame].Length - count + 1),
                    count,
                    loss,
                    direction
                );
            }

            _adam.Normalise(direction);
            for (int n = 0; n < _weights.Length; n++)
            {
                _weights[n] -= (float)(rate * (steps - step) / steps * scales[n] * direction[n]);
            }
        }
    }

    /// <summary>
    /// Adds the gradient of the loss summed over <paramref name="count"/> symbols from <paramref name="first"/>.
    /// </summary>
    public void AddGradient(
        Frame frame,
        ReceivedFrame received,
        int first,
        int count,
        EqualiserLoss loss,
        Span<double> gradient
    )
    {
        int before = Math.Min(ContextSymbols, first);
        Range run = (first - before)..Math.Min(received.Length, first + count + ContextSymbols),
            scored = before..(before + count);
        void Gradient(ReceivedFrame equalised, Span<float> gradientI, Span<float> gradientQ) =>
            loss(
                frame.Constellation,
                frame.Symbols.Span.Slice(first, count),
                equalised.I.AsSpan(scored),
                equalised.Q.AsSpan(scored),
                gradientI[scored],
                gradientQ[scored]
            );
        RecurrentKernel.AddGradient<LanesNative>(
            Shape,
            _weights,
            received.I.AsSpan(run),
            received.Q.AsSpan(run),
            Gradient,
            gradient
        );
    }

    public IEnumerable<NamedArray> Arrays()
    {
        yield return new NamedArray("direct_weights", 2, 2, _weights[..RecurrentShape.DirectWeights]);
        foreach ((int layer, string name) in new[] { (0, "forward"), (1, "backward") })
        {
            NamedArray IntoUnits(string part, int firstRow, int sources) =>
                new(
                    $"{name}_{part}",
                    Shape.Units,
                    sources,
                    [
                        .. Enumerable
                            .Range(0, Shape.Units * sources)
                            .Select(n => _weights[Shape.Index(layer, firstRow + (n % sources), n / sources)]),
                    ]
                );
            yield return IntoUnits("input_weights", Shape.InputRow, 2);
            yield return IntoUnits("feedback_weights", 0, Shape.Units);
            yield return IntoUnits("biases", Shape.BiasRow, 1);
            yield return new NamedArray(
                $"{name}_readout_weights",
                2,
                Shape.Units,
                _weights[Shape.Index(layer, Shape.ReadoutRow, 0)..Shape.Index(layer, Shape.Rows, 0)]
            );
        }
    }
}
