using System.Numerics.Tensors;

namespace LabCkf.Runs;

/// <summary>A trial whose one upload is captured again and again.</summary>
/// <remarks>
/// The captures share their symbols, and so whatever distortion those meet. More captures cannot average that out, so
/// each pair of frames counts once, with its mean over the captures.
/// </remarks>
internal sealed class RecapturedPairs(int pairs)
{
    private readonly double[] _leadSumsBits = new double[pairs];
    private int _captures;

    /// <summary>The iteration at which the trial began, which settles its symbols.</summary>
    public int Since { get; private set; }

    public void Begin(int iteration)
    {
        (Since, _captures) = (iteration, 0);
        Array.Clear(_leadSumsBits);
    }

    /// <summary>Takes in one capture.</summary>
    /// <returns>The evidence of all so far.</returns>
    public Trial Add(Trial before, double[] serviceRates, double[] challengerRates)
    {
        _captures++;
        TensorPrimitives.Add<double>(_leadSumsBits, challengerRates, _leadSumsBits);
        TensorPrimitives.Subtract<double>(_leadSumsBits, serviceRates, _leadSumsBits);
        double[] leads = [.. _leadSumsBits.Select(sum => sum / _captures)];
        return new Trial(before.Iterations + 1, pairs, leads.Sum(), leads.Sum(lead => lead * lead))
        {
            Captures = _captures,
        };
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Since);
        writer.Write(_captures);
        writer.WriteDoubles(_leadSumsBits);
    }

    public void Load(BinaryReader reader)
    {
        (Since, _captures) = (reader.ReadInt32(), reader.ReadInt32());
        reader.ReadDoubles(_leadSumsBits);
    }
}
