using System.Numerics;

namespace LabCkf.Dsp.Tests;

/// <summary>A carrier that the light did not hold would be a pilot with the true phase.</summary>
public sealed class MeanTests
{
    private static readonly Constellation Lopsided = Qam.Create(16).ToPoints().Select(x => x + 0.2).ToConstellation();
    private static readonly Complex Mean = Lopsided.Mean();

    [Theory]
    [InlineData(500e6, false, null, true)]
    [InlineData(2e5, false, null, true)]
    [InlineData(500e6, true, null, false)]
    [InlineData(500e6, true, "Dc", false)]
    [InlineData(0, true, null, false)]
    [InlineData(0, false, null, false)]
    [InlineData(0, false, "Dc", true)]
    public void Frames_have_a_mean_only_if_it_arrived(double offsetHz, bool acCoupled, string? stated, bool isKept)
    {
        Trial trial = Trial.Of(Frames(Lopsided));
        var link = new ReferenceLink
        {
            OffsetHz = offsetHz,
            AcCoupled = acCoupled,
            DcVolts = 0.03,
        };
        Upload sent = trial.Upload with { Coupling = stated is null ? null : Enum.Parse<Coupling>(stated) };

        Reception reception = new Receiver().Receive(link.Run(trial.Plan, sent), sent);

        Assert.InRange(CarrierOf(reception) - (isKept ? Mean.Magnitude : 0), -0.025, 0.025);
        Assert.InRange(trial.Measure(reception).SnrDb, 42, 100);
    }

    [Theory]
    [InlineData(0.05, 0, 0.05)]
    [InlineData(0, 0.3, 0)]
    [InlineData(-0.3, 0, 0)]
    public void A_leak_is_never_made_into_the_mean(double leakI, double leakQ, double kept)
    {
        var link = new ReferenceLink
        {
            OffsetHz = 500e6,
            AcCoupled = true,
            CarrierLeak = new(leakI, leakQ),
        };

        Reception reception = Trial.Of(Frames(Lopsided)).Accepted(link);

        Assert.InRange(CarrierOf(reception) - kept, -0.025, 0.025);
    }

    [Fact]
    public void QAM_with_an_offset_is_scored_as_the_QAM_that_arrives()
    {
        var link = new ReferenceLink
        {
            OffsetHz = 200e6,
            LinewidthHz = 100e3,
            SnrDb = 12,
            AcCoupled = true,
        };
        double lostPowerDb = 10 * Math.Log10(1 - Mean.Power());

        (Score qam, double qamSnrDb) = ScoreOf(Qam.Create(16), link);
        (Score offset, double offsetSnrDb) = ScoreOf(Lopsided, link with { SnrDb = link.SnrDb - lostPowerDb });

        Assert.Equal(qamSnrDb, offsetSnrDb, 0.05);
        Assert.Equal(qam.MiSlipFree.Mean, offset.MiSlipFree.Mean, 0.02);
        Assert.Equal(qam.PilotAided.Mi.Mean, offset.PilotAided.Mi.Mean, 0.02);
    }

    [Fact]
    public void On_an_AC_coupled_link_a_frame_neither_keeps_its_mean_nor_hands_it_to_its_neighbour()
    {
        Frame[] frames = [.. Frames(Lopsided)[..3], .. Frames(Qam.Create(16))[3..]];
        Trial trial = Trial.Of(frames);
        trial = trial with { Upload = new Transmitter().Shape(new(trial.Plan, frames, 1) { Coupling = Coupling.Ac }) };

        Reception reception = trial.Accepted(new ReferenceLink { OffsetHz = 200e6, AcCoupled = true });

        Assert.All(reception.Frames, frame => Assert.InRange(new Signal(frame.I, frame.Q).Mean().Magnitude, 0, 0.06));
        Assert.InRange(trial.Measure(reception).SnrDb, 42, 100);
    }

    private static Frame[] Frames(Constellation points) =>
        [.. Enumerable.Range(0, 6).Select(n => new Frame(points, SymbolSequences.Balanced(16, 2304, (ulong)n)))];

    private static double CarrierOf(Reception reception) =>
        reception.Frames.Aggregate(Complex.Zero, (sum, frame) => sum + new Signal(frame.I, frame.Q).Mean()).Magnitude
        / reception.Frames.Count;

    private static (Score Score, double SnrDb) ScoreOf(Constellation points, ReferenceLink link)
    {
        Frame[] frames = Frames(points);
        Reception reception = Trial.Of(frames).Accepted(link);
        ICarrierRecovery recovery = new BlindPhaseSearch(new() { WindowSymbols = 40 });
        ReceivedFrame[] received =
        [
            .. frames.Zip(reception.Frames, (sent, frame) => recovery.RecoverAsArrived(sent, frame, isTest: true)),
        ];
        return (Evaluator.ScoreRun(frames, received, decoder: null), reception.Link.SnrDb);
    }
}
