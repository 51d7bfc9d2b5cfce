using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Takes the transmitter's part out of what the receiver saw of a sounding.</summary>
/// <remarks>
/// Magnitudes are taken against the noise, which has passed the receiver but not the transmitter, and are summed over
/// the receiver's polarisations, which leaves the fibre out. Phases between tributaries come from one field, where all
/// that follows the modulator is common to them.
/// </remarks>
internal sealed class TransmitterFit
{
    /// <summary>In symbol rates. Below this lie a DC block's edge and a leaked carrier.</summary>
    private const double LowestFrequency = 0.002;

    /// <summary>A skew is the slope of the phase up to this, in symbol rates, as in <see cref="IqError"/>.</summary>
    private const double SkewBand = 0.35;

    /// <summary>A field with less of X or of Y than this says little about their skew.</summary>
    private const double LeastShare = 0.05;

    private readonly Sounding _sounding;
    private readonly FieldResponse[] _fields;
    private readonly int _edgeTone;
    private readonly int _lowestTone;

    public TransmitterFit(Sounding sounding, FieldResponse[] fields)
    {
        (_sounding, _fields) = (sounding, fields);

        // Half-way from the middle of the pulse's roll-off to its end. Less than 1% of the power lies beyond.
        _edgeTone = (int)(sounding.LoopSymbols * (0.5 + (sounding.Format.RollOff / 4)));
        _lowestTone = (int)(LowestFrequency * sounding.LoopSymbols);
    }

    private double BandHz => HzOf(_edgeTone);

    public TransmitterResponse Fit(bool endsToldApart)
    {
        TributaryResponse[] all = [.. Enumerable.Range(0, _sounding.Tributaries).Select(Magnitude)];
        double referenceDb = all[0].LowGainDb;
        all = [.. all.Select(each => each with { GainDb = [.. each.GainDb.Select(db => db - referenceDb)] })];
        for (int i = 0; endsToldApart && i < all.Length; i += 2)
        {
            FieldResponse field = _fields.MaxBy(each => each.Power(i))!;
            double[] commonDeg = Split(CommonPhase(field, i, all[i])).RestDeg;
            (double[] betweenRad, double angleRad) = PhaseBetween(field, all, i, i + 1);
            (double skewPs, double[] restDeg) = Split(betweenRad);
            all[i] = all[i] with { PhaseDeg = commonDeg };
            all[i + 1] = all[i + 1] with
            {
                SkewPs = skewPs,
                PhaseDeg = [.. commonDeg.Zip(restDeg, (common, own) => common + own)],
                QuadratureDeg = double.RadiansToDegrees(Math.Asin(Math.Cos(angleRad))),
            };
        }

        FieldResponse? mixed = endsToldApart && all.Length == 4 ? _fields.FirstOrDefault(SeesBoth) : null;
        if (mixed is not null)
        {
            double skewPs = Split(PhaseBetween(mixed, all, 0, 2).Knots).SkewPs;
            all = [.. all[..2], .. all[2..].Select(each => each with { SkewPs = each.SkewPs + skewPs })];
        }

        return new TransmitterResponse(all, endsToldApart, mixed is not null, NoiseDb(0.01) - NoiseDb(0.47));
    }

    private static bool SeesBoth(FieldResponse field) =>
        field.Power(0) / (field.Power(0) + field.Power(2)) is > LeastShare and < 1 - LeastShare;

    private double HzOf(int tone) => tone * _sounding.Format.SymbolRateHz / _sounding.LoopSymbols;

    /// <summary>A value at each tone up to the edge. The lowest tones stand for nothing, and are zero.</summary>
    private T[] AtTones<T>(Func<int, T> value)
        where T : struct =>
        [.. Enumerable.Range(0, _edgeTone + 1).Select(tone => tone < _lowestTone ? default : value(tone))];

