using System.Numerics;
using CsCheck;
using LabCkf.Numerics;
using static LabCkf.Testing.SeededSampling;

namespace LabCkf.Dsp.Tests;

public class ReceiverTests
{
    private static readonly ReferenceLink Realistic = new()
    {
        OffsetHz = 200e6,
        ClockPpm = 20,
        LinewidthHz = 100e3,
        Receiver = new(2e-12, 0, 0),
    };

    private static readonly Gen<ReferenceLink> Links =
        from offsetHz in Gen.OneOf(Gen.Const(0.0), Between(-1e6, 1e6), Between(-1e9, 1e9), OneOf(-1e9, 1e9))
        from clockPpm in Between(-20, 20)
        from receiver in Gen.Select(Between(-50e-12, 50e-12), Between(-1.5, 1.5), Between(-5, 5))
        from transmitter in Gen.Select(Between(-2e-12, 2e-12), Between(-0.5, 0.5), Between(-3, 3))
        from polarisation in Gen.Select(Gen.Bool, Between(0, Math.PI), Between(0, Math.Tau))
        from rest in Gen.Select(Between(0, 1), Between(-0.05, 0.05), Between(-0.05, 0.05), Gen.Bool, Gen.ULong)
        select new ReferenceLink
        {
            OffsetHz = offsetHz,
            ClockPpm = clockPpm,
            Receiver = new(receiver.Item1, receiver.Item2, receiver.Item3),
            Transmitter = new(transmitter.Item1, transmitter.Item2, transmitter.Item3),
            Polarisation = polarisation.Item1 ? (polarisation.Item2, polarisation.Item3) : null,
            Start = rest.Item1,
            DcVolts = rest.Item2,
            CarrierLeak = rest.Item3,
            SwapAtTransmitter = rest.Item4,
            Seed = rest.Item5,
        };

    [Theory]
    [InlineData(1.25)]
    [InlineData(2)]
    [InlineData(4)]
    public void Fifteen_dB_sent_is_fifteen_dB_received_at_any_sample_rate(double samplesPerSymbol)
    {
        Trial trial = Trial.Of(scopeRateHz: 32e9 * samplesPerSymbol);

        Reception reception = trial.Accepted(new ReferenceLink { SnrDb = 15, ScopeRateHz = 32e9 * samplesPerSymbol });

        Assert.Equal(15, trial.Measure(reception).SnrDb, 0.12);
        Assert.Equal(15, reception.Link.SnrDb, 0.12);
    }

    [Fact]
    public void A_noiseless_wire_gives_back_the_symbols_themselves()
    {
        Trial trial = Trial.Of();

        Reception reception = new Receiver().Receive(
            new ReferenceLink { PhaseRad = 0 }.Run(trial.Plan, trial.Upload),
            trial.Upload with
            {
                Coupling = Coupling.Dc,
            }
        );

        Assert.All(trial.Frames.Zip(reception.Frames), pair =>
        {
            Assert.Equal(pair.First.Modulate().I, pair.Second.I, (a, b) => Math.Abs(a - b) < 0.006);
            Assert.Equal(pair.First.Modulate().Q, pair.Second.Q, (a, b) => Math.Abs(a - b) < 0.006);
        });
    }

    [Theory]
    [InlineData(0.09)]
    [InlineData(-2.0)]
    public void A_steady_phase_is_left_for_the_search_to_find(double phaseRad)
    {
        Trial trial = Trial.Of();

        ReceivedFrame last = trial.Accepted(new ReferenceLink { PhaseRad = phaseRad, SnrDb = 17 }).Frames[^1];

        Complex gain = last.ToSamples()
            .Zip(trial.Frames[^1].Symbols.ToArray(), (y, index) => y * Complex.Conjugate(Qam.Create(64)[index]))
            .Aggregate(Complex.Add);
        Assert.Equal(phaseRad, gain.Phase, 0.02);
    }

