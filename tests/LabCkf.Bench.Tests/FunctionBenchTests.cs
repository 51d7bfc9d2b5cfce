using LabCkf.Dsp;
using LabCkf.Instruments;

namespace LabCkf.Bench.Tests;

/// <summary>An AWG, a scope or a receiver that is the caller's own code.</summary>
public class FunctionBenchTests
{
    private const string Cable = """
        [signal]
        symbol_rate_baud = 32e9
        [limits]
        max_amplitude_vpp = 0.5
        [awg]
        address = "function"
        channels = [1, 2]
        amplitude_vpp = 0.3
        sample_rate_hz = 80e9
        granularity = 128
        max_samples = 40000
        [scope]
        address = "function"
        sample_rate_hz = 80e9

        """;

    private readonly List<(float[][] Waveforms, double AmplitudeVpp)> _played = [];

    private BenchFunctions Functions => new() { Play = new("play", PlayAsync), Capture = new("capture", CaptureAsync) };

    [Fact]
    public async Task A_bench_runs_with_no_instrument_of_ours_and_keeps_its_limits()
    {
        using var locks = new TempFolder();
        BenchFile file = BenchFile.Parse(Cable, "bench.toml") with { Functions = Functions };
        await using Testbed testbed = await Testbed.OpenAsync(file, _ => { }, locks.Root, default);
        using BenchSession session = await BenchSession.StartAsync(testbed, 1, default);
        BenchChannel channel = await session.OpenChannelAsync(new(BlindPhaseSearch.Kind, new()), null, default);
        ChannelQuery query = Rig.Query(2, 2000, 1);
        ChannelQuery At(double amplitudeVpp) =>
            query with
            {
                OperatingPoint = OperatingPoint.None.With(BenchParameters.AmplitudeKey, amplitudeVpp),
            };

        ReceivedFrame received = (await channel.SendAsync(At(0.4), default))[1];
        await Assert.ThrowsAsync<BadInputException>(() => channel.SendAsync(At(0.6), default));

        Assert.All(query.Frames[1].Modulate().I.Zip(received.I), pair => Assert.Equal(pair.First, pair.Second, 0.15));
        Assert.Equal(Coupling.Dc, session.Coupling);
        Assert.Equal([0.3, 0.4], _played.Select(each => each.AmplitudeVpp).Distinct());
        Assert.All(_played, each => Assert.Equal(0, each.Waveforms[0].Length % 128));
    }

    [Theory]
    [InlineData("", "Give it as 'play'")]
    [InlineData("[laser]\naddress = \"function\"\npower_dbm = 0", "the laser cannot be a function")]
    [InlineData("[attenuator]\naddress = \"function\"\nattenuation_db = 9", "the attenuator cannot be a function")]
    public async Task What_cannot_be_reached_is_refused(string more, string message)
    {
        var error = await Assert.ThrowsAsync<BadInputException>(() =>
            Testbed.OpenAsync(BenchFile.Parse(Cable + more, "bench.toml"), _ => { }, null, default)
        );

        Assert.Contains(message, error.Message);
    }

    [Fact]
    public async Task A_receiver_needs_no_report_and_its_broken_frames_are_never_used()
    {
        await using var rig = new Rig();
        var receiver = new BareReceiver();
        BenchChannel channel = await rig.OpenAsync(dsp: new(new Transmitter(), receiver));
        receiver.Faults.Enqueue(frame => frame with { Q = [float.NaN, .. frame.Q[1..]] });
        receiver.Faults.Enqueue(frame => frame with { I = frame.I[1..] });
        ChannelQuery query = Rig.Query(2, 2000, 1);

        Truth.AssertReceived(query, await channel.SendAsync(query, default), snrDb: 17);

        Assert.Equal(Coupling.Ac, rig.Session.Coupling);
        Assert.Collection(
            rig.Events("fault"),
            first => Assert.Contains("not numbers", first),
            second => Assert.Contains("one sample for each symbol", second)
        );
    }

    private Task PlayAsync(IReadOnlyList<ReadOnlyMemory<float>> waveforms, AwgSettings settings, CancellationToken ct)
    {
        _played.Add(([.. waveforms.Select(waveform => waveform.ToArray())], settings.AmplitudeVpp));
        return Task.CompletedTask;
    }

    private Task<float[][]> CaptureAsync(ScopeSettings settings, CancellationToken ct)
    {
        float[] Looped(float[] loop) =>
            [.. Enumerable.Range(777, settings.RecordLength).Select(n => loop[n % loop.Length])];
        return Task.FromResult(Array.ConvertAll(_played[^1].Waveforms, Looped));
    }

    private sealed class BareReceiver : IReceiver
    {
        public Queue<Func<ReceivedFrame, ReceivedFrame>> Faults { get; } = [];

        public Reception Receive(Dsp.Capture capture, Upload sent, Upload previous = null)
        {
            Reception reception = new Receiver().Receive(capture, sent, previous) with { Link = null };
            return Faults.TryDequeue(out var fault)
                ? reception with
                {
                    Frames = [.. reception.Frames.Select(fault)],
                }
                : reception;
        }
    }
}
