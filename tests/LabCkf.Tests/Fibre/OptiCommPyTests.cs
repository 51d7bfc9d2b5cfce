using LabCkf.Channels;
using Xunit.Abstractions;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

/// <summary>The recordings are of OptiCommPy 0.11.0. LABCKF_RECORD_OPTICOMMPY=1 has them rewritten.</summary>
public class OptiCommPyTests(ITestOutputHelper output)
{
    public static IEnumerable<object[]> Links =>
        from polarisations in Enumerable.Range(1, 2)
        from name in OptiCommPyRecording.Links.Keys
        select new object[] { name, polarisations };

    [Theory]
    [MemberData(nameof(Links))]
    public async Task The_whole_link_gives_the_samples_recorded_from_OptiCommPy(string name, int polarisations)
    {
        var recording = OptiCommPyRecording.Load(polarisations);
        (FibreSettings link, Frame frame, ReceivedFrame theirs) = (
            OptiCommPyRecording.Links[name],
            recording.Frame(),
            recording.Received(name)
        );

        double distortionDb = DifferenceDb(theirs, Sent(frame));
        double usualDb = DifferenceDb(theirs, await SendLikeThemAsync(link, frame, polarisations)),
            fineDb = DifferenceDb(
                theirs,
                await SendLikeThemAsync(link with { StepsPerSpan = 100 }, frame, polarisations)
            );

        output.WriteLine(
            $"{name}: distortion {distortionDb:F1} dB; we differ by {usualDb:F1} dB at {link.StepsPerSpan} steps "
                + $"and {fineDb:F1} dB at 100"
        );
        Assert.InRange(usualDb, -200, distortionDb - 45);
        Assert.InRange(fineDb, -200, -75);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task With_noise_it_gives_the_SNR_recorded_from_OptiCommPy(int polarisations)
    {
        Frame frame = RandomFrame(OptiCommPyRecording.NoisySymbols);

        double theirsDb = OptiCommPyRecording.Load(polarisations).SnrDb,
            oursDb = -DifferenceDb(await SendLikeThemAsync(new FibreSettings(), frame, polarisations), Sent(frame));

        output.WriteLine($"SNR {oursDb:F2} dB against their {theirsDb:F2} dB");
        Assert.Equal(theirsDb, oursDb, 0.06);
    }

    [OptiCommPyFact]
    public void The_recording_is_what_OptiCommPy_returns() => CheckRecording(polarisations: 1);

    [OptiCommPyFact]
    public void The_recording_of_two_polarisations_is_what_OptiCommPy_returns() => CheckRecording(polarisations: 2);

    // With two, the frame's first half goes on X and its second on Y, through a fibre with no PMD.
    private static async Task<ReceivedFrame> SendLikeThemAsync(FibreSettings link, Frame frame, int polarisations)
    {
        if (polarisations == 1)
        {
            return await SendAsync(link, frame);
        }

        int half = frame.Symbols.Length / 2;
        IReadOnlyList<ReceivedFrame> both = await SendOnTwoAsync(
            link with
            {
                PmdPsPerSqrtKm = 0,
            },
            frame with
            {
                Symbols = frame.Symbols[..half],
            },
            frame with
            {
                Symbols = frame.Symbols[half..],
            }
        );
        return Field(both.SelectMany(Samples));
    }

    private static void CheckRecording(int polarisations)
    {
        using var peer = new OptiCommPy();
        if (Environment.GetEnvironmentVariable("LABCKF_RECORD_OPTICOMMPY") == "1")
        {
            OptiCommPyRecording.Make(peer, RandomFrame(2048).Symbols.ToArray(), polarisations).Save(polarisations);
        }

        var stored = OptiCommPyRecording.Load(polarisations);
        var live = OptiCommPyRecording.Make(peer, IndexBytes.Unpack(stored.Symbols, 16), polarisations);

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
