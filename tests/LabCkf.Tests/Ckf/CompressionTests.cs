using System.Numerics;
using LabCkf.Channels;

namespace LabCkf.Tests;

public class CompressionTests
{
    [Theory]
    [InlineData(0.08, 0, -0.06)]
    [InlineData(0.1, -0.07, 0)]
    public async Task The_fit_finds_where_each_cloud_arrives_whatever_the_phase(
        double gain,
        double radial,
        double axial
    )
    {
        Complex Arrival(Complex x) =>
            (x * (1 + gain + (radial * x.Magnitude * x.Magnitude)))
            + (axial * new Complex(Math.Pow(x.Real, 3), Math.Pow(x.Imaginary, 3)));
        Constellation points = Ipm.Create(64);

        Compression fit = await FitAsync(new Bent(x => Arrival(x) * Complex.ImaginaryOne, 15), points, 200_000, 1);

        Assert.All(Enumerable.Range(0, 64).Select(point => points[point]), x =>
            Assert.InRange((x + fit.Shift(x) - Arrival(x)).Magnitude, 0, 0.025)
        );
    }

    [Fact]
    public async Task Links_that_keep_amplitudes_in_proportion_show_none()
    {
        IChannel[] links =
        [
            new AwgnChannel(new AwgnSettings { SnrDb = -20 }),
            new AwgnChannel(new AwgnSettings { SnrDb = 60 }),
            new BpsChannel(new BpsSettings { SnrDb = 12 }),
            new NlpnChannel(new NlpnSettings { LaunchPowerDbm = 4 }),
            new Bent(x => 0.6 * x, 30),
        ];
        foreach (IChannel link in links)
        {
            for (ulong seed = 0; seed < 60; seed++)
            {
                Constellation points =
                    seed % 4 == 0
                        ? Qam.Create(seed % 8 == 0 ? 4 : 16)
                        : NoisyPoints.Draw(4 + (int)seed, 1, 0, seed).Constellation;
                Assert.Null(await FitAsync(link, points, seed % 3 == 0 ? 256 : 20_000, seed));
            }
        }
    }

    [Fact]
    public void The_gradient_of_the_shifts_energy_matches_finite_differences()
    {
        const double Step = 1e-6;
        var compression = new Compression(0.08, -0.03, -0.05);
        Constellation points = NoisyPoints.Draw(12, 1, 0, 4).Constellation;
        double[] gradient = compression.EnergyGradient(points, price: 12);
        for (int k = 0; k < gradient.Length; k++)
        {
            double Energy(double step) =>
                Math.Pow(
                    compression.Shift(points[k / 2] + (step * (k % 2 == 0 ? 1 : Complex.ImaginaryOne))).Magnitude,
                    2
                );
            Assert.Equal((Energy(Step) - Energy(-Step)) / (2 * Step), gradient[k], 1e-6);
        }
    }

    private static async Task<Compression> FitAsync(IChannel link, Constellation points, int symbols, ulong seed)
    {
        Frame[] sent = [new(points, SymbolSequences.Uniform(points.Order, symbols, seed))];
        IReadOnlyList<ReceivedFrame> received = await link.SendAsync(new ChannelQuery(sent, seed), default);
        return Compression.Fit(points, sent, received, ProbeFrame.RadialVariance(sent[0], received[0]));
    }

    private sealed class Bent(Func<Complex, Complex> arrival, double snrDb)
        : SimulatedChannel<AwgnSettings>("test", new())
    {
        protected override ReceivedFrame Propagate(
            AwgnSettings settings,
            ChannelQuery query,
            Frame frame,
            ulong noiseSeed
        )
        {
            Complex[] clouds =
            [
                .. Enumerable.Range(0, frame.Constellation.Order).Select(point => arrival(frame.Constellation[point])),
            ];
            ushort[] symbols = frame.Symbols.ToArray();
            (float[] i, float[] q) = (
                Array.ConvertAll(symbols, point => (float)clouds[point].Real),
                Array.ConvertAll(symbols, point => (float)clouds[point].Imaginary)
            );
            AddNoise(noiseSeed, snrDb, i, q);
            return new ReceivedFrame(i, q);
        }
    }
}
