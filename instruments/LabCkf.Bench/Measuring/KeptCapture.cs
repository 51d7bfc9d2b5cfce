using System.Numerics;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Bench;

/// <summary>
/// Part of an accepted capture, as it was before phase recovery, from which other constellations can be scored at no
/// cost in uploads.
/// </summary>
internal sealed class KeptCapture
{
    private const int MostSymbols = 64_000;
    private const int PhaseWindowSymbols = 65;

    private readonly (Frame Sent, ReceivedFrame Equalised)[] _frames;
    private readonly ICarrierRecovery _recovery;

    /// <param name="equalised">Copied, since phase recovery goes on to overwrite them.</param>
    public KeptCapture(
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> equalised,
        LinkReport? link,
        ICarrierRecovery recovery
    )
    {
        (Link, _recovery) = (link, recovery);
        _frames =
        [
            .. sent.Zip(equalised)
                .Take(Math.Max(1, MostSymbols / sent[0].Symbols.Length))
                .Select(pair => (pair.First, pair.Second.Copy())),
        ];
    }

    public LinkReport? Link { get; }

    /// <summary>Whether other points would have arrived without their mean.</summary>
    public bool BlocksMean { get; init; }

    /// <summary>The first frame, as the trainer got it.</summary>
    public (Frame Sent, ReceivedFrame Received) First =>
        (_frames[0].Sent, _recovery.RecoverAsArrived(_frames[0].Sent, _frames[0].Equalised.Copy(), isTest: false));

    /// <summary>What other points would have scored in this capture's own carrier phase and noise.</summary>
    /// <remarks>
    /// <code>z′ = z + (x′ − x)·e^(jφ)</code> with φ = arg Σ z·x* about each symbol, and then phase recovery as in a
    /// test.
    /// The noise is taken to be the same for any points, so distortion that depends on them is carried over as it was.
    /// </remarks>
    public Score Replay(Constellation points)
    {
        ReadOnlyMemory<ushort> Symbols(Frame sent, int number) =>
            (points.Probabilities ?? sent.Constellation.Probabilities) is null
                ? sent.Symbols
                : SymbolSequences.Balanced(points, sent.Symbols.Length, (ulong)number);
        Frame[] frames = [.. _frames.Select((pair, number) => new Frame(points, Symbols(pair.Sent, number)))];
        var received = new ReceivedFrame[frames.Length];
        Parallel.For(0, frames.Length, n => received[n] = Substitute(_frames[n].Sent, _frames[n].Equalised, frames[n]));
        return Evaluator.ScoreRun(frames, received, decoder: null);
    }

    private ReceivedFrame Substitute(Frame sent, ReceivedFrame equalised, Frame instead)
    {
        (float[] oldI, float[] oldQ) = _recovery.OnLine(sent, BlocksMean).Modulate();
        (float[] i, float[] q) = _recovery.OnLine(instead, BlocksMean).Modulate();
        Complex lostMean = BlocksMean ? instead.Constellation.Mean() : 0;
        new Signal(oldI, oldQ).Add(-equalised.LostMean);
        new Signal(i, q).Add(-lostMean);
        float[] phaseRad = KnownPhase.EstimateRad(equalised.Samples, new PointSet(oldI, oldQ), PhaseWindowSymbols);

        Signal change = new Signal(i, q).Subtract(new Signal(oldI, oldQ));
        Rotation.Apply(phaseRad, 1 / MathF.Tau, i, q);
        change.Add(new Signal(equalised.I, equalised.Q));
        return _recovery.RecoverAsArrived(instead, new ReceivedFrame(i, q) { LostMean = lostMean }, isTest: true);
    }
}
