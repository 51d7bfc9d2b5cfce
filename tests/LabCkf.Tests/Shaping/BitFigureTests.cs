using CsCheck;
using LabCkf.Numerics;
using MathNet.Numerics;

namespace LabCkf.Tests;

public class BitFigureTests
{
    [Theory]
    [InlineData(4, 5)]
    [InlineData(16, 6)]
    [InlineData(16, 13)]
    public async Task Gray_qam_has_the_textbook_bit_error_rate(int order, double snrDb)
    {
        static double Tail(double x) => SpecialFunctions.Erfc(x / Math.Sqrt(2)) / 2;
        double gap = Math.Sqrt(3 * Math.Pow(10, snrDb / 10) / (order - 1));
        double expected = order == 4 ? Tail(gap) : ((3 * Tail(gap)) + (2 * Tail(3 * gap)) - Tail(5 * gap)) / 4;

        Score score = await Trainings.Awgn(snrDb).ScoreAsync(Qam.Create(order));

        Assert.Equal(expected, score.Plain.PreFecBer.Mean, 0.03 * expected);
        Assert.Equal(AwgnQuadrature.Gmi(Qam.Create(order), snrDb) / Math.Log2(order), score.Plain.Ngmi.Mean, 0.004);
        Assert.Null(score.PilotAided);
    }

    [Fact]
    public async Task Points_without_labels_have_no_bit_figures()
    {
        Rates rates = (await Trainings.Awgn(10).ScoreAsync(Ipm.Create(16), 2, 1000)).Plain;

        Assert.Equal([null, null, null], new[] { rates.Gmi, rates.Ngmi, rates.PreFecBer });
    }

    [Fact]
    public void Both_vector_widths_count_the_reference_bit_errors() =>
        Gen.Select(Gen.Int[2, 8], Gen.Int[0, 70], Gen.ULong)
            .SampleSeeded(60, (bits, length, seed) =>
            {
                (Constellation points, ushort[] sent, ReceivedFrame received) = NoisyPoints.Draw(
                    1 << bits,
                    length,
                    0.3,
                    seed
                );
                int[] labels = GrayLabels.ByColumns(points);
                long expected = HardDecisions.BitErrorsReference(points.Points, labels, sent, received.Samples);

                Assert.Equal(
                    expected,
                    HardDecisions.BitErrors<Lanes512>(points.Points, labels, sent, received.Samples)
                );
                Assert.Equal(
                    expected,
                    HardDecisions.BitErrors<LanesNative>(points.Points, labels, sent, received.Samples)
                );
            });

    [Fact]
    public void Pilots_lower_every_rate_and_no_other_metric()
    {
        var frame = new Frame(Qam.Create(4), new ushort[] { 0, 1, 2, 3 });
        (float[] i, float[] q) = frame.Modulate();
        var received = new ReceivedFrame([.. i.Select(value => value + 0.1f)], q) { DataShare = 0.75 };

        Rates rates = Evaluator.ScoreRun([frame], [received], new HalfBitDecoder()).Plain;

        double[] expected = [1.5, 1.125, 1.5, 1, 0, 10, 20];
        Assert.Equal(expected, StandardMetrics.All.Select(metric => Math.Round(rates[metric].Mean, 3)));
    }

    private sealed class HalfBitDecoder : IDecoder
    {
        public double CrossEntropyBits(ReadOnlySpan<ushort> symbols, ReceivedFrame received) => 0.5;
    }
}
