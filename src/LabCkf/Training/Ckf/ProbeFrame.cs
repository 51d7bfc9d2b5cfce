using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>A probe's received frame, moved onto the centre constellation and with its false locks set apart.</summary>
/// <remarks>
/// Each sample keeps its error y − x but takes the centre's point for x. The probes' losses then differ only by what the channel did
/// differently, while the receiver's own share of the slope can be had exactly.
/// </remarks>
internal sealed class ProbeFrame
{
    // A false lock is a run of this many symbols of which at least three are far off their points, and which is turned as a whole.
    private const int RunSymbols = 8;

    private readonly byte[] _symbols;
    private readonly float[] _i, _q;

    /// <param name="noiseVariance">σ² without phase errors, from <see cref="RadialVariance"/>.</param>
    public ProbeFrame(Frame sent, ReceivedFrame received, Constellation centre, double noiseVariance)
    {
        int length = received.Length, edge = length / 32, locked = 0, astray = length;
        (_symbols, _i, _q) = (new byte[length], GC.AllocateUninitializedArray<float>(length), GC.AllocateUninitializedArray<float>(length));
        ReadOnlySpan<byte> symbols = sent.Symbols.Span;
        ReadOnlySpan<float> sentI = sent.Constellation.I, sentQ = sent.Constellation.Q, centreI = centre.I, centreQ = centre.Q;
        bool[] isAstray = FindFalseLocks(sent, received, noiseVariance);
        double lockedEnergy = 0, astrayEnergy = 0;

        // A windowed receiver is worse near a frame's ends than on a real link, so they are left out.
        for (int n = edge; n < length - edge; n++)
        {
            byte point = symbols[n];
            float errorI = received.I[n] - sentI[point], errorQ = received.Q[n] - sentQ[point];
            int place;
            if (isAstray[n])
            {
                place = --astray;
                astrayEnergy += (errorI * errorI) + (errorQ * errorQ);
            }
            else
            {
                place = locked++;
                lockedEnergy += (errorI * errorI) + (errorQ * errorQ);
            }

            (_symbols[place], _i[place], _q[place]) = (point, centreI[point] + errorI, centreQ[point] + errorQ);
        }

        (Locked, Astray, LockedEnergy) = (..locked, astray..length, lockedEnergy);
        (LockedSymbols, Symbols) = (locked, length - (2 * edge));
        AstrayEnergy = Math.Max(0, astrayEnergy - ((length - astray) * noiseVariance));
    }

    /// <summary>The symbols outside false locks.</summary>
    public Range Locked { get; }

    /// <summary>The symbols inside false locks.</summary>
    public Range Astray { get; }

    public int LockedSymbols { get; }

    public int Symbols { get; }

    /// <summary>Σ |y − x|² outside false locks.</summary>
    public double LockedEnergy { get; }

    /// <summary>What false locks add to Σ |y − x|².</summary>
    public double AstrayEnergy { get; }

    /// <summary>2·mean (|y| − |x|)², which no error of phase can raise.</summary>
    public static double RadialVariance(Frame sent, ReceivedFrame received)
    {
        const int EnoughSymbols = 256;
        ReadOnlySpan<byte> symbols = sent.Symbols.Span[..Math.Min(EnoughSymbols, received.Length)];
        ReadOnlySpan<float> i = sent.Constellation.I, q = sent.Constellation.Q;
        double sum = 0;
        for (int n = 0; n < symbols.Length; n++)
        {
            float error = MathF.Sqrt((received.I[n] * received.I[n]) + (received.Q[n] * received.Q[n])) - MathF.Sqrt((i[symbols[n]] * i[symbols[n]]) + (q[symbols[n]] * q[symbols[n]]));
            sum += error * error;
        }

        return 2 * sum / symbols.Length;
    }

    public ReadOnlySpan<byte> SymbolsIn(Range part) => _symbols.AsSpan(part);

    public PointSet SamplesIn(Range part) => new(_i.AsSpan(part), _q.AsSpan(part));

    private static bool[] FindFalseLocks(Frame sent, ReceivedFrame received, double noiseVariance)
    {
        ReadOnlySpan<byte> symbols = sent.Symbols.Span;
        ReadOnlySpan<float> i = sent.Constellation.I, q = sent.Constellation.Q;
        float noiseLimit = (float)(7 * noiseVariance), turnLimit = (float)Math.Pow(RotationAmbiguity.LeastTurnRad, 2);
        bool[] isAstray = new bool[symbols.Length];
        int last = -RunSymbols, lastButOne = -RunSymbols;
        for (int n = 0; n < symbols.Length; n++)
        {
            float x = i[symbols[n]], y = q[symbols[n]], errorI = received.I[n] - x, errorQ = received.Q[n] - y;
            if ((errorI * errorI) + (errorQ * errorQ) > noiseLimit + (turnLimit * ((x * x) + (y * y))))
            {
                if (n - lastButOne < RunSymbols && IsTurned(sent, received, lastButOne, n + 1))
                {
                    isAstray.AsSpan(lastButOne..(n + 1)).Fill(true);
                }

                (lastButOne, last) = (last, n);
            }
        }

        return isAstray;
    }

    private static bool IsTurned(Frame sent, ReceivedFrame received, int first, int end)
    {
        Complex correlation = 0;
        for (int n = first; n < end; n++)
        {
            correlation += new Complex(received.I[n], received.Q[n]) * Complex.Conjugate(sent.Constellation[sent.Symbols.Span[n]]);
        }

        return correlation.Real < Math.Cos(RotationAmbiguity.LeastTurnRad) * correlation.Magnitude;
    }
}
