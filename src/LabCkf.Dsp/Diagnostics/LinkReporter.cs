using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Reads the link's physical quantities off what the receiver estimated.</summary>
internal static class LinkReporter
{
    public const double FloorPower = 1e-10;

    /// <summary>A polarisation with less of the signal than this says little about its cables.</summary>
    private const double LeastPairShare = 0.02;

    public static LinkReport Describe(Pass pass, ChannelResponses responses, CarrierPhase carrier, double errorPower)
    {
        SampledCapture capture = pass.Equaliser.Capture;
        Synchronisation found = capture.Found;
        double baud = capture.Format.SymbolRateHz;
        double[] shares = responses.Shares();
        double?[] delays =
        [
            .. found.Clock.ChannelDelays.Zip(found.Located, (delay, located) => located ? delay / baud : (double?)null),
        ];
        (IqError Error, bool Mirrored)?[] pairs =
        [
            .. Enumerable
                .Range(0, shares.Length / 2)
                .Select(pair =>
                    shares[2 * pair] + shares[(2 * pair) + 1] >= LeastPairShare
                    && delays[(2 * pair) + 1] - delays[2 * pair] is { } skew
                        ? responses.Compare(pair, skew, baud)
                        : ((IqError, bool)?)null
                ),
        ];
        var lasers = LaserNoise.Of(carrier.BlockPhases());
        double dispersion = found.Tuning.DispersionSymbols + responses.DispersionSymbols();
        double stated = capture.Format.DispersionSymbols;
        bool reversed =
            Math.Abs(dispersion + stated) + Tuning.HarmlessDispersionSymbols < Math.Abs(dispersion - stated);
        return new LinkReport
        {
            SnrDb = -10 * Math.Log10(Math.Max(FloorPower, errorPower)),
            FrequencyOffsetHz = (found.TurnsPerSymbol + carrier.TurnsPerSymbol) * baud,
            ExceedsBand = (2 * Math.Abs(found.TurnsPerSymbol)) + 1 > capture.SamplesPerSymbol,
            FrequencyWanderHz = lasers.WanderTurnsPerSymbol * baud,
            ClockOffsetPpm = (found.Clock.Period - 1) * 1e6,
            ClockWanderSeconds = ClockWanderSymbols(capture, found.Clock.With(pass.Wander)) / baud,
            LinewidthHz = lasers.StepVariance * baud / Math.Tau,
            ReceiverIq = [.. pairs.Select(pair => pair?.Error)],
            TransmitterIq = pass.Transmitter.AsIqError(baud),
            EndsToldApart = carrier.Turned(found.TurnsPerSymbol),
            Mirrored = [.. pairs.Select(pair => pair?.Mirrored ?? false)],
            DispersionSymbols = dispersion,
            DispersionReversed = reversed,
            DispersionLeftSymbols = Math.Abs(dispersion - (reversed ? -stated : stated)),
            SignalShares = shares,
            CarrierLeak = pass.Transmitter.Leak,
            PairSkewSeconds = delays.Length == 4 ? delays[2] - delays[0] : null,
            Reflections = Reflection.Find(pass, errorPower),
            Spurs = Spurs(pass.Equaliser),
            CopyDelaySeconds = found.CopyDelaySymbols / baud,
            WeakerPairShare = responses.WeakerPairShare(),
            PolarisationRadPerSecond = pass.PolarisationTurns ? PolarisationRadPerSymbol(capture, carrier) * baud : 0,
        };
    }

    private static double ClockWanderSymbols(SampledCapture capture, SymbolClock clock)
    {
        const int StepSymbols = 512;
        double[] late =
        [
            .. Enumerable
                .Range(0, capture.Usable.Length / StepSymbols)
                .Select(step => clock.WanderAt(capture.FirstSymbol + capture.Usable.Start + (step * StepSymbols))),
        ];
        return late.Max() - late.Min();
    }

    private static SpurLevel[] Spurs(Equaliser equaliser)
    {
        SampledCapture capture = equaliser.Capture;
        double rateHz = capture.SamplesPerSymbol * capture.Format.SymbolRateHz;
        return
        [
            .. capture
                .Spurs.Zip(equaliser.SpurPowers)
                .GroupBy(spur => Math.Abs(spur.First.TurnsPerSample), spur => spur.Second)
                .Select(tone => new SpurLevel(tone.Key * rateHz, 10 * Math.Log10(tone.Sum() + FloorPower)))
                .OrderByDescending(spur => spur.LevelDb),
        ];
    }

    /// <summary>On the Poincaré sphere, where angles are twice those between Jones vectors.</summary>
    private static double PolarisationRadPerSymbol(SampledCapture capture, CarrierPhase carrier)
    {
        const int Parts = 4;
        using var scratch = new Scratch();
        Signal sent = carrier.Turn(scratch.Copy(capture.Sent), 1);
        int length = capture.Usable.Length / Parts;
        Complex[] GainsIn(int part)
        {
            var range = new SymbolRange(capture.Usable.Start + (part * length), length);
            Complex[] gains =
            [
                .. capture.Channels.Select(channel => Correlation.Of(channel.Slice(range), sent.Slice(range), 1)[0]),
            ];
            double norm = Math.Sqrt(gains.Sum(gain => gain.Power()));
            return [.. gains.Select(gain => gain / norm)];
        }

        double overlap = GainsIn(0)
            .Zip(GainsIn(Parts - 1), (a, b) => a * Complex.Conjugate(b))
            .Aggregate(Complex.Add)
            .Magnitude;
        return 2 * Math.Acos(Math.Min(1, overlap)) / ((Parts - 1) * length);
    }
}
