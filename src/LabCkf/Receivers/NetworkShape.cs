namespace LabCkf;

/// <summary>The decoder 2 → hidden leaky ReLU → M softmax, and where each layer lies in its flat weights.</summary>
/// <remarks>
/// Hidden weights [hidden][2], hidden biases, output weights [M][hidden], output biases. The logits are natural
/// logarithms.
/// </remarks>
internal readonly record struct NetworkShape(int Order, int Hidden)
{
    public const float LeakSlope = 0.01f;
    public const int MaxHidden = 1024;

    public int HiddenBiases => 2 * Hidden;

    public int OutputWeights => 3 * Hidden;

    public int OutputBiases => OutputWeights + (Order * Hidden);

    public int WeightCount => OutputBiases + Order;

    /// <summary>
    /// 32 units at every order, the published M/2 at 64 points. The input is a plane whatever the order, so the need
    /// hardly grows.
    /// </summary>
    public static NetworkShape Default(int order) => new(order, 32);
}
