using System.Numerics.Tensors;
using static LabCkf.CkfConstants.Result;

namespace LabCkf;

/// <summary>The trainer's result: its state, averaged over about the last twelfth of the iterations so far.</summary>
/// <remarks>
/// The first steps are long and rest on little evidence. A start that the user gave may well be better than they are,
/// so it counts as many iterations' worth of average, until the loss shows that the state has left it behind.
/// </remarks>
internal sealed class RunningAverage(double[] start, bool startIsGiven)
{
    private double _firstLossBits = double.NaN;

    public double[] Value { get; } = [.. start];

    public bool HasMoved => !Value.SequenceEqual(start);

    public void Add(double[] state, int iteration, double lossBits)
    {
        _firstLossBits = double.IsNaN(_firstLossBits) ? lossBits : _firstLossBits;
        double doubt = 1 + Math.Pow((lossBits - _firstLossBits) / ClearChangeBits, 4);
        double startWorth = startIsGiven
            ? StartWorthIterations * Math.Max(0, 1 - (iteration / StartForgottenAfterIterations)) / doubt
            : 0;
        TensorPrimitives.Lerp<double>(Value, state, Math.Min(1, Parts / (iteration + 1 + startWorth)), Value);
    }

    // Format 1 had no given start, and keeps its layout.
    public void Save(BinaryWriter writer) => writer.WriteDoubles(startIsGiven ? [.. Value, _firstLossBits] : Value);

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(Value);
        _firstLossBits = startIsGiven ? reader.ReadDouble() : double.NaN;
    }
}
