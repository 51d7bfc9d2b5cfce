using System.Numerics;

namespace LabCkf.Dsp.Tests;

/// <summary>Frames shaped for an AWG, ready to go through a link.</summary>
internal sealed record Trial(UploadPlan Plan, IReadOnlyList<Frame> Frames, Upload Upload)
{
    public static readonly WaveformLimits M8195A = new([new(53.76e9, 65e9)], 128, 128, 262144);

    /// <summary>A loop of 15360 symbols, which keeps the reference link quick.</summary>
    public static readonly WaveformLimits SmallAwg = M8195A with { MaxSamples = 26112 };

    public static readonly SignalFormat Format = new(32e9);

    public static Frame[] QamFrames(int count, int symbols, ulong seed = 1, int order = 64) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(frame => new Frame(
                    Qam.Create(order),
                    SymbolSequences.Uniform(order, symbols, (seed * 1000) + (ulong)frame)
                )),
        ];

    public static Trial Of(
        IReadOnlyList<Frame> frames = null,
        SignalFormat format = null,
        WaveformLimits awg = null,
        double scopeRateHz = 80e9,
        ulong seed = 1
    )
    {
        var plan = new UploadPlan(format ?? Format, awg ?? SmallAwg, new CaptureLimits(scopeRateHz, 1 << 24));
        frames ??= QamFrames(6, 2048, seed);
        return new Trial(plan, frames, new Transmitter().Shape(new(plan, frames, seed)));
    }

    public Reception Through(ReferenceLink link) => new Receiver().Receive(link.Run(Plan, Upload), Upload);

    public Reception Accepted(ReferenceLink link)
    {
        Reception reception = Through(link);
        Assert.True(reception.Accepted, reception.Rejection?.Message);
        return reception;
    }

    /// <summary>The SNR and the gain of the frames themselves, with one phase taken off each run of symbols.</summary>
    public (double SnrDb, double Gain) Measure(Reception reception, int runSymbols = 128)
    {
        double match = 0,
            sentEnergy = 0,
            receivedEnergy = 0,
            freedoms = 0;
        foreach ((Frame frame, ReceivedFrame received) in Frames.Zip(reception.Frames))
        {
            Assert.Equal(frame.Symbols.Length, received.Length);
            (float[] i, float[] q) = frame.Modulate();
            for (int start = 0; start < i.Length; start += runSymbols)
            {
                Complex sum = 0;
                for (int n = start; n < Math.Min(i.Length, start + runSymbols); n++)
                {
                    Complex x = new Complex(i[n], q[n]) - received.LostMean,
                        y = new(received.I[n], received.Q[n]);
                    sum += y * Complex.Conjugate(x);
                    sentEnergy += (x * Complex.Conjugate(x)).Real;
                    receivedEnergy += (y * Complex.Conjugate(y)).Real;
                    freedoms++;
                }

                // The phase that is taken off uses up one real degree of freedom.
                match += sum.Magnitude;
                freedoms -= 0.5;
            }
        }

        return (-10 * Math.Log10((sentEnergy + receivedEnergy - (2 * match)) / freedoms), match / sentEnergy);
    }
}
