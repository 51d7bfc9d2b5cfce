using System.Numerics;
using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// The carrier's phase along a capture, from the known symbols. It serves the estimates, and is put back before the
/// output.
/// </summary>
internal sealed class CarrierPhase
{
    public const int BlockSymbols = 16;
    private const int MostTrialBlocks = 2048;
    private static readonly double[] Memories = [0.03, 0.2, 0.4, 0.6, 0.75, 0.87, 0.94, 0.97];

    private readonly Complex[] _blocks;
    private readonly double[] _turns;
    private readonly SymbolRange _trusted;
    private readonly LineFit _trend = new();

    /// <param name="usable">The symbols that count towards the trend and the linewidth.</param>
    public CarrierPhase(Signal received, Signal sent, SymbolRange usable)
    {
        _blocks = SumBlocks(received, sent);
        _trusted = new SymbolRange(usable.Start / BlockSymbols, usable.Length / BlockSymbols);
        Complex[] trial = _blocks[_trusted.Start..Math.Min(_trusted.End, MostTrialBlocks)];
        _turns = Smooth(_blocks, Memories.MaxBy(memory => Agreement(trial, memory)));
        for (int block = _trusted.Start; block < _trusted.End; block++)
        {
            _trend.Add(block, _turns[block]);
        }
    }

    /// <summary>The frequency offset that was still there.</summary>
    public double TurnsPerSymbol => _trend.Slope / BlockSymbols;

    /// <summary>z ← z·exp(jφ) for a sign of 1, and z·exp(−jφ) for −1.</summary>
    public Signal Turn(Signal signal, int sign) => Turn(signal, sign, _turns);

    /// <summary>Puts back the phase, less its steady drift.</summary>
    /// <param name="equaliserTurns">The constant phase that the equaliser took off.</param>
    public Signal Restore(Signal signal, double equaliserTurns) =>
        Turn(signal, 1, [.. _turns.Select((turns, block) => equaliserTurns + turns - (_trend.Slope * block))]);

    /// <summary>The phase of each usable block in radians, unsmoothed and less the steady drift.</summary>
    public double[] BlockPhases()
    {
        double[] phases = new double[_trusted.Length];
        for (int k = 0, block = _trusted.Start; k < phases.Length; k++, block++)
        {
            double turns = _blocks[block].Phase / Math.Tau;
            phases[k] = Math.Tau * (turns + Math.Round(_turns[block] - turns) - _trend.At(block));
        }

        return phases;
    }

    /// <summary>
    /// Whether the carrier, with the offset taken off earlier, turned enough for a mirror image from each end to look
    /// different.
    /// </summary>
    public bool Turned(double removedTurnsPerSymbol)
    {
        double turnsPerSymbol = removedTurnsPerSymbol + TurnsPerSymbol;
        Complex mean = 0;
        for (int block = _trusted.Start; block < _trusted.End && Math.Abs(turnsPerSymbol) < 1e-3; block++)
        {
            mean += Complex.FromPolarCoordinates(
                1.0 / _trusted.Length,
                2 * Math.Tau * (_turns[block] + (removedTurnsPerSymbol * BlockSymbols * block))
            );
        }

        return mean.Magnitude < 0.1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[] SumBlocks(Signal received, Signal sent)
    {
        ReadOnlySpan<float> yI = received.I,
            yQ = received.Q,
            xI = sent.I,
            xQ = sent.Q;
        var blocks = new Complex[received.Length / BlockSymbols];
        for (int block = 0; block < blocks.Length; block++)
        {
            float real = 0,
                imaginary = 0;
            for (int n = block * BlockSymbols; n < (block + 1) * BlockSymbols; n++)
            {
                real += (yI[n] * xI[n]) + (yQ[n] * xQ[n]);
                imaginary += (yQ[n] * xI[n]) - (yI[n] * xQ[n]);
            }

            blocks[block] = new Complex(real, imaginary);
        }

        return blocks;
    }

    /// <summary>
    /// For each block, the sum of all the others, fading by <paramref name="memory"/> a block: the best smoother for a
    /// random walk.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[] Neighbours(Complex[] blocks, double memory)
    {
        var sums = new Complex[blocks.Length];
        Complex before = 0,
            after = 0;
        for (int up = 0, down = blocks.Length - 1; down >= 0; up++, down--)
        {
            sums[up] += before;
            sums[down] += after;
            before = memory * (before + blocks[up]);
            after = memory * (after + blocks[down]);
        }

        return sums;
    }

    /// <summary>
    /// How well each block's phase is foretold by the others. This picks the smoothing without knowing the SNR or the
    /// linewidth.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Agreement(Complex[] blocks, double memory)
    {
        Complex[] others = Neighbours(blocks, memory);
        double sum = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            sum += (blocks[block] * Complex.Conjugate(others[block])).Real / Math.Sqrt(others[block].Power() + 1e-30);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Smooth(Complex[] blocks, double memory)
    {
        Complex[] others = Neighbours(blocks, memory);
        double[] turns = new double[blocks.Length];
        double previous = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            double wrapped = (blocks[block] + others[block]).Phase / Math.Tau;
            turns[block] = previous = wrapped + Math.Round(previous - wrapped);
        }

        return turns;
    }

    /// <summary>The angle runs straight from one block's centre to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Signal Turn(Signal signal, int sign, double[] blockTurns)
    {
        using var scratch = new Scratch();
        Span<float> turns = scratch.Floats(signal.Length).Span;
        for (int block = -1, n = 0; n < turns.Length; block++)
        {
            double from = blockTurns[Math.Clamp(block, 0, blockTurns.Length - 1)],
                to = blockTurns[Math.Min(block + 1, blockTurns.Length - 1)];
            float step = (float)(to - from) / BlockSymbols,
                angle = (float)(from - Math.Round(from)) + (step / 2);
            for (
                int end = Math.Min(turns.Length, ((block + 1) * BlockSymbols) + (BlockSymbols / 2));
                n < end;
                n++, angle += step
            )
            {
                turns[n] = angle;
            }
        }

        Rotation.Apply(turns, sign, signal.I, signal.Q);
        return signal;
    }
}
