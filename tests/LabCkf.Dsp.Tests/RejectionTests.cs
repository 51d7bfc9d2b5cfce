using LabCkf.Numerics;

namespace LabCkf.Dsp.Tests;

public class RejectionTests
{
    private static readonly ReferenceLink Link = new()
    {
        SnrDb = 17,
        OffsetHz = 200e6,
        ClockPpm = 20,
        LinewidthHz = 100e3,
    };
    private static readonly Trial Sent = Trial.Of();

    /// <summary>The very same frames, sent under another seed.</summary>
    private static readonly Upload Previous = new Transmitter().Shape(new(Sent.Plan, Sent.Frames, 99));

    private static Capture Good() => Link.Run(Sent.Plan, Sent.Upload);

    private static Capture Changed(Func<float[], float[]> change, Capture capture = null)
    {
        capture ??= Good();
        return capture with { Volts = [.. capture.Volts.Select(change)] };
    }

    private static Rejection Rejected(Capture capture, ReceiverSettings settings = null, Upload previous = null)
    {
        Reception reception = new Receiver(settings ?? new()).Receive(capture, Sent.Upload, previous);
        Assert.False(reception.Accepted);
        Assert.Null(reception.Frames);
        return reception.Rejection;
    }

    [Fact]
    public void Peaks_of_shaped_points_that_the_transmitter_folds_back_are_no_fault()
    {
        Constellation shaped = MaxwellBoltzmann.Shape(Qam.Create(64), 5);
        Frame[] frames = [.. Trial.QamFrames(5, 2048), new(shaped, SymbolSequences.Balanced(shaped, 2048, 1))];
        var folding = new Predistortion([0.776, 0.143, -0.0137], [1]);
        Upload upload = new Transmitter().Shape(new(Sent.Plan, frames, 1, folding));

        new Trial(Sent.Plan, frames, upload).Accepted(Link with { SnrDb = 25 });
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(0.3f)]
    public void A_flat_capture_could_not_be_aligned(float volts)
    {
        Rejection rejection = Rejected(Changed(channel => Array.ConvertAll(channel, _ => volts)));

        Assert.Equal(RejectionKind.CouldNotAlign, rejection.Kind);
        Assert.StartsWith("Could not align", rejection.Message);
    }

    [Fact]
    public void Noise_alone_or_a_level_below_dark_is_no_light()
    {
        Assert.Equal(RejectionKind.NoLight, Rejected((Link with { SnrDb = -40 }).Run(Sent.Plan, Sent.Upload)).Kind);
        Assert.Equal(RejectionKind.NoLight, Rejected(Good(), new ReceiverSettings { DarkRmsVolts = 0.1 }).Kind);
    }

    [Fact]
    public void The_previous_upload_is_refused_though_its_frames_are_the_same()
    {
        Capture stale = Link.Run(Sent.Plan, Previous);

        Assert.Equal(RejectionKind.Stale, Rejected(stale, previous: Previous).Kind);
        Assert.Equal(RejectionKind.CouldNotAlign, Rejected(stale).Kind);
    }

    [Theory]
    [InlineData(17, 0.1)]
    [InlineData(17, 0.7)]
    [InlineData(5, 0.5)]
    public void An_upload_that_stopped_part_way_is_stale(double snrDb, double reached)
    {
        // The last frame ends where the loop does, so only the guards differ.
        Trial trial = Trial.Of(Trial.QamFrames(14, 1006));
        Upload old = new Transmitter().Shape(new(trial.Plan, trial.Frames, 99));
        int cut = (int)(reached * old.I.Length);
        Upload mixed = old with
        {
            I = [.. trial.Upload.I[..cut], .. old.I[cut..]],
            Q = [.. trial.Upload.Q[..cut], .. old.Q[cut..]],
        };

        Assert.Equal(
            RejectionKind.Stale,
            new Receiver().Receive((Link with { SnrDb = snrDb }).Run(trial.Plan, mixed), trial.Upload).Rejection?.Kind
        );
    }

    [Theory]
    [InlineData(0, 17)]
    [InlineData(200e6, 17)]
    [InlineData(200e6, 6)]
    public void One_awg_channel_left_on_the_previous_upload_is_refused(double offsetHz, double snrDb) =>
        Rejected(
            (Link with { OffsetHz = offsetHz, SnrDb = snrDb }).Run(Sent.Plan, Sent.Upload with { Q = Previous.Q })
        );

