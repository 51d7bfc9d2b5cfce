using LabCkf.Channels;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class DescentGradientTests
{
    // Irregular, so that every coordinate has a gradient worth finding.
    private static readonly Constellation Points = new([
        1,
        0.2,
        0.5,
        0.9,
        -0.3,
        0.6,
        -1.1,
        -0.1,
        -0.2,
        -0.8,
        0.3,
        -0.4,
    ]);

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Backprop_matches_finite_differences_through_normalisation_channel_and_receiver(
        bool nonlinear,
        bool network
    )
    {
        IChannel channel = nonlinear
            ? new NlpnChannel(new NlpnSettings { LaunchPowerDbm = 4, NoiseFigureDb = 18 })
            : new AwgnChannel(new AwgnSettings { SnrDb = 8 });
        var receiver = new TrainingReceiver(network ? ReceiverKind.Network : ReceiverKind.Gaussian);
        var frame = new Frame(Points, SymbolSequences.Balanced(Points.Order, 3000, seed: 1));
        receiver.Learn([frame], [channel.Forward(frame, seed: 3)], seed: 4);

        double[] gradient = BackpropTrainer.Differentiate(receiver, frame, channel.Forward(frame, seed: 2)).Gradient;

        AssertAlong(
            Gradients(moved =>
                receiver.CrossEntropiesBits(
                    [frame with { Constellation = moved }],
                    [channel.Forward(frame with { Constellation = moved }, seed: 2)]
                )[0]
            ),
            gradient,
            0.01
        );
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.0)]
    [InlineData(1.0)]
    public async Task A_policy_gradient_estimates_the_gradient_of_the_mutual_information(double? sharedCredit)
    {
        const double SnrDb = 8,
            Sigma = 0.04;
        var random = new SeededRandom(1);
        ushort[] symbols = SymbolSequences.Balanced(Points.Order, 600, seed: 1);
        IPolicyDraw draw = sharedCredit is double share
            ? new FramePolicyDraw(Points, symbols, pairs: 2000, Sigma, share, random)
            : new SymbolPolicyDraw(Points, symbols, pairs: 2000, Sigma, random);
        IReadOnlyList<ReceivedFrame> received = await new AwgnChannel(new AwgnSettings { SnrDb = SnrDb }).SendAllAsync(
            new ChannelQuery(draw.Frames, 2),
            CancellationToken.None
        );
        ReceiverLoss loss = new TrainingReceiver(ReceiverKind.Gaussian).Loss(
            Points,
            draw.Frames,
            received,
            withSampleGradient: false
        );

        draw.AddGradient(loss.SymbolCostsBits, loss.AlphabetGradient);

        AssertAlong(
            Gradients(moved => -AwgnQuadrature.Mi(moved, SnrDb)),
            [.. loss.AlphabetGradient.Select(sum => sum / loss.SymbolCostsBits.Length)],
            0.25
        );
    }

    [Fact]
    public void Exploring_each_symbol_keeps_the_launch_power()
    {
        var draw = new SymbolPolicyDraw(
            Points,
            SymbolSequences.Balanced(Points.Order, 60_000, seed: 1),
            pairs: 1,
            sigma: 0.3,
            new SeededRandom(1)
        );

        Assert.All(draw.Frames.Select(frame => frame.Modulate()), sent =>
            Assert.Equal(1, sent.I.Zip(sent.Q, (i, q) => (i * i) + (q * q)).Average(), 0.01)
        );
    }

    [Fact]
    public void Adam_takes_the_steps_worked_out_by_hand()
    {
        var adam = new Adam(2);
        double[] first = [3, -0.01],
            second = [1, 0];

        adam.Normalise(first);
        adam.Normalise(second);

        // m = 0.37/0.19 and v = 0.009991/0.001999.
        Assert.Equal([1, -1], first, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(0.871064, second[0], 1e-5);
    }

    private static double[] Gradients(Func<Constellation, double> loss)
    {
        const double Step = 1e-3;
        double Moved(int coordinate, double by)
        {
            double[] coordinates = Points.Coordinates.ToArray();
            coordinates[coordinate] += by;
            return loss(new Constellation(coordinates));
        }

        return
        [
            .. Enumerable
                .Range(0, 2 * Points.Order)
                .Select(coordinate => (Moved(coordinate, Step) - Moved(coordinate, -Step)) / (2 * Step)),
        ];
    }

    private static void AssertAlong(double[] expected, double[] gradient, double relativeError)
    {
        Points.HoldPower(gradient);
        double error = Math.Sqrt(expected.Zip(gradient, (a, b) => (a - b) * (a - b)).Sum() / expected.Sum(a => a * a));
        Assert.InRange(error, 0, relativeError);
    }
}
