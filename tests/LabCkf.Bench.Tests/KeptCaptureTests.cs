using System.Numerics;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Bench.Tests;

public sealed class KeptCaptureTests
{
    private const int Symbols = 16_000;
    private static readonly ICarrierRecovery Recovery = new BlindPhaseSearch(new());

    // IPM's points lie nowhere near QAM's of the same index, which is the hardest case for a replay.
    [Theory]
    [InlineData(15, 1)]
    [InlineData(20, 2)]
    public void QAM_replayed_through_another_constellations_capture_scores_as_if_it_had_been_sent(
        double snrDb,
        ulong seed
    )
    {
        ushort[] symbols = SymbolSequences.Uniform(64, Symbols, seed);
        (Frame ipm, Frame qam) = (new Frame(Ipm.Create(64), symbols), new Frame(Qam.Create(64), symbols));
        ReceivedFrame direct = Send(qam, snrDb, seed);
        Score truth = Evaluator.ScoreRun([qam], [Recovery.Recover(qam, direct, isTest: true)], decoder: null);

        Score replayed = new KeptCapture([ipm], [Send(ipm, snrDb, seed)], link: null, Recovery).Replay(
            qam.Constellation
        );

        Assert.Equal(truth.MiSlipFree.Mean, replayed.MiSlipFree.Mean, 0.05);
    }

    /// <summary>A 100 kHz linewidth at 32 GBd, and white noise.</summary>
    private static ReceivedFrame Send(Frame frame, double snrDb, ulong seed)
    {
        var random = new SeededRandom(seed + 100);
        Complex Gaussian() =>
            Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());
        (float[] i, float[] q) = frame.Modulate();
        double phaseRad = 1;
        for (int n = 0; n < i.Length; n++)
        {
            phaseRad += Math.Sqrt(2 * Math.Tau * 100e3 / 32e9) * Gaussian().Real;
            Complex sample =
                (new Complex(i[n], q[n]) * Complex.FromPolarCoordinates(1, phaseRad))
                + (Math.Pow(10, -snrDb / 20) * Gaussian());
            (i[n], q[n]) = ((float)sample.Real, (float)sample.Imaginary);
        }

        return new ReceivedFrame(i, q);
    }
}
