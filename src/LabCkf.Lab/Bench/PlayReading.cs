using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>One capture of bench play: as a line, as JSON and as a screen.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Sent">The first frame of the waveform.</param>
internal sealed record PlayReading(long Number, TimeSpan Elapsed, Reception Reception, Frame Sent)
{
    /// <summary>Where the figures start on a screen.</summary>
    private const int Gutter = TextCloud.Columns + 2;

    public double? PowerDbm { get; init; }

    public string? Problem => Reception.Rejection?.Message;

    public double? SnrDb => BenchHost.Finite(Reception.Link?.SnrDb);

    public double? CarrierLeakDb => BenchHost.Finite(Modulator?.CarrierLeakDb);

    /// <summary>On a carrier that stands still, the modulator's errors cannot be told from the receiver's.</summary>
    private LinkReport? Modulator => Reception.Link is { EndsToldApart: true } link ? link : null;

    private double LevelVolts => BenchFollower.RmsVolts(Reception.Levels);

    public override string ToString() =>
        Invariant($"{Elapsed.TotalSeconds, 7:0.0} s  ")
        + string.Join(", ", Figures().Select(figure => $"{figure.Name} {figure.Value}"))
        + (Problem is null ? "" : $". Rejected: {Problem}");

    /// <summary>The constellation with the figures beside it, and any problem below. It fits 80 by 24.</summary>
    public IEnumerable<string> Screen()
    {
        string[] beside =
        [
            Invariant($"Capture {Number}. Ctrl-C stops."),
            "",
            .. Figures().Select(figure => $"{figure.Name, -13}{figure.Value}"),
        ];
        IEnumerable<string> rows = TextCloud
            .Draw(Cloud())
            .Select((row, n) => (row.PadRight(Gutter) + beside.ElementAtOrDefault(n)).TrimEnd());
        return rows.Append(Problem is null ? "" : $"Rejected: {Problem}");
    }

    public JsonObject ToJson() =>
        new()
        {
            ["capture"] = Number,
            ["seconds"] = Math.Round(Elapsed.TotalSeconds, 3),
            ["ok"] = Problem is null,
            ["problem"] = Problem,
            ["snr_db"] = SnrDb,
            ["carrier_leak_db"] = CarrierLeakDb,
            ["carrier_leak_i"] = BenchHost.Finite(Modulator?.CarrierLeak.Real),
            ["carrier_leak_q"] = BenchHost.Finite(Modulator?.CarrierLeak.Imaginary),
            ["quadrature_deg"] = BenchHost.Finite(Modulator?.TransmitterIq.PhaseDegrees),
            ["imbalance_db"] = BenchHost.Finite(Modulator?.TransmitterIq.GainDb),
            ["frequency_offset_hz"] = BenchHost.Finite(Reception.Link?.FrequencyOffsetHz),
            ["level_vrms"] = BenchHost.Finite(LevelVolts),
            ["received_power_dbm"] = PowerDbm,
        };

    // Adding zero takes the sign off a negative value that rounds to zero.
    private static string Signed(double value) => Invariant($"{Math.Round(value, 1) + 0.0:+0.0;-0.0}");

    private IEnumerable<(string Name, string Value)> Figures()
    {
        if (SnrDb is { } snrDb)
        {
            yield return ("SNR", Invariant($"{snrDb:0.0} dB"));
        }

        if (Modulator is { } link)
        {
            yield return ("carrier leak", Invariant($"{link.CarrierLeakDb:0.0} dB"));
            yield return ("leak on I", $"{Signed(100 * link.CarrierLeak.Real)}%");
            yield return ("leak on Q", $"{Signed(100 * link.CarrierLeak.Imaginary)}%");
            yield return ("quadrature", $"{Signed(link.TransmitterIq.PhaseDegrees)} deg");
            yield return ("Q against I", $"{Signed(link.TransmitterIq.GainDb)} dB");
        }
        else if (Reception.Link is not null)
        {
            yield return ("carrier leak", "needs a laser offset");
        }

        yield return ("level", LinkAdvice.Short(LevelVolts, "V"));
        if (PowerDbm is { } dbm)
        {
            yield return ("power", dbm > -200 ? Invariant($"{dbm:0.00} dBm") : "none");
        }
    }

    /// <summary>
    /// The symbols with the carrier's phase taken off by the sent ones, so that the picture stands still. The receiver
    /// has undone the modulator's leak and quadrature error, which are what a person wants to see, so they go back in.
    /// </summary>
    private IEnumerable<Complex> Cloud()
    {
        const int PhaseSymbols = 64;
        if (Reception.Frames is not [var received, ..])
        {
            yield break;
        }

        (float[] i, float[] q) = Sent.Modulate();
        IqError error = Modulator?.TransmitterIq ?? default;
        Complex axisOfQ = Complex.FromPolarCoordinates(
            Math.Pow(10, error.GainDb / 20),
            double.DegreesToRadians(90 - error.PhaseDegrees)
        );
        foreach (int[] block in Enumerable.Range(0, received.Length).Chunk(PhaseSymbols))
        {
            Complex Sample(int n) => new(received.I[n], received.Q[n]);
            double phaseRad = block.Select(n => Sample(n) * new Complex(i[n], -q[n])).Aggregate(Complex.Add).Phase;
            foreach (Complex symbol in block.Select(n => Sample(n) * Complex.FromPolarCoordinates(1, -phaseRad)))
            {
                yield return symbol.Real + (axisOfQ * symbol.Imaginary) + (Modulator?.CarrierLeak ?? 0);
            }
        }
    }
}
