using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>The study's figures, drawn from the series that its sweep files name.</summary>
internal sealed class StudyFigures(SweepResults results)
{
    private const string Snr = SweepFile.SnrKey;
    private const string TestSnr = SweepRow.CrossPrefix + Snr;
    private const string Power = "nlpn.launch_power_dbm";
    private const string Window = "bps.window";
    private const string Gaussian = "mi";
    private const string Network = "mi_network";
    private const string ForNetwork = ", for the network";
    private const string Backpropagation = "Backpropagation";
    private const string SnrLabel = "SNR, dB";
    private const string RateLabel = "MI, bit/symbol";

    // How far below the trained constellation a close view reaches.
    private const double NearBits = 0.35;

    // In the order of the palette, so that QAM has the colour that it has in every report.
    private static readonly string[] Designs = ["CKF", "QAM", Backpropagation, "IPM"];
    private static readonly int[] Windows = [64, 40];

    public static IEnumerable<(string Caption, Figure Figure)> Of(string name, SweepResults results)
    {
        var study = new StudyFigures(results);
        Func<IEnumerable<(string Caption, Figure Figure)>>[] figures =
        [
            study.Awgn,
            study.Nlpn,
            study.Bps,
            study.Mismatch,
            study.Receivers,
        ];
        return StudyFiles
            .Names.Zip(figures)
            .Where(each => each.First == name)
            .SelectMany(each => each.Second())
            .Select(
                (panel, index) => ($"{results.Settings.Title} ({(char)('a' + index)}): {panel.Caption}", panel.Figure)
            );
    }

    private static string Colour(int index) => Figure.Palette[index % Figure.Palette.Count];

    private static Figure Compare(
        Figure figure,
        string name,
        int colour,
        (double[] Xs, double[] Ys) points,
        bool dashed = false
    ) => figure.Line(name, points.Xs, points.Ys, dashed, colour: Colour(colour), markers: true);

    private SweepCurve Curve(
        string series,
        string across,
        string rate = Gaussian,
        string cross = "",
        (string Key, double Value)? where = null
    ) =>
        SweepCurve.Of(
            results.All.Where(result =>
                result.Row.Series == series
                && result.Row.Cross == cross
                && !result.IsBaseline
                && (where is not { } only || (result.Number(only.Key) ?? only.Value) == only.Value)
            ),
            across,
            rate
        );

    private IEnumerable<(string, Figure)> Awgn()
    {
        (Figure rates, Figure gains) = (new(SnrLabel, RateLabel), new(SnrLabel, "Gain over QAM, bit/symbol"));
        foreach ((int n, string series) in Designs.Index())
        {
            Curve(series, Snr).DrawOn(rates, series, Colour(n), dashed: series == Backpropagation);
            Compare(
                gains,
                series,
                n,
                Curve(series, Snr).Against(Curve("QAM", Snr), (own, qam) => own - qam),
                dashed: series == Backpropagation
            );
        }

        return [("rates", rates), ("gains over QAM", gains)];
    }

    private IEnumerable<(string, Figure)> Nlpn()
    {
        Figure Panel(string rate) =>
            Designs
                .Index()
                .Aggregate(new Figure("Launch power, dBm", RateLabel), (figure, series) =>
                    Curve(
                            series.Item
                                + (rate == Network && series.Item is ("CKF" or Backpropagation) ? ForNetwork : ""),
                            Power,
                            rate
                        )
                        .DrawOn(figure, series.Item, Colour(series.Index), dashed: series.Item == Backpropagation)
                );
        return [("Gaussian receiver", Panel(Gaussian)), ("network receiver", Panel(Network))];
    }

