namespace LabCkf;

/// <summary>
/// Where each weight of the recurrent equaliser lies: the direct 2 × 2 matrix by rows, the forward layer, the backward
/// layer.
/// </summary>
/// <remarks>
/// A layer is a stack of rows with one element for each unit: the feedback from each unit in turn,
/// then the weights from I and from Q, the biases, and the readouts to I and to Q.
/// </remarks>
internal readonly record struct RecurrentShape(int Units)
{
    public const int MinUnits = 2,
        MaxUnits = 64,
        DirectWeights = 4,
        Layers = 2;

    // Keeps a sample of unit power where tanh is nearly straight.
    private const float StartInputGain = 0.25f;

    public int InputRow => Units;

    public int BiasRow => Units + 2;

    public int ReadoutRow => Units + 3;

    public int Rows => Units + 5;

    public int WeightCount => DirectWeights + (Layers * Rows * Units);

    /// <param name="layer">0 runs forward in time and 1 backward.</param>
    public int Index(int layer, int row, int unit) => DirectWeights + (((layer * Rows) + row) * Units) + unit;

    /// <summary>
    /// Passes each sample unchanged. Each layer is a delay line that nothing reads yet, so its first lessons are those
    /// of a linear equaliser.
    /// </summary>
    public float[] Start()
    {
        float[] weights = new float[WeightCount];
        (weights[0], weights[3]) = (1, 1);
        for (int layer = 0; layer < Layers; layer++)
        {
            for (int unit = 0; unit < Units; unit++)
            {
                weights[Index(layer, unit < 2 ? InputRow + unit : unit - 2, unit)] = unit < 2 ? StartInputGain : 1;
            }
        }

        return weights;
    }

    /// <summary>
    /// For each weight, a change that moves the output about as far as a unit change of a direct weight does.
    /// </summary>
    public float[] StepScales()
    {
        float[] scales = new float[WeightCount];
        scales.AsSpan(0, DirectWeights).Fill(1);
        for (int layer = 0; layer < Layers; layer++)
        {
            scales.AsSpan(Index(layer, 0, 0)..Index(layer, InputRow, 0)).Fill(4f / Units);
            scales.AsSpan(Index(layer, InputRow, 0)..Index(layer, ReadoutRow, 0)).Fill(StartInputGain);
            scales.AsSpan(Index(layer, ReadoutRow, 0), 2 * Units).Fill(1 / StartInputGain);
        }

        return scales;
    }
}
