namespace LabCkf.Dsp.Tests;

public class LinkReportTests
{
    private static void AssertNear(IqError expected, IqError? actual)
    {
        Assert.Equal(expected.SkewSeconds, actual.Value.SkewSeconds, 0.2e-12);
        Assert.Equal(expected.GainDb, actual.Value.GainDb, 0.1);
        Assert.Equal(expected.PhaseDegrees, actual.Value.PhaseDegrees, 0.6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Every_quantity_is_reported_with_its_sign(int sign)
    {
        var link = new ReferenceLink
        {
            SnrDb = 20,
            OffsetHz = sign * 700e6,
            ClockPpm = sign * 15,
            LinewidthHz = 300e3,
            Receiver = new(sign * 4e-12, sign * -1, sign * 4),
            Transmitter = new(sign * -2e-12, sign * 0.5, sign * 3),
            CarrierLeak = 0.1,
        };

        LinkReport report = Trial.Of(awg: Trial.M8195A).Accepted(link).Link;

        Assert.Equal(link.OffsetHz, report.FrequencyOffsetHz, 1e6);
        Assert.Equal(link.ClockPpm, report.ClockOffsetPpm, 0.3);
        Assert.Equal(link.LinewidthHz, report.LinewidthHz, 75e3);
        Assert.Equal(-20, report.CarrierLeakDb, 1.0);
        AssertNear(link.Receiver, report.ReceiverIq[0]);
        AssertNear(link.Transmitter, report.TransmitterIq);
        Assert.True(report.EndsToldApart);
        Assert.Equal([false], report.Mirrored);
    }

    [Fact]
    public void On_a_wire_the_two_ends_cannot_be_told_apart()
    {
        var link = new ReferenceLink { SnrDb = 25, Receiver = new(3e-12, 1, 0) };

        LinkReport report = Trial.Of().Accepted(link).Link;

        Assert.False(report.EndsToldApart);
        AssertNear(link.Receiver, report.ReceiverIq[0]);
        Assert.InRange(report.LinewidthHz, 0, 2e3);
    }

    [Theory]
    [InlineData(140e-12)]
    [InlineData(-450e-12)]
    public void Cables_that_differ_by_several_symbols_are_measured_and_corrected(double skewSeconds)
    {
        LinkReport report = Trial
            .Of()
            .Accepted(
                new ReferenceLink
                {
                    SnrDb = 10,
                    OffsetHz = 1e9,
                    Receiver = new(skewSeconds, 0, 0),
                }
            )
            .Link;

        Assert.Equal(skewSeconds, report.ReceiverIq[0].Value.SkewSeconds, 0.5e-12);
        Assert.Equal(10, report.SnrDb, 0.15);
    }

    [Theory]
    [InlineData(25, 200e6)]
    [InlineData(-31, 1e9)]
    [InlineData(140, -200e6)]
    [InlineData(-400, 1e6)]
    public void A_gross_skew_at_the_transmitter_is_named_and_stating_it_cures_it(double skewPs, double offsetHz)
    {
        var link = new ReferenceLink
        {
            SnrDb = 17,
            OffsetHz = offsetHz,
            Transmitter = new(skewPs * 1e-12, 0, 0),
        };

        string message = Trial.Of().Through(link).Rejection.Message;
        double advisedPs = double.Parse(message.Split(' ')[^2], System.Globalization.CultureInfo.InvariantCulture);
        LinkReport cured = Trial
            .Of(format: Trial.Format with { TransmitterSkewSeconds = advisedPs * 1e-12 })
            .Accepted(link)
            .Link;

        Assert.Equal(skewPs, advisedPs, 2.0);
        Assert.Equal(17, cured.SnrDb, 0.15);
        Assert.Equal(skewPs - advisedPs, cured.TransmitterIq.SkewSeconds * 1e12, 0.3);
    }

    [Fact]
    public void A_carrier_as_strong_as_the_signal_is_measured_and_removed()
    {
        Trial trial = Trial.Of();

        Reception reception = trial.Accepted(
            new ReferenceLink
            {
                SnrDb = 20,
                OffsetHz = 200e6,
                LinewidthHz = 20e3,
                CarrierLeak = new(0.6, -0.8),
            }
        );

        Assert.Equal(0, reception.Link.CarrierLeakDb, 0.2);
        Assert.Equal(20, trial.Measure(reception).SnrDb, 0.2);
    }

    [Theory]
    [InlineData(true, false, true)]
    [InlineData(false, true, true)]
    [InlineData(true, true, false)]
    public void A_swap_or_an_inversion_mirrors_the_signal_and_both_together_only_turn_it(
        bool swap,
        bool invert,
        bool mirrored
    )
    {
        Trial trial = Trial.Of();
        Capture capture = new ReferenceLink { SnrDb = 17, OffsetHz = 200e6 }.Run(trial.Plan, trial.Upload);
        float[] i = capture.Volts[0],
            q = Array.ConvertAll(capture.Volts[1], sample => invert ? -sample : sample);

        LinkReport report = new Receiver().Receive(capture with { Volts = swap ? [q, i] : [i, q] }, trial.Upload).Link;

        Assert.Equal([mirrored], report.Mirrored);
        Assert.Equal(200e6, report.FrequencyOffsetHz, 1e5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    [InlineData(90)]
    public void The_polarisation_is_reported_and_an_empty_one_is_not_judged(double degrees)
    {
        LinkReport report = Trial
            .Of()
            .Accepted(
                new ReferenceLink
                {
                    SnrDb = 17,
                    OffsetHz = 200e6,
                    Polarisation = (double.DegreesToRadians(degrees), 1),
                }
            )
            .Link;

        Assert.Equal(Math.Pow(double.CosPi(degrees / 180), 2), report.SignalShares[0] + report.SignalShares[1], 0.01);
        Assert.Equal([degrees != 90, degrees != 0], report.ReceiverIq.Select(error => error is not null));
        Assert.Equal(17, report.SnrDb, 0.15);
    }
}
