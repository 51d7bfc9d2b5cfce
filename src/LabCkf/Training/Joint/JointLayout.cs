using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Where each weight lies in the joint filter's state: encoder, recurrent equaliser if any, hidden layer, output layer.
/// </summary>
/// <remarks>
/// The encoder is i₀, q₀, i₁, q₁ …; a hidden unit is its I weight, Q weight and bias; a class is its weights, then its
/// bias.
/// Column i of a Cholesky factor starts with i zeros, so in this order most cubature points leave the early layers and
/// classes alone.
/// </remarks>
internal readonly record struct JointLayout(int Order, RecurrentShape? Memory = null, bool ZeroMean = false)
{
    public const int WeightsPerUnit = 3;

    public int Hidden => Order / 2;

    public int WeightsPerClass => Hidden + 1;

    public int EncoderSize => 2 * Order;

    public int HiddenStart => EncoderSize + (Memory?.WeightCount ?? 0);

    public int OutputStart => HiddenStart + (WeightsPerUnit * Hidden);

    public int Size => OutputStart + (Order * WeightsPerClass);

    /// <summary>
    /// Weights uniform on ±√(6/(inputs + outputs)), and biases of zero. An equaliser starts by changing nothing.
    /// </summary>
    public float[] GlorotStart(ulong seed)
    {
        var random = new SeededRandom(seed);
        float Draw(int inputs, int outputs) =>
            (float)(((2 * random.NextDouble()) - 1) * Math.Sqrt(6.0 / (inputs + outputs)));
        float[] state = new float[Size],
            equaliser = Memory?.Start() ?? [];
        for (int n = 0; n < Size; n++)
        {
            state[n] =
                n < EncoderSize ? Draw(Order, 2)
                : n < HiddenStart ? equaliser[n - EncoderSize]
                : n < OutputStart ? ((n - HiddenStart) % WeightsPerUnit < 2 ? Draw(2, Hidden) : 0)
                : ((n - OutputStart) % WeightsPerClass < Hidden ? Draw(Hidden, Order) : 0);
        }

        return state;
    }

    /// <param name="recurrent">
    /// For a tap of the equaliser. Each of its weights takes the variance that moves the output as far.
    /// </param>
    public float[] Diagonal(double encoder, double recurrent, double decoder) =>
        [
            .. Enumerable.Repeat((float)encoder, EncoderSize),
            .. (Memory?.StepScales() ?? []).Select(scale => (float)recurrent * scale * scale),
            .. Enumerable.Repeat((float)decoder, Size - HiddenStart),
        ];

    /// <summary>The samples as the hidden layer gets them.</summary>
    public ReceivedFrame Equalise(ReadOnlySpan<float> state, ReceivedFrame received) =>
        Memory is { } shape ? RecurrentKernel.Equalise(shape, state[EncoderSize..HiddenStart], received) : received;

    public Constellation Constellation(ReadOnlySpan<float> state)
    {
        var points = new Constellation([.. state[..EncoderSize].ToArray().Select(weight => (double)weight)]);
        return ZeroMean ? points.Centred() : points;
    }

    public ILearnedDecoder Decoder(ReadOnlySpan<float> state) =>
        Memory is { } shape
            ? new RecurrentDecoder(new RecurrentEqualiser(shape, state[EncoderSize..HiddenStart]), Network(state))
            : Network(state);

    private NetworkDecoder Network(ReadOnlySpan<float> state)
    {
        var shape = new NetworkShape(Order, Hidden);
        float[] weights = new float[shape.WeightCount];
        for (int unit = 0; unit < Hidden; unit++)
        {
            ReadOnlySpan<float> own = state.Slice(HiddenStart + (unit * WeightsPerUnit), WeightsPerUnit);
            (weights[2 * unit], weights[(2 * unit) + 1], weights[shape.HiddenBiases + unit]) = (own[0], own[1], own[2]);
        }

        for (int point = 0; point < Order; point++)
        {
            ReadOnlySpan<float> own = state.Slice(OutputStart + (point * WeightsPerClass), WeightsPerClass);
            own[..Hidden].CopyTo(weights.AsSpan(shape.OutputWeights + (point * Hidden)));
            weights[shape.OutputBiases + point] = own[Hidden];
        }

        return new NetworkDecoder(shape, weights);
    }
}