    [Fact]
    public void One_scope_channel_from_another_acquisition_is_refused() =>
        Rejected(
            Good() with
            {
                Volts = [Good().Volts[0], (Link with { Start = 0.8, Seed = 2 }).Run(Sent.Plan, Sent.Upload).Volts[1]],
            }
        );

    [Theory]
    [InlineData(0)]
    [InlineData(200e6)]
    public void A_missing_cable_is_named(double offsetHz)
    {
        Capture capture = (Link with { OffsetHz = offsetHz, LinewidthHz = 0 }).Run(Sent.Plan, Sent.Upload);

        Assert.Contains(
            "The Q channel",
            Rejected(capture with { Volts = [capture.Volts[0], new float[capture.Length]] }).Message
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(38_400)]
    public void A_short_capture_is_partial(int samples) =>
        Assert.Equal(RejectionKind.Partial, Rejected(Changed(channel => channel[..samples])).Kind);

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    [InlineData(9.9999e37f)]
    public void A_hole_in_the_record_is_partial(float hole) =>
        Assert.Equal(
            RejectionKind.Partial,
            Rejected(Changed(channel => [.. channel[..9000], hole, .. channel[9001..]])).Kind
        );

    [Theory]
    [InlineData(0)]
    [InlineData(-1e-11)]
    [InlineData(double.NaN)]
    [InlineData(1 / 20e9)]
    [InlineData(1 / 79e9)]
    public void A_wrong_sample_interval_could_not_be_aligned(double seconds) =>
        Assert.Equal(RejectionKind.CouldNotAlign, Rejected(Good() with { SampleIntervalSeconds = seconds }).Kind);

    [Fact]
    public void Clipping_is_refused_past_its_limit_only()
    {
        Capture capture = Good();

        Assert.True(
            new Receiver().Receive(capture with { ClippedSamples = capture.Length / 200 }, Sent.Upload).Accepted
        );
        Assert.Equal(RejectionKind.Clipped, Rejected(capture with { ClippedSamples = capture.Length / 50 }).Kind);
    }

    [Theory]
    [InlineData("dropout", 100, 0f)]
    [InlineData("long dropout", 9000, 0f)]
    [InlineData("dip of 2 dB", 3000, 0.8f)]
    [InlineData("half a turn of phase", 100_000, -1f)]
    [InlineData("burst", 20, 5f)]
    public void A_disturbance_anywhere_is_refused(string what, int samples, float factor)
    {
        Capture capture = Good();
        foreach (int start in (int[])[1000, 13_000, 30_000, capture.Length - 4000])
        {
            Capture disturbed = Changed(
                channel =>
                    [.. channel.Select((sample, n) => n >= start && n < start + samples ? factor * sample : sample)],
                capture
            );
            Assert.True(
                new Receiver().Receive(disturbed, Sent.Upload).Rejection?.Kind
                    is RejectionKind.PoorFit
                        or RejectionKind.CouldNotAlign,
                $"A {what} at {start} was not refused as a misfit."
            );
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(1024)]
    public void Samples_lost_in_the_middle_are_refused(int lost) =>
        Rejected(Changed(channel => [.. channel[..30_000], .. channel[(30_000 + lost)..]]));

    [Fact]
    public void An_snr_below_the_limit_is_refused_and_still_reported()
    {
        Reception reception = new Receiver().Receive(
            (Link with { SnrDb = 0 }).Run(Sent.Plan, Sent.Upload),
            Sent.Upload
        );

        Assert.Equal(RejectionKind.PoorFit, reception.Rejection.Kind);
        Assert.Equal(0, reception.Link.SnrDb, 0.3);
    }

    [Fact]
    public void Shuffled_stretches_of_a_capture_never_pass_and_never_throw()
    {
        Capture capture = Good();
        for (ulong seed = 0; seed < 30; seed++)
        {
            Rejected(
                Changed(
                    channel =>
                    {
                        float[][] stretches = [.. channel.Chunk(2600 + (97 * (int)seed))];
                        new SeededRandom(seed).Shuffle<float[]>(stretches);
                        return [.. stretches.SelectMany(stretch => stretch)];
                    },
                    capture
                )
            );
        }
    }

    [Fact]
    public void Three_channels_are_bad_input() =>
        Assert.Throws<BadInputException>(() =>
            new Receiver().Receive(new Capture([new float[9], new float[9], new float[9]], 1e-11), Sent.Upload)
        );
}