    [Fact]
    public void Without_noise_any_mix_of_impairments_leaves_over_40_dB() => Links.SampleSeeded(30, link =>
        {
            Trial trial = Trial.Of(seed: link.Seed);
            Assert.InRange(trial.Measure(trial.Accepted(link)).SnrDb, 40, 100);
        });

    [Fact]
    public void From_5_to_25_dB_the_noise_is_what_was_added_and_the_gain_is_not_shrunk() =>
        Gen.Select(Links, OneOf(5, 5, 10, 17, 25))
            .SampleSeeded(30, drawn =>
            {
                // A transmitter's gain error would change the power that is sent.
                ReferenceLink link = drawn.Item1 with
                {
                    SnrDb = drawn.Item2,
                    LinewidthHz = 20e3,
                    Transmitter = drawn.Item1.Transmitter with { GainDb = 0 },
                };
                Trial trial = Trial.Of(seed: link.Seed);

                (double snrDb, double gain) = trial.Measure(trial.Accepted(link), 64);

                Assert.Equal(link.SnrDb, snrDb, 0.25);
                Assert.Equal(1, gain, 0.01);
            });

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.05)]
    [InlineData(0.5)]
    [InlineData(0.93)]
    public void The_phase_noise_is_left_in_and_no_frame_or_pair_is_spliced(double start)
    {
        Trial trial = Trial.Of(Trial.QamFrames(6, 2048, order: 4));
        SymbolLoop loop = trial.Upload.Loop;
        Capture capture = new ReferenceLink
        {
            LinewidthHz = 1e6,
            OffsetHz = 300e6,
            Start = start,
        }.Run(trial.Plan, trial.Upload, out double[] phaseRad);

        IReadOnlyList<ReceivedFrame> frames = new Receiver().Receive(capture, trial.Upload).Frames;

        for (int pair = 0; pair < frames.Count; pair += 2)
        {
            // The receiver takes off a steady drift, so what is left against the laser's own phase is a straight line.
            double Misfit(int lap)
            {
                var points = Enumerable
                    .Range(0, 2 * 2048)
                    .Select(index =>
                    {
                        (int frame, int n) = (pair + (index / 2048), index % 2048);
                        int sample = (int)
                            Math.Round(2.5 * (loop.Frames[frame].Start + n + ((lap - start) * loop.Length)));
                        Complex turn =
                            new Complex(frames[frame].I[n], frames[frame].Q[n])
                            / trial.Frames[frame].Constellation[trial.Frames[frame].Symbols.Span[n]];
                        return (
                            Time: (double)sample,
                            Left: turn
                                * Complex.FromPolarCoordinates(1, -phaseRad[Math.Clamp(sample, 0, phaseRad.Length - 1)])
                        );
                    })
                    .ToArray();
                double[] times = [.. points.Select(point => point.Time)],
                    angles = [.. points.Select(point => (point.Left / points[2048].Left).Phase)];
                (double intercept, double slope) = MathNet.Numerics.Fit.Line(times, angles);
                return times.Zip(angles, (time, angle) => Math.Abs(angle - intercept - (slope * time))).Max();
            }

            // Over a pair, this laser wanders by 0.9 rad.
            Assert.InRange(Math.Min(Misfit(0), Misfit(1)), 0, 0.06);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(200e6)]
    public void Points_on_one_line_are_not_taken_for_an_imbalance(double offsetHz)
    {
        var line = new Constellation([-3, 0, -1, 0, 1, 0, 3, 0]);
        Trial trial = Trial.Of([
            .. Enumerable.Range(0, 6).Select(frame => new Frame(line, SymbolSequences.Uniform(4, 2300, (ulong)frame))),
        ]);

        (double snrDb, double gain) = trial.Measure(
            trial.Accepted(new ReferenceLink { OffsetHz = offsetHz, SnrDb = 15 })
        );

        Assert.Equal(15, snrDb, 0.2);
        Assert.Equal(1, gain, 0.01);
    }

    [Theory]
    [InlineData(4, 128, 0, 5)]
    [InlineData(4, 128, 0, 30)]
    [InlineData(16, 512, 200e6, 10)]
    [InlineData(64, 2048, 0, 17)]
    public void Frames_that_share_one_symbol_order_do_not_flatter_the_result(
        int order,
        int symbols,
        double offsetHz,
        double snrDb
    )
    {
        var frame = new Frame(Qam.Create(order), SymbolSequences.Balanced(order, symbols, 3));
        Trial trial = Trial.Of([.. Enumerable.Repeat(frame, 14000 / symbols)]);

        Assert.Equal(
            snrDb,
            trial.Measure(trial.Accepted(new ReferenceLink { OffsetHz = offsetHz, SnrDb = snrDb })).SnrDb,
            0.15
        );
    }

    [Theory]
    [InlineData(17_000, 17_000, false)]
    [InlineData(-1700, -1700, false)]
    [InlineData(17_000, -17_000, true)]
    [InlineData(0, 300, false)]
    [InlineData(17_000, 17_300, false)]
    public void Dispersion_is_undone_and_a_wrong_sign_is_reported(double stated, double actual, bool reversed)
    {
        Trial trial = Trial.Of(format: Trial.Format with { DispersionPsPerNm = stated });

        Reception reception = trial.Accepted(
            Realistic with
            {
                DispersionPsPerNm = actual,
                OffsetHz = -1e9,
                LinewidthHz = 0,
            }
        );

        Assert.InRange(trial.Measure(reception).SnrDb, 40, 100);
        Assert.Equal(reversed, reception.Link.DispersionReversed);
    }

    [Theory]
    [InlineData(32e9, 0.01)]
    [InlineData(32e9, 0.35)]
    [InlineData(24e9, 1)]
    public void Any_roll_off_works_through_a_narrow_transmitter(double symbolRateHz, double rollOff)
    {
        Trial trial = Trial.Of(Trial.QamFrames(4, 2048), new SignalFormat(symbolRateHz, rollOff));

        Reception reception = trial.Accepted(
            Realistic with
            {
                OffsetHz = symbolRateHz / 32,
                BandwidthHz = 12e9,
                LinewidthHz = 0,
            }
        );

        Assert.InRange(trial.Measure(reception).SnrDb, 35, 100);
    }

    [Fact]
    public void Channels_in_any_order_and_polarity_give_the_same_frames()
    {
        Trial trial = Trial.Of();
        Capture capture = (Realistic with { SnrDb = 17, Polarisation = (0.9, 2) }).Run(trial.Plan, trial.Upload);
        double straightDb = trial.Measure(new Receiver().Receive(capture, trial.Upload)).SnrDb;
        var random = new SeededRandom(1);

        for (int attempt = 0; attempt < 6; attempt++)
        {
            float[][] volts =
            [
                .. capture.Volts.Select(channel =>
                    random.Next(2) == 0 ? channel : Array.ConvertAll(channel, sample => -sample)
                ),
            ];
            random.Shuffle<float[]>(volts);
            Assert.Equal(
                straightDb,
                trial.Measure(new Receiver().Receive(capture with { Volts = volts }, trial.Upload)).SnrDb,
                0.01
            );
        }
    }

    [Fact]
    public void A_scope_that_holds_little_more_than_the_loop_gives_every_frame_wherever_it_starts()
    {
        var plan = new UploadPlan(Trial.Format, Trial.M8195A, new CaptureLimits(80e9, 25_000));
        Frame[] frames = Trial.QamFrames(plan.MaxBatchSymbols / plan.MaxFrameSymbols, plan.MaxFrameSymbols);
        var trial = new Trial(plan, frames, new Transmitter().Shape(new(plan, frames, 1)));

        Assert.All(Enumerable.Range(0, 40), step =>
            Assert.InRange(
                trial
                    .Measure(
                        trial.Accepted(new ReferenceLink { Start = step / 40.0, ClockPpm = step % 2 == 0 ? 100 : -100 })
                    )
                    .SnrDb,
                45,
                100
            )
        );
    }
}
