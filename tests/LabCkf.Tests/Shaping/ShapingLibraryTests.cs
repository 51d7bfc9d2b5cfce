using System.Numerics;
using LabCkf.Api;
using LibraryExamples;

namespace LabCkf.Tests;

public class ShapingLibraryTests
{
    [Fact]
    public async Task The_library_trains_for_gmi_under_constraints_as_the_command_does()
    {
        Constellation expected = await Trainings
            .Create(Trainings.Awgn(8), 16, gmi: true, new Constraints { Symmetry = 2, MaxPaprDb = 2 })
            .RunAsync(5);
        await using Link link = SimulatedLinks.Awgn(8);

        TrainingResult result = await new Training
        {
            Order = 16,
            Iterations = 5,
            MaximiseGmi = true,
            Symmetry = 2,
            MaxPaprDb = 2,
        }.RunAsync(link);
        MeasuredRate rate = await link.ScoreAsync(result.Points, runs: 4, labels: result.Labels);

        Assert.Equal(expected.ToPoints(), result.Points);
        Assert.Equal(expected.Labels, result.Labels);
        Assert.Equal(AwgnQuadrature.Gmi(expected, 8), rate.GmiBits.Value, 0.01);
        Assert.Equal(rate.GmiBits.Value / 4, rate.Ngmi.Value, 1e-12);
    }

    [Fact]
    public async Task A_score_through_phase_search_has_its_pilot_aided_twin()
    {
        MeasuredRate rate = await SimulatedLinks
            .Bps(40, 40)
            .ScoreAsync(Qam.Create(16).ToPoints(), runs: 1, symbols: 6400, labels: Qam.Create(16).Labels);

        Assert.Equal(4 * 63 / 64.0, rate.PilotAided.GmiBits.Value, 1e-4);
        Assert.Equal(0, rate.PilotAided.PreFecBer);
    }

    [Fact]
    public async Task A_users_link_is_told_of_the_symmetry()
    {
        int told = 0;
        await using Link link = Link.Simulated(frame =>
        {
            told = frame.Symmetry;
            return OwnChannel.Propagate(frame);
        });

        await new Training
        {
            Order = 8,
            Iterations = 1,
            Symmetry = 4,
        }.RunAsync(link);

        Assert.Equal(4, told);
    }

    [Fact]
    public async Task What_cannot_be_honoured_is_refused()
    {
        Complex[] lopsided = [1, 2, -1, Complex.ImaginaryOne];
        (Training Training, string Saying)[] cases =
        [
            (new() { Order = 12, MaximiseGmi = true }, "no power of two"),
            (new() { MaximiseGmi = true, Loss = new OwnLoss() }, "Leave Loss unset"),
            (new() { Symmetry = 2, Model = new OwnModel() }, "A Model decides the shape"),
            (new() { Symmetry = 3 }, "cannot be 3"),
            (new() { Symmetry = 0 }, "from 1 to 4"),
            (new() { Order = 6, Symmetry = 4 }, "multiple of 4"),
            (new() { MaxPaprDb = double.NaN }, "from 0 to 24"),
            (new() { Start = lopsided, Symmetry = 2 }, "does not map onto itself"),
            (new() { StartLabels = [0, 1, 2, 3] }, "Set that too"),
            (new() { Start = lopsided, StartLabels = [0, 1, 1, 3] }, "exactly once"),
        ];
        foreach ((Training training, string saying) in cases)
        {
            Assert.Contains(
                saying,
                (
                    await Assert.ThrowsAnyAsync<ArgumentException>(() => training.RunAsync(SimulatedLinks.Awgn(10)))
                ).Message,
                StringComparison.Ordinal
            );
        }
    }
}
