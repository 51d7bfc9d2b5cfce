using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Where each weight lies in the joint filter's state: encoder, hidden layer, output layer.</summary>
/// <remarks>
/// The encoder is i₀, q₀, i₁, q₁ …; a hidden unit is its I weight, Q weight and bias; a class is its weights, then its bias.
/// Column i of a Cholesky factor starts with i zeros, so in this order most cubature points leave the early layers and classes alone.
/// </remarks>
internal readonly record struct JointLayout(int Order)
{
    public const int WeightsPerUnit = 3;

    public int Hidden => Order / 2;

    public int WeightsPerClass => Hidden + 1;

    public int EncoderSize => 2 * Order;

    public int OutputStart => EncoderSize + (WeightsPerUnit * Hidden);

    public int Size => OutputStart + (Order * WeightsPerClass);

    /// <summary>Weights uniform on ±√(6/(inputs + outputs)), and biases of zero.</summary>
    public float[] GlorotStart(ulong seed)
    {
        var random = new SeededRandom(seed);
        float Draw(int inputs, int outputs) => (float)(((2 * random.NextDouble()) - 1) * Math.Sqrt(6.0 / (inputs + outputs)));
        float[] state = new float[Size];
        for (int n = 0; n < Size; n++)
        {
            state[n] = n < EncoderSize ? Draw(Order, 2)
                : n < OutputStart ? ((n - EncoderSize) % WeightsPerUnit < 2 ? Draw(2, Hidden) : 0)
                : ((n - OutputStart) % WeightsPerClass < Hidden ? Draw(Hidden, Order) : 0);
        }

        return state;
    }

    public float[] Diagonal(double encoder, double decoder) =>
        [.. Enumerable.Repeat((float)encoder, EncoderSize), .. Enumerable.Repeat((float)decoder, Size - EncoderSize)];

    public Constellation Constellation(ReadOnlySpan<float> state) => new([.. state[..EncoderSize].ToArray().Select(weight => (double)weight)]);

    public NetworkDecoder Decoder(ReadOnlySpan<float> state)
    {
        var shape = new NetworkShape(Order, Hidden);
        float[] weights = new float[shape.WeightCount];
        for (int unit = 0; unit < Hidden; unit++)
        {
            ReadOnlySpan<float> own = state.Slice(EncoderSize + (unit * WeightsPerUnit), WeightsPerUnit);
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
