using LabCkf.Channels;
using Xunit.Abstractions;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

public class OptiCommPyTests(ITestOutputHelper output)
{
    [OptiCommPyFact]
    public async Task The_whole_link_agrees_with_OptiCommPy()
    {
        using var peer = new OptiCommPy();
        Frame frame = RandomFrame(2048);
        (float[] i, float[] q) = frame.Modulate();
        foreach (FibreSettings link in new[] { Quiet, Quiet with { LaunchPowerDbm = 3, ResidualDispersionPsPerNm = 150 }, Quiet with { LaunchPowerDbm = 3, DispersionPsPerNmKm = -4, SamplesPerSymbol = 4 } })
        {
            ReceivedFrame theirs = peer.Send(link with { StepsPerSpan = 400 }, i, q);
            double distortionDb = DifferenceDb(theirs, new ReceivedFrame(i, q));
            double usualDb = DifferenceDb(theirs, await SendAsync(link, frame)), fineDb = DifferenceDb(theirs, await SendAsync(link with { StepsPerSpan = 100 }, frame));
            output.WriteLine($"{link.Describe()}: distortion {distortionDb:F1} dB; we differ by {usualDb:F1} dB at {link.StepsPerSpan} steps and {fineDb:F1} dB at 100");
            Assert.InRange(usualDb, -200, distortionDb - 45);
            Assert.InRange(fineDb, -200, -75);
        }

        frame = RandomFrame(131_072);
        (i, q) = frame.Modulate();
        double theirSnrDb = -DifferenceDb(peer.Send(new FibreSettings { StepsPerSpan = 25 }, i, q), new ReceivedFrame(i, q));
        double ourSnrDb = -DifferenceDb(await SendAsync(new FibreSettings(), frame), new ReceivedFrame(i, q));
        output.WriteLine($"With noise: SNR {ourSnrDb:F2} dB against their {theirSnrDb:F2} dB");
        Assert.Equal(theirSnrDb, ourSnrDb, 0.06);
    }

    // No package brings it, so CI does not insist on it as it does on other peers.
    private sealed class OptiCommPyFactAttribute : FactAttribute
    {
        public OptiCommPyFactAttribute() => Skip = OptiCommPy.Folder is null ? OptiCommPy.Missing : null;
    }
}