    private IEnumerable<(string, Figure)> Bps()
    {
        (string Name, string Series, string Cross, string Rate, int Colour)[] curves =
        [
            ("CKF", "CKF", "", Gaussian, 0),
            ("QAM, slip-free", "QAM", "", "mi_slip_free", 2),
            ("QAM, slipping", "QAM", "", Gaussian, 1),
            ("IPM", "IPM", "", Gaussian, 3),
            ("Trained on AWGN", "Trained on AWGN", "On BPS", Gaussian, 4),
            ("Trained on NLPN", "Trained on NLPN", "On BPS", Gaussian, 5),
        ];
        Figure Panel(int window, bool close)
        {
            SweepCurve onAwgn = Curve("CKF", Snr, cross: "On AWGN", where: (Window, window));
            double[] best = [.. Curve("CKF", Snr, where: (Window, window)).Means.Concat(onAwgn.Means)];
            FigureRange? range =
                close && best.Length > 0 ? FigureRange.Around(best.Append(best.Min() - NearBits)) : null;
            var figure = new Figure(SnrLabel, RateLabel) { YRange = range };
            foreach ((string name, string series, string cross, string rate, int colour) in curves)
            {
                SweepCurve curve = Curve(series, Snr, rate, cross, (Window, window));
                if (curve.Points.Any(point => !(point.Rate.Max < range?.Low)))
                {
                    curve
                        .DrawOn(figure, name, Colour(colour))
                        .Band(
                            "",
                            curve.Xs,
                            curve.Points.Select(point => point.Rate.P25),
                            curve.Points.Select(point => point.Rate.Max)
                        );
                }
            }

            if (close)
            {
                onAwgn.DrawOn(figure, "CKF, tested on AWGN", Colour(0), dashed: true);
                Curve("QAM", Snr, cross: "On AWGN").DrawOn(figure, "QAM on AWGN", Colour(6), dashed: true);
            }

            return figure;
        }

        return Windows
            .Select(window =>
                (
                    Invariant($"window {window}. Shading runs from the 25th percentile to the maximum. ")
                        + "IPM and the designs for other channels often fail to lock: a margin over them is no gain",
                    Panel(window, close: false)
                )
            )
            .Concat(Windows.Select(window => (Invariant($"window {window}, the top"), Panel(window, close: true))));
    }

    private IEnumerable<(string, Figure)> Mismatch()
    {
        (double SnrDb, SweepCurve Curve)[] designs =
        [
            .. results
                .All.Select(result => result.Number(Snr))
                .OfType<double>()
                .Distinct()
                .Select(snrDb => (snrDb, Curve("", TestSnr, cross: "Other SNRs", where: (Snr, snrDb)))),
        ];
        var envelope = new SweepCurve([
            .. designs
                .SelectMany(design => design.Curve.Points)
                .GroupBy(point => point.X)
                .OrderBy(at => at.Key)
                .Select(at => at.MaxBy(point => point.Rate.Mean)),
        ]);
        var rates = new Figure("SNR in the test, dB", RateLabel);
        var losses = new Figure("SNR in the test, dB", "Below the envelope, %") { YRange = new FigureRange(-0.1, 3) };
        foreach ((int n, (double snrDb, SweepCurve curve)) in designs.Index())
        {
            curve.DrawOn(rates, Invariant($"{snrDb} dB"), Colour(n));
            Compare(
                losses,
                Invariant($"{snrDb} dB"),
                n,
                curve.Against(envelope, (own, best) => 100 * (best - own) / best)
            );
        }

        rates.Line("Envelope", envelope.Xs, envelope.Means, dashed: true, colour: "#808080");
        return [("a curve for each SNR trained at", rates), ("the loss, up to 3%", losses.Level("1%", 1, "#808080"))];
    }

    private IEnumerable<(string, Figure)> Receivers()
    {
        var gains = new Figure(SnrLabel, "Network less Gaussian, bit/symbol");
        foreach ((int n, int window) in Windows.Index())
        {
            SweepCurve network = Curve("CKF" + ForNetwork, Snr, Network, where: (Window, window));
            SweepCurve gaussian = Curve("CKF", Snr, where: (Window, window));
            SweepCurve samePoints = Curve("CKF" + ForNetwork, Snr, where: (Window, window));
            Figure rates = network.DrawOn(new Figure(SnrLabel, RateLabel), "Network, trained for it", Colour(0));
            samePoints.DrawOn(
                gaussian.DrawOn(rates, "Gaussian, trained for it", Colour(1)),
                "Gaussian, on the network's points",
                Colour(2),
                dashed: true
            );
            Compare(
                gains,
                Invariant($"Window {window}, each trained for"),
                n,
                network.Against(gaussian, (own, other) => own - other)
            );
            Compare(
                gains,
                Invariant($"Window {window}, same points"),
                n,
                network.Against(samePoints, (own, other) => own - other),
                dashed: true
            );
            yield return (Invariant($"window {window}"), rates);
        }

        yield return ("the network's gain", gains);
    }
}
