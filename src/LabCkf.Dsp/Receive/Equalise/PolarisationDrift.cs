using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Dsp;

/// <summary>
/// Follows a polarisation that turns during the capture. A short filter on each channel mends what the fixed equaliser
/// leaves, and its taps run straight from one knot to the next.
/// </summary>
internal static class PolarisationDrift
{
    private const int BlockSymbols = 1024;
    private const int WantedTaps = 5;
    private const int LeastKnotSymbols = 4096;

    /// <summary>A weight must explain this many times what noise would give it.</summary>
    private const double Price = 2;

    /// <summary>Adds the correction, if it is worth making.</summary>
    /// <param name="shortfall">What the output lacks, on the carrier.</param>
    public static bool TryCorrect(SampledCapture capture, Signal shortfall, int mostWeights, Signal correction)
    {
        SymbolRange usable = capture.Usable;
        double error = shortfall.Slice(usable).MeanPower();
        int count = usable.Length / BlockSymbols;
        int StartOf(int block) => usable.Start + (int)((long)usable.Length * block / count);
        SymbolRange[] blocks =
        [
            .. Enumerable.Range(0, count).Select(k => new SymbolRange(StartOf(k), StartOf(k + 1) - StartOf(k))),
        ];

        Course? Best(Regressor[] inputs)
        {
            NormalEquations[] parts = [.. blocks.Select(block => LeastSquares.Equations(inputs, shortfall, block))];
            double price = Price * error / usable.Length;
            int mostKnots = Math.Min(mostWeights / parts[0].Size, (usable.Length / LeastKnotSymbols) + 1);
            Course steady = Fit(parts, 1, price),
                best = steady;

            // One more knot may gain nothing where twice as many would, so two failures end the search.
            for (int knots = 2; knots <= Math.Min(mostKnots, (4 * best.Knots.Length) + 1); knots = (2 * knots) - 1)
            {
                Course course = Fit(parts, knots, price);
                best = course.Profit > best.Profit ? course : best;
            }

            return best.Profit - steady.Profit > Worth.LeastGain(error) ? best : null;
        }

        Regressor[] Inputs(int taps) => [.. capture.Channels.Select(channel => new Regressor(channel, taps))];
        int affordable = Math.Min(Math.Min(WantedTaps, capture.MostTaps), mostWeights / (2 * capture.Channels.Length));
        if (Best(Inputs(1)) is not { } flat)
        {
            return false;
        }

        Regressor[] filters = Inputs((affordable - 1) | 1);
        (Course chosen, Regressor[] used) =
            Best(filters) is { } filtered && filtered.Profit > flat.Profit ? (filtered, filters) : (flat, Inputs(1));
        Apply(chosen, used, usable, correction);
        return true;
    }

    private static void Apply(Course course, Regressor[] inputs, SymbolRange usable, Signal correction)
    {
        const int SteadySymbols = 256;
        for (int start = usable.Start; start < usable.End; start += SteadySymbols)
        {
            var run = new SymbolRange(start, Math.Min(SteadySymbols, usable.End - start));
            (int knot, double next) = Place(
                (start - usable.Start + (run.Length / 2.0)) / usable.Length,
                course.Knots.Length
            );
            Complex[] weights = [.. course.Knots[knot].Zip(course.Knots[knot + 1], (a, b) => a + (next * (b - a)))];
            foreach ((Regressor input, Complex[] taps) in inputs.Zip(LeastSquares.Split(inputs, weights)))
            {
                input.AddTo(correction, taps, run);
            }
        }
    }

    /// <summary>The knot before a place from 0 to 1, and the share of the one after it.</summary>
    private static (int Knot, double NextShare) Place(double place, int knots)
    {
        int knot = (int)(place * (knots - 1));
        return (knot, (place * (knots - 1)) - knot);
    }

    private static Course Fit(NormalEquations[] blocks, int knots, double price)
    {
        int size = blocks[0].Size;
        var whole = NormalEquations.Empty(knots * size);
        for (int block = 0; block < blocks.Length; block++)
        {
            (int knot, double next) = Place((block + 0.5) / blocks.Length, knots);
            double[] shares = knots == 1 ? [1] : [1 - next, next];
            for (int a = 0; a < shares.Length; a++)
            {
                for (int k = 0; k < size; k++)
                {
                    whole.Sums[((knot + a) * size) + k] += shares[a] / blocks.Length * blocks[block].Sums[k];
                }

                for (int b = 0; b <= a; b++)
                {
                    AddBlock(
                        whole,
                        (knot + a) * size,
                        (knot + b) * size,
                        blocks[block],
                        shares[a] * shares[b] / blocks.Length
                    );
                }
            }
        }

        Complex[] weights = whole.Solve();
        return new Course([.. weights.Chunk(size)], whole.Gain(weights) - (price * weights.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock(NormalEquations whole, int row, int column, NormalEquations block, double share)
    {
        for (int k = 0; k < block.Size; k++)
        {
            for (int l = 0; l < block.Size; l++)
            {
                whole.Gram[row + k][column + l] += share * block.At(k, l);
            }
        }
    }

    /// <param name="Profit">The fall in the error, less the weights' price.</param>
    private sealed record Course(Complex[][] Knots, double Profit);
}
