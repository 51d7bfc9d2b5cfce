using System.Numerics;
using LabCkf.Dsp;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>What one polarisation sent, as the arrays of a kept capture. Places and indices count from 0.</summary>
internal static class LoopArrays
{
    private const string Loop = "loop";
    private const string GuardStarts = "guard_starts";
    private const string FrameStarts = "frame_starts";
    private const string FrameLengths = "frame_lengths";
    private const string Orders = "orders";
    private const string Points = "points";
    private const string Probabilities = "probabilities";
    private const string Indices = "indices";

    // In the place of a point's index.
    private const int Pilot = -1;

    public static IEnumerable<NumericArray> Of(string prefix, SymbolLoop loop, Frame[] onLine)
    {
        Constellation[] points = [.. onLine.Select(frame => frame.Constellation)];
        NumericArray Integers(string name, IEnumerable<int> values) =>
            NumericArray.Integers(prefix + name, values.Select(value => (long)value));
        double[] Wide(float[] values) => Array.ConvertAll(values, value => (double)value);
        return
        [
            new(prefix + Loop, ArrayKind.Complex, [loop.Length], Wide(loop.I), Wide(loop.Q)) { IsSingle = true },
            Integers(GuardStarts, loop.Guards.Select(guard => guard.Start)),
            Integers(FrameStarts, loop.Frames.Select(frame => frame.Start)),
            Integers(FrameLengths, loop.Frames.Select(frame => frame.Length)),
            Integers(Orders, points.Select(each => each.Order)),
            NumericArray.ComplexVector(prefix + Points, [.. points.SelectMany(each => each.ToPoints())]),
            NumericArray.Vector(
                prefix + Probabilities,
                points.SelectMany(each => Enumerable.Range(0, each.Order).Select(each.ProbabilityOf))
            ),
            Integers(Indices, onLine.SelectMany(IndicesOf)),
        ];
    }

    /// <exception cref="InvalidDataException">The arrays do not fit each other.</exception>
    public static (SymbolLoop Loop, Frame[] OnLine) Read(ArrayFile file, string prefix, Coupling? coupling)
    {
        NumericArray Named(string name) => file.Read(file.Find(prefix + name));
        int[] Integers(string name, int least, int most) =>
            Array.ConvertAll(Named(name).Real, value =>
                double.IsInteger(value) && value >= least && value <= most ? (int)value : throw Misfit(prefix + name)
            );
        float[] Narrow(double[] values) => Array.ConvertAll(values, value => (float)value);

        NumericArray symbols = Named(Loop);
        int length = symbols.Length;
        Require(
            symbols.Imaginary is not null && length is > UploadPlan.PreambleSymbols and <= UploadPlan.MostLoopSymbols,
            prefix + Loop
        );
        int[] starts = Integers(FrameStarts, UploadPlan.PreambleSymbols, length);
        int[] lengths = Integers(FrameLengths, 1, length);
        int[] orders = Integers(Orders, Constellation.MinOrder, Constellation.MaxOrder);
        int[] indices = Integers(Indices, Pilot, Constellation.MaxOrder);
        (NumericArray points, double[] probabilities) = (Named(Points), Named(Probabilities).Real);
        Require(
            starts.Length == lengths.Length && indices.Length == lengths.Sum(each => (long)each),
            prefix + FrameLengths
        );
        Require(orders.Length == starts.Length && points.Length == orders.Sum(each => (long)each), prefix + Orders);
        Require(probabilities.Length == points.Length, prefix + Probabilities);
        var loop = new SymbolLoop(
            Narrow(symbols.Real),
            Narrow(symbols.Imaginary!),
            [.. starts.Zip(lengths, (start, count) => new SymbolRange(start, count))],
            [
                .. Integers(GuardStarts, UploadPlan.PreambleSymbols, length - UploadPlan.GuardSymbols)
                    .Select(start => new SymbolRange(start, UploadPlan.GuardSymbols)),
            ]
        );
        Require(loop.Frames.All(frame => frame.End <= length), prefix + FrameStarts);

        var onLine = new Frame[starts.Length];
        for (int n = 0, point = 0, symbol = 0; n < onLine.Length; point += orders[n], symbol += lengths[n], n++)
        {
            double[] chances = probabilities[point..(point + orders[n])];
            var constellation = new Constellation(
                Enumerable.Range(point, orders[n]).Select(k => points[k]).ToArray().ToCoordinates(),
                probabilities: chances.Min() == chances.Max() ? null : chances
            );
            int[] own = indices[symbol..(symbol + lengths[n])];
            Require(own.Max() < orders[n], prefix + Indices);
            onLine[n] = FrameOf(constellation, own, loop, starts[n], RawCapture.RemovedMean(constellation, coupling));
        }

        return (loop, onLine);
    }

    private static IEnumerable<int> IndicesOf(Frame frame) =>
        frame
            .Symbols.ToArray()
            .Select((index, n) => frame.Offsets is var (i, q) && (i[n] != 0 || q[n] != 0) ? Pilot : index);

    // A pilot goes as the first point with an offset, which the loop shows.
    private static Frame FrameOf(Constellation points, int[] indices, SymbolLoop loop, int start, Complex removedMean)
    {
        var frame = new Frame(points, Array.ConvertAll(indices, index => (ushort)Math.Max(0, index)));
        if (!indices.Contains(Pilot))
        {
            return frame;
        }

        (float[] i, float[] q) = (new float[indices.Length], new float[indices.Length]);
        foreach (int n in Enumerable.Range(0, indices.Length).Where(n => indices[n] == Pilot))
        {
            Complex offset = new Complex(loop.I[start + n], loop.Q[start + n]) + removedMean - points[0];
            (i[n], q[n]) = ((float)offset.Real, (float)offset.Imaginary);
        }

        return frame with
        {
            Offsets = (i, q),
        };
    }

    private static void Require(bool fits, string name)
    {
        if (!fits)
        {
            throw Misfit(name);
        }
    }

    private static InvalidDataException Misfit(string name) => new($"{name} does not fit the other arrays");
}
