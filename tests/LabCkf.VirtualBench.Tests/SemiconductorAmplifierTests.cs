using System.Numerics;

namespace LabCkf.VirtualBench.Tests;

public sealed class SemiconductorAmplifierTests
{
    [Fact]
    public void After_a_step_in_power_the_gain_recovers_exponentially_and_turns_the_phase()
    {
        const int Half = 2000;
        var link = new VirtualLinkSettings { SoaCompression = 0.2, SoaRecoveryPs = 100 };
        using var field = new LinkField(2 * Half);
        field.Clear();
        field.I[Half..].Fill(1);

        SemiconductorAmplifier.Amplify(link, rateHz: 1e12, field, y: null);

        // The power goes from none to twice its mean, so the log gain goes from +ε to −ε.
        foreach (int picoseconds in new[] { 1, 100, 300, 1500 })
        {
            double logGain = 0.2 * ((2 * Math.Exp(-picoseconds / 100.0)) - 1);
            var got = new Complex(field.I[Half + picoseconds - 1], field.Q[Half + picoseconds - 1]);
            Assert.InRange((got - Complex.Exp(new Complex(1, -5) * logGain / 2)).Magnitude, 0, 1e-4);
        }
    }
}
