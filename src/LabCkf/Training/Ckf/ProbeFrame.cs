using System.Numerics;
using System.Runtime.CompilerServices;
using LabCkf.Numerics;
using static LabCkf.CkfConstants.FalseLocks;

namespace LabCkf;

/// <summary>A probe's received frame, with its false locks set apart.</summary>
internal sealed class ProbeFrame
{
    private readonly Frame _sent;
    private readonly ReceivedFrame _received;
    private readonly bool[] _isFalseLock;

    // The symbols left out at each end.
    private readonly int _edge;

    /// <param name="noiseVariance">σ² without phase errors, from <see cref="RadialVariance"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ProbeFrame(Frame sent, ReceivedFrame received, double noiseVariance)
    {
        (_sent, _received) = (sent, received);
        _edge = received.Length / EdgeParts;
        _isFalseLock = FindFalseLocks(sent, received, noiseVariance);
        Symbols = received.Length - (2 * _edge);
        ReadOnlySpan<ushort> symbols = sent.Symbols.Span;
        PointSet points = sent.Constellation.Points;
        int falselyLocked = _isFalseLock.AsSpan(_edge, Symbols).Count(true);
        double falseLockEnergy = 0;
        for (int n = _edge; falselyLocked > 0 && n < _edge + Symbols; n++)
        {
            falseLockEnergy += _isFalseLock[n] ? points.SquaredDistance(symbols[n], received.I[n], received.Q[n]) : 0;
        }

        LockedSymbols = Symbols - falselyLocked;
        LockedEnergy = Math.Max(
            0,
            Likelihood.SquaredError(points, symbols.Slice(_edge, Symbols), received.Samples.Slice(_edge, Symbols))
                - falseLockEnergy
        );
        FalseLockEnergy = Math.Max(0, falseLockEnergy - (falselyLocked * noiseVariance));
    }

    /// <summary>The symbols outside false locks.</summary>
    public int LockedSymbols { get; }

    public int Symbols { get; }

    /// <summary>Σ |y − x|² outside false locks.</summary>
    public double LockedEnergy { get; }

    /// <summary>What false locks add to Σ |y − x|².</summary>
    public double FalseLockEnergy { get; }

    /// <summary>2·mean (|y| − |x|)², which no error of phase can raise.</summary>
    public static double RadialVariance(Frame sent, ReceivedFrame received)
    {
        const int EnoughSymbols = 256;
        ReadOnlySpan<ushort> symbols = sent.Symbols.Span[..Math.Min(EnoughSymbols, received.Length)];
        ReadOnlySpan<float> i = sent.Constellation.I,
            q = sent.Constellation.Q;
        double sum = 0;
        for (int n = 0; n < symbols.Length; n++)
        {
            float error =
                MathF.Sqrt((received.I[n] * received.I[n]) + (received.Q[n] * received.Q[n]))
                - MathF.Sqrt((i[symbols[n]] * i[symbols[n]]) + (q[symbols[n]] * q[symbols[n]]));
            sum += error * error;
        }

        return 2 * sum / symbols.Length;
    }

    /// <summary>
    /// Writes the samples as if <paramref name="centre"/> had been sent: the locked ones first, then the falsely
    /// locked.
    /// </summary>
    /// <remarks>
    /// Each keeps its error y − x but takes the centre's point for x. The probes' losses then differ only by what the
    /// channel did differently, while the receiver's own share of the gradient can be had exactly.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveOnto(Constellation centre, Span<ushort> symbols, Span<float> i, Span<float> q)
    {
        ReadOnlySpan<ushort> sent = _sent.Symbols.Span;
        ReadOnlySpan<float> sentI = _sent.Constellation.I,
            sentQ = _sent.Constellation.Q,
            centreI = centre.I,
            centreQ = centre.Q,
            receivedI = _received.I,
            receivedQ = _received.Q;
        for (int n = _edge, end = _edge + Symbols, locked = 0, falselyLocked = LockedSymbols; n < end; )
        {
            // A whole run of one kind at a time.
            int length = _isFalseLock.AsSpan(n..end).IndexOf(!_isFalseLock[n]) is >= 0 and int run ? run : end - n;
            ref int place = ref _isFalseLock[n] ? ref falselyLocked : ref locked;
            ReadOnlySpan<ushort> points = sent.Slice(n, length);
            points.CopyTo(symbols[place..]);
            Move(points, receivedI[n..], sentI, centreI, i[place..]);
            Move(points, receivedQ[n..], sentQ, centreQ, q[place..]);
            place += length;
            n += length;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Move(
        ReadOnlySpan<ushort> points,
        ReadOnlySpan<float> received,
        ReadOnlySpan<float> from,
        ReadOnlySpan<float> to,
        Span<float> moved
    )
    {
        for (int n = 0; n < points.Length; n++)
        {
            ushort point = points[n];
            moved[n] = received[n] - from[point] + to[point];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool[] FindFalseLocks(Frame sent, ReceivedFrame received, double noiseVariance)
    {
        ReadOnlySpan<ushort> symbols = sent.Symbols.Span;
        ReadOnlySpan<float> i = sent.Constellation.I,
            q = sent.Constellation.Q;
        float noiseLimit = (float)(OutlierVariances * noiseVariance),
            turnLimit = (float)Math.Pow(LeastTurnRad, 2);
        bool[] isFalseLock = new bool[symbols.Length];
        int last = -RunSymbols,
            lastButOne = -RunSymbols;
        for (int n = 0; n < symbols.Length; n++)
        {
            float x = i[symbols[n]],
                y = q[symbols[n]],
                errorI = received.I[n] - x,
                errorQ = received.Q[n] - y;
            if ((errorI * errorI) + (errorQ * errorQ) > noiseLimit + (turnLimit * ((x * x) + (y * y))))
            {
                if (n - lastButOne < RunSymbols && IsTurned(sent, received, lastButOne, n + 1))
                {
                    isFalseLock.AsSpan(lastButOne..(n + 1)).Fill(true);
                }

                (lastButOne, last) = (last, n);
            }
        }

        return isFalseLock;
    }

    private static bool IsTurned(Frame sent, ReceivedFrame received, int first, int end)
    {
        Complex correlation = 0;
        for (int n = first; n < end; n++)
        {
            correlation +=
                new Complex(received.I[n], received.Q[n]) * Complex.Conjugate(sent.Constellation[sent.Symbols.Span[n]]);
        }

        return correlation.Real < Math.Cos(LeastTurnRad) * correlation.Magnitude;
    }
}
