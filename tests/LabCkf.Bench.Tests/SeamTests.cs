using System.Numerics.Tensors;
using LabCkf.Dsp;
using LabCkf.Scpi;

namespace LabCkf.Bench.Tests;

/// <summary>Each seam takes another implementation, and the limits, ramps and retries hold around it.</summary>
public class SeamTests
{
    [Fact]
    public async Task Another_transmitter_is_what_the_AWG_plays_but_never_beyond_full_scale()
    {
        await using var rig = new Rig();
        var transmitter = new ScalingTransmitter { Gain = 0.5f };
        BenchChannel channel = await rig.OpenAsync(dsp: new(transmitter, new Receiver()));
        ChannelQuery query = Rig.Query(4, 2000, 1);

        Truth.AssertReceived(query, await channel.SendAsync(query, default), snrDb: 11);
        float[] played = [.. rig.Bench.Awg.Awg.Output(1).Samples];
        Assert.Equal(-18, 10 * Math.Log10(played.Average(sample => sample * sample)), 0.2);

        transmitter.Gain = 10;
        var error = await Assert.ThrowsAsync<ChannelFailedException>(() => channel.SendAsync(query, default));
        Assert.Contains("nothing was sent", error.Message);
    }

    [Fact]
    public async Task Another_receiver_gives_the_frames_and_what_it_rejects_is_repeated()
    {
        await using var rig = new Rig();
        var receiver = new DoublingReceiver();
        BenchChannel channel = await rig.OpenAsync(dsp: new(new Transmitter(), receiver));
        receiver.RejectsNext = true;

        ReceivedFrame frame = (await channel.SendAsync(Rig.Query(1, 4000, 1), default))[0];

        Assert.Equal(4, frame.I.Zip(frame.Q, (i, q) => (i * i) + (q * q)).Average(), 0.3);
        Assert.Equal(["Not this one."], rig.Events("fault"));
        Assert.Equal(3, channel.Usage.Uploads);
    }

    [Fact]
    public async Task Other_converters_carry_the_frames_within_the_limits_and_their_faults_are_retried()
    {
        await using var rig = new Rig(new() { PowerMeter = VirtualBenchSettings.None });
        await rig.OpenAsync();
        (Testbed testbed, int awgCommands) = (rig.Session.Testbed, rig.Bench.Awg.Commands.Count);
        var wire = new Wire { FailsNext = true };
        using var link = new BenchLink(testbed, BenchDsp.Of(testbed.Settings.Signal), wire, rig.Session.Optics, 1);
        IReadOnlyList<Frame> frames = Rig.Query(2, 2000, 1).Frames;
        OperatingPoint point = OperatingPoint.None.With(BenchParameters.AttenuationKey, 12);
        Task<Measurement> MeasureAsync(double amplitudeVpp) =>
            link.MeasureAsync(new Payload(frames, point.With(BenchParameters.AmplitudeKey, amplitudeVpp)), 1, default);

        Reception reception = (await MeasureAsync(0.3)).Reception;
        await Assert.ThrowsAsync<BadInputException>(() => MeasureAsync(0.6));

        Assert.Equal([2000, 2000], reception.Frames.Select(frame => frame.Length));
        Assert.True(reception.Link.SnrDb > 40);
        Assert.Equal([0.3], wire.AmplitudesVpp);
        Assert.Single(rig.Events("retry"));
        Assert.Equal([10, 11, 12], Rig.Sent(rig.Bench.Attenuator, "ATT")[^3..]);
        Assert.Equal(awgCommands, rig.Bench.Awg.Commands.Count);
    }

    private sealed class ScalingTransmitter : ITransmitter
    {
        public float Gain { get; set; }

        public Upload Shape(UploadRequest request)
        {
            Upload upload = new Transmitter().Shape(request);
            TensorPrimitives.Multiply(upload.I, Gain, upload.I);
            TensorPrimitives.Multiply(upload.Q, Gain, upload.Q);
            return upload;
        }
    }

    private sealed class DoublingReceiver : IReceiver
    {
        public bool RejectsNext { get; set; }

        public Reception Receive(Capture capture, Upload sent, Upload previous = null)
        {
            Reception reception = new Receiver().Receive(capture, sent, previous);
            if (RejectsNext)
            {
                RejectsNext = false;
                return reception with { Frames = null, Rejection = new(RejectionKind.PoorFit, "Not this one.") };
            }

            static float[] Doubled(float[] samples) => Array.ConvertAll(samples, sample => 2 * sample);
            return reception with
            {
                Frames = [.. reception.Frames.Select(frame => new ReceivedFrame(Doubled(frame.I), Doubled(frame.Q)))],
            };
        }
    }

    /// <summary>Hands back the very samples that it was given.</summary>
    private sealed class Wire : IPlayAndCapture
    {
        private const double RateHz = 80e9;

        private Upload _playing;

        public UploadPlan Plan { get; } =
            new(new SignalFormat(32e9), new([new(RateHz, RateHz)], 1, 0, 50_000), new(RateHz, 1_000_000));

        public List<double> AmplitudesVpp { get; } = [];

        public bool FailsNext { get; set; }

        public Task PlayAsync(Upload upload, double amplitudeVpp, CancellationToken ct)
        {
            _playing = upload;
            AmplitudesVpp.Add(amplitudeVpp);
            return Task.CompletedTask;
        }

        public Task<bool> IsPlayingAsync(CancellationToken ct) => Task.FromResult(true);

        public Task<Capture> CaptureAsync(int samples, CancellationToken ct)
        {
            if (FailsNext)
            {
                FailsNext = false;
                throw new LinkFaultException("The wire came loose.");
            }

            float[] Looped(float[] loop) => [.. Enumerable.Range(777, samples).Select(n => loop[n % loop.Length])];
            return Task.FromResult(new Capture([Looped(_playing.I), Looped(_playing.Q)], 1 / RateHz));
        }
    }
}
