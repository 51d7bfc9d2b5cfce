using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>What the captures held besides the response, in their own order, to be added to other frames.</summary>
/// <remarks>Bursts and heavy tails come along as they were measured. Nothing is taken to be Gaussian.</remarks>
internal sealed class ResidualPool
{
    private readonly Signal _residuals;
    private readonly NoiseShape? _shape;

    /// <param name="expected">The captured samples as they would be with no noise.</param>
    /// <param name="errors">What they had on top of that. The pool keeps and overwrites them.</param>
    public ResidualPool(Signal expected, Signal errors)
    {
        (_residuals, _shape) = (errors, NoiseShape.Fit(expected, errors));
        if (_shape is null)
        {
            return;
        }

        Span<float> i = expected.I,
            q = expected.Q,
            first = errors.I,
            second = errors.Q;
        for (int n = 0; n < i.Length; n++)
        {
            (float power, float cos, float sin) = NoiseShape.Polar(i[n], q[n]);
            (float along, float lean, float across) = _shape[power];
            float a = ((first[n] * cos) + (second[n] * sin)) / along;
            (first[n], second[n]) = (a, ((second[n] * cos) - (first[n] * sin) - (lean * a)) / across);
        }
    }

    /// <summary>Adds a stretch that begins at a random place, spread as it was near each sample.</summary>
    public void AddTo(Signal samples, SeededRandom random)
    {
        int place = random.Next(_residuals.Length);
        for (int done = 0, length; done < samples.Length; done += length, place = 0)
        {
            length = Math.Min(samples.Length - done, _residuals.Length - place);
            Add(_residuals.Slice(place, length), samples.Slice(done, length));
        }
    }

    private void Add(Signal residuals, Signal samples)
    {
        Span<float> i = samples.I,
            q = samples.Q,
            first = residuals.I,
            second = residuals.Q;
        if (_shape is null)
        {
            TensorPrimitives.Add(i, first, i);
            TensorPrimitives.Add(q, second, q);
            return;
        }

        for (int n = 0; n < i.Length; n++)
        {
            (float power, float cos, float sin) = NoiseShape.Polar(i[n], q[n]);
            (float along, float lean, float across) = _shape[power];
            (float outward, float sideways) = (along * first[n], (lean * first[n]) + (across * second[n]));
            i[n] += (outward * cos) - (sideways * sin);
            q[n] += (outward * sin) + (sideways * cos);
        }
    }
}
