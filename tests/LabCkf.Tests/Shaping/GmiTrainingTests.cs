using CsCheck;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class GmiTrainingTests
{
    [Fact]
    public async Task At_15_dB_64_points_pass_4_78_where_gray_qam_has_4_68()
    {
        Constellation trained = await Trainings.Create(Trainings.Awgn(15), 64, gmi: true).RunAsync(50);

        Assert.InRange(AwgnQuadrature.Gmi(trained, 15), 4.78, 4.81);
    }

    [Fact]
    public async Task Training_mends_counting_labels_which_no_step_could()
    {
        Constellation counting = Qam.Create(16).WithLabels([.. Enumerable.Range(0, 16)]);
        double gray = AwgnQuadrature.Gmi(Qam.Create(16), 10);

        Constellation trained = await Trainings.Create(Trainings.Awgn(10), 16, gmi: true, start: counting).RunAsync(15);

        Assert.True(AwgnQuadrature.Gmi(counting, 10) < gray - 0.2);
        Assert.NotEqual(counting.Labels, trained.Labels);
        Assert.True(AwgnQuadrature.Gmi(trained, 10) > gray);
    }

    [Fact]
    public void Swaps_raise_the_true_gmi_of_random_labels_and_leave_a_gray_code_alone() =>
        Gen.Select(SeededSampling.Between(4, 13), Gen.ULong)
            .SampleSeeded(8, (snrDb, seed) =>
            {
                var random = new SeededRandom(seed);
                Constellation gray = Qam.Create(16),
                    shuffled = gray.WithLabels([.. gray.Labels.OrderBy(_ => random.NextDouble())]);
                var frame = new Frame(gray, SymbolSequences.Balanced(16, 768, seed));
                (float[] i, float[] q) = frame.Modulate();
                double variance = Math.Pow(10, -snrDb / 10);
                GaussianNoise.Add(seed, (float)Math.Sqrt(variance / 2), i, q);
                int[] Improved(Constellation points) =>
                    new LabelSwaps(points, frame.Symbols.Span, new PointSet(i, q), variance).Improve();

                Assert.Equal(gray.Labels, Improved(gray));
                Assert.True(
                    AwgnQuadrature.Gmi(gray.WithLabels(Improved(shuffled)), snrDb)
                        > AwgnQuadrature.Gmi(shuffled, snrDb) + 0.1
                );
            });

    [Fact]
    public async Task A_few_iterations_from_a_trained_start_do_not_spoil_it()
    {
        Constellation start = await Trainings.Create(Trainings.Awgn(10), 16, gmi: true).RunAsync(40);

        Constellation again = await Trainings
            .Create(Trainings.Awgn(10), 16, gmi: true, start: start, seed: 2)
            .RunAsync(3);

        Assert.Equal(AwgnQuadrature.Gmi(start, 10), AwgnQuadrature.Gmi(again, 10), 0.001);
    }
}
