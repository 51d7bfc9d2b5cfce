using LabCkf.Channels;
using Xunit.Abstractions;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

/// <summary>The recording is of OptiCommPy 0.11.0. With LABCKF_RECORD_OPTICOMMPY=1 the last test rewrites it.</summary>
public class OptiCommPyTests(ITestOutputHelper output)
{
    public static TheoryData<string> Links => [.. OptiCommPyRecording.Links.Keys];

    [Theory]
    [MemberData(nameof(Links))]
    public async Task The_whole_link_gives_the_samples_recorded_from_OptiCommPy(string name)
    {
        var recording = OptiCommPyRecording.Load();
        (FibreSettings link, Frame frame, ReceivedFrame theirs) = (
            OptiCommPyRecording.Links[name],
            recording.Frame(),
            recording.Received(name)
        );

        double distortionDb = DifferenceDb(theirs, Sent(frame));
        double usualDb = DifferenceDb(theirs, await SendAsync(link, frame)),
            fineDb = DifferenceDb(theirs, await SendAsync(link with { StepsPerSpan = 100 }, frame));

        output.WriteLine(
            $"{name}: distortion {distortionDb:F1} dB; we differ by {usualDb:F1} dB at {link.StepsPerSpan} steps "
                + $"and {fineDb:F1} dB at 100"
        );
        Assert.InRange(usualDb, -200, distortionDb - 45);
        Assert.InRange(fineDb, -200, -75);
    }

    [Fact]
    public async Task With_noise_it_gives_the_SNR_recorded_from_OptiCommPy()
    {
        Frame frame = RandomFrame(OptiCommPyRecording.NoisySymbols);

        double theirsDb = OptiCommPyRecording.Load().SnrDb,
            oursDb = -DifferenceDb(await SendAsync(new FibreSettings(), frame), Sent(frame));

        output.WriteLine($"SNR {oursDb:F2} dB against their {theirsDb:F2} dB");
        Assert.Equal(theirsDb, oursDb, 0.06);
    }

    [OptiCommPyFact]
    public void The_recording_is_what_OptiCommPy_returns()
    {
        using var peer = new OptiCommPy();
        if (Environment.GetEnvironmentVariable("LABCKF_RECORD_OPTICOMMPY") == "1")
        {
            OptiCommPyRecording.Make(peer, RandomFrame(2048).Symbols.ToArray()).Save();
        }

        var stored = OptiCommPyRecording.Load();
        var live = OptiCommPyRecording.Make(peer, IndexBytes.Unpack(stored.Symbols, 16));

        Assert.All(OptiCommPyRecording.Links.Keys, name =>
            Assert.InRange(DifferenceDb(stored.Received(name), live.Received(name)), double.NegativeInfinity, -100)
        );
        Assert.Equal(stored.SnrDb, live.SnrDb, 0.06);
    }

    // Debian does not package it, so CI does not insist on it as it does on other peers.
    private sealed class OptiCommPyFactAttribute : FactAttribute
    {
        public OptiCommPyFactAttribute() => Skip = OptiCommPy.Folder is null ? OptiCommPy.Missing : null;
    }
}