    private TributaryResponse Magnitude(int tributary)
    {
        double[] nepers = AtTones(tone =>
            Math.Log(
                1e-9
                    + (
                        Math.Sqrt(_fields.Sum(field => field.PowerOverNoise(tributary, tone)))
                        / _sounding.Envelope(tone)
                    )
            )
        );
        double[] Smooth(Func<int, double> value) =>
            BandCurve.Through(
                Enumerable
                    .Range(_lowestTone, _edgeTone - _lowestTone + 1)
                    .Select(tone => ((double)tone / _edgeTone, value(tone)))
            );
        double[] rough = Smooth(tone => nepers[tone]);
        (int Term, double Weight)[] echoes = Echoes.Find(
            AtTones(tone => nepers[tone] - BandCurve.At(rough, (double)tone / _edgeTone))
        );
        var response = new TributaryResponse
        {
            BandHz = BandHz,
            GainDb = [],
            PhaseDeg = new double[BandCurve.Knots],
            EchoDelaysNs = [.. echoes.Select(echo => 1e9 * echo.Term / (2 * BandHz))],
            EchoWeights = [.. echoes.Select(echo => echo.Weight)],
        };
        return response with
        {
            GainDb = Smooth(tone =>
                TributaryResponse.DbPerNeper * (nepers[tone] - response.EchoLogAt(HzOf(tone)).Real)
            ),
        };
    }

    /// <summary>The odd part of the phase. Dispersion and the carrier's phase are even, and drop out.</summary>
    private double[] CommonPhase(FieldResponse field, int tributary, TributaryResponse response)
    {
        // An emulator's two copies cancel each other at many tones of one field, where its phase is lost.
        if (_sounding.Format.Multiplexing == Multiplexing.DelayAndAdd)
        {
            return new double[BandCurve.Knots];
        }

        Complex[] gains = field.Gains[tributary];
        double[] doubled = BandCurve.PhaseOf(
            AtTones(tone =>
                gains[tone]
                * Complex.Conjugate(gains[^tone])
                * Complex.FromPolarCoordinates(1, -2 * response.EchoLogAt(HzOf(tone)).Imaginary)
            )
        );
        return [.. doubled.Select(phase => phase / 2)];
    }

    /// <summary>The phase of one tributary against another, and the angle between their axes in the field.</summary>
    private (double[] Knots, double AngleRad) PhaseBetween(
        FieldResponse field,
        TributaryResponse[] all,
        int from,
        int to
    )
    {
        Complex Cross(Index bin) => field.Gains[to][bin] * Complex.Conjugate(field.Gains[from][bin]);

        // The cables' phase is odd and the angle is even, so a product of both sides holds twice the angle alone.
        double angleRad = AtTones(tone => Cross(tone) * Cross(^tone)).Aggregate(Complex.Add).Phase / 2;
        Complex back = Complex.FromPolarCoordinates(1, -angleRad);
        double[] knots = BandCurve.PhaseOf(
            AtTones(tone =>
            {
                double echoRad = (all[to].EchoLogAt(HzOf(tone)) - all[from].EchoLogAt(HzOf(tone))).Imaginary;
                Complex bothSides = (back * Cross(tone)) + Complex.Conjugate(back * Cross(^tone));
                return bothSides * Complex.FromPolarCoordinates(1, -echoRad);
            })
        );

        // Halving left half a turn open. Cables have no phase at zero frequency, which settles it.
        double halfTurnsRad = Math.PI * Math.Round(knots[0] / Math.PI);
        return ([.. knots.Select(phase => phase - halfTurnsRad)], angleRad + halfTurnsRad);
    }

    /// <summary>A phase as a delay and the rest, which starts from zero.</summary>
    private (double SkewPs, double[] RestDeg) Split(double[] knotsRad)
    {
        double KnotHz(int knot) => knot * BandHz / (knotsRad.Length - 1);
        double startRad = Math.PI * Math.Round(knotsRad[0] / Math.PI);
        int[] low =
        [
            .. Enumerable
                .Range(0, knotsRad.Length)
                .Where(knot => KnotHz(knot) <= SkewBand * _sounding.Format.SymbolRateHz),
        ];
        double radPerHz =
            low.Sum(knot => KnotHz(knot) * (knotsRad[knot] - startRad)) / low.Sum(knot => KnotHz(knot) * KnotHz(knot));
        double[] restDeg =
        [
            .. knotsRad.Select(
                (phase, knot) => knot == 0 ? 0 : double.RadiansToDegrees(phase - startRad - (radPerHz * KnotHz(knot)))
            ),
        ];
        return (-1e12 * radPerHz / Math.Tau, restDeg);
    }

    private double NoiseDb(double frequency)
    {
        const double Width = 0.06;
        IEnumerable<int> tones = Enumerable.Range(
            (int)(frequency * _sounding.LoopSymbols),
            (int)(Width * _sounding.LoopSymbols)
        );
        return tones.Average(tone => 10 * Math.Log10(_fields.Sum(field => field.Noise[tone] + field.Noise[^tone])));
    }
}
