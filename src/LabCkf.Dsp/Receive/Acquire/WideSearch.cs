using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Finds a signal at any frequency offset and through any dispersion. It is slow, so it is the last resort.
/// </summary>
/// <remarks>
/// A slice of the band that is narrow enough hardly feels the dispersion. So one stretch of one channel is correlated
/// with the whole loop in such a slice, at one offset after another. The whole band then gives the dispersion.
/// </remarks>
internal sealed class WideSearch
{
    /// <summary>A little more than 2000 km of standard fibre.</summary>
    private const double MostDispersionPsPerNm = 36_000;

    /// <summary>That much at 128 GBd. The search takes time as the square of this.</summary>
    private const double MostSpreadSymbols = 4800;

    /// <summary>
    /// The independent samples in the slice. A real channel that holds two polarisations gets a quarter.
    /// </summary>
    private const int SliceSamples = 256;
    private const int MostSamplesPerSymbol = 32;

    /// <summary>The loop is cut into pieces of this many stretches, which overlap by one.</summary>
    private const int StretchesPerPiece = 4;

    /// <summary>Three quarters of what a stretch resolves.</summary>
    private const int StepBins = 3;

    /// <summary>The peak's power over the mean. Chance seldom passes the first, and all but never the second.</summary>
    private const double Likely = 23,
        Certain = 30;

    private readonly FrontEnd _frontEnd;
    private readonly SymbolLoop _loop;
    private readonly double _mostDispersionSymbols;
    private readonly int _stretch;
    private readonly int _sliceBins;
    private readonly int _rate;

    private WideSearch(FrontEnd frontEnd, SymbolLoop loop)
    {
        (_frontEnd, _loop) = (frontEnd, loop);
        _mostDispersionSymbols = Math.Max(
            ReachSymbols(frontEnd.Format),
            1.1 * Math.Abs(frontEnd.Format.DispersionSymbols)
        );
        int slices = (int)BitOperations.RoundUpToPowerOf2((uint)(0.9 * Math.Sqrt(_mostDispersionSymbols)));
        _stretch = Math.Min(SliceSamples * slices, Spectra.SizeFor(frontEnd.Symbols + 1) / 2);
        _sliceBins = PieceSymbols / slices;
        _rate = (int)
            BitOperations.RoundUpToPowerOf2(
                (uint)Math.Min(MostSamplesPerSymbol, Math.Ceiling(frontEnd.SamplesPerSymbol) + 1)
            );
    }

    private int PieceSymbols => StretchesPerPiece * _stretch;

    private int PieceStep => PieceSymbols - _stretch;

    /// <summary>The slice starts clear of the carrier, which may leak.</summary>
    private int FirstSliceBin => _sliceBins / 4;

    /// <summary>The most dispersion that is found without being stated.</summary>
    public static double ReachSymbols(SignalFormat format) =>
        Math.Clamp(
            (format with { DispersionPsPerNm = MostDispersionPsPerNm }).DispersionSymbols,
            32,
            MostSpreadSymbols
        );

    /// <param name="near">Offsets are tried outward from this one.</param>
    public static Tuning? Find(FrontEnd frontEnd, SymbolLoop loop, Tuning near) =>
        new WideSearch(frontEnd, loop).Find(near);

    private Tuning? Find(Tuning near)
    {
        // Either of the receiver's polarisations may be the one that holds this loop.
        using var scratch = new Scratch();
        Signal[] spectra =
        [
            .. Enumerable
                .Range(0, _frontEnd.Channels)
                .Chunk(2)
                .Select(pair => CentredSpectrum(pair.MaxBy(channel => _frontEnd.Levels[channel].RmsVolts), scratch)),
        ];
        Signal[] pieces =
        [
            .. Enumerable
                .Range(0, ((_loop.Length - 1) / PieceStep) + 1)
                .Select(piece => SliceOfLoop(piece * PieceStep, scratch)),
        ];
        Signal work = scratch.Signal(2 * _sliceBins);

        Match best = default;
        foreach (
            (Signal spectrum, int shift) in spectra
                .SelectMany(Shifts, (spectrum, shift) => (Spectrum: spectrum, Shift: shift))
                .OrderBy(each => Math.Abs(each.Shift - (near.CentreTurns * PieceSymbols)))
        )
        {
            best = Better(best, Try(spectrum, shift, pieces, work));
            if (best.Contrast > Certain)
            {
                break;
            }
        }

        if (!(best.Contrast > Likely))
        {
            return null;
        }

        // The first to be certain may lie on the peak's flank.
        best = Enumerable
            .Range(best.Shift - (3 * StepBins), (6 * StepBins) + 1)
            .Select(shift => Try(best.Spectrum, shift, pieces, work))
            .Aggregate(Better);
        double dispersion = DispersionSearch.Find(Response(best.Spectrum, best, scratch), _mostDispersionSymbols);
        return new Tuning((double)best.Shift / PieceSymbols, dispersion);
    }

    private static Match Better(Match a, Match b) => b.Contrast > a.Contrast ? b : a;

    /// <summary>Of a stretch from the capture's middle, with zero frequency in the middle.</summary>
    private Signal CentredSpectrum(int channel, Scratch scratch)
    {
        Signal stretch = scratch.Signal(_rate * _stretch).Fill(0);
        _frontEnd.Unfiltered(channel, (_frontEnd.Symbols - _stretch) / 2, _rate, stretch.I);
        return Spectra.Spectrum(stretch.Shift(0.5), _rate * PieceSymbols, scratch);
    }

    private Signal SpectrumOfLoop(int first, Scratch scratch) =>
        Spectra.Spectrum(_loop.Unroll(first, scratch.Signal(PieceSymbols)).Shift(0.5), PieceSymbols, scratch);

    private Signal SliceOfLoop(int first, Scratch scratch)
    {
        using var temporary = new Scratch();
        return scratch.Copy(SpectrumOfLoop(first, temporary).Slice((PieceSymbols / 2) + FirstSliceBin, _sliceBins));
    }

    private Signal SliceAt(Signal spectrum, int shift) =>
        spectrum.Slice((spectrum.Length / 2) + shift + FirstSliceBin, _sliceBins);

    /// <summary>The offsets, in bins, at which the spectrum could hold the middle of a signal.</summary>
    private IEnumerable<int> Shifts(Signal spectrum)
    {
        const double LeastShareOfStrongest = 0.05,
            LeastRise = 1.25;

        // As far as the signal's middle is in the scope's band, so that a signal partly outside it can be named.
        double band = Math.Min(_rate - 1, _frontEnd.SamplesPerSymbol);
        int mostSteps = ((int)(band / 2 * PieceSymbols) / StepBins) - 4;
        (int Shift, double Density)[] all =
        [
            .. Enumerable
                .Range(-mostSteps, (2 * mostSteps) + 1)
                .Select(step => (step * StepBins, SliceAt(spectrum, step * StepBins).MeanPower())),
        ];
        double strongest = all.Max(each => each.Density);

        // A signal more than a symbol rate away leaves the lowest frequencies to the noise.
        double lowest = spectrum.Slice((spectrum.Length / 2) + (PieceSymbols / 16), PieceSymbols / 4).MeanPower();
        return all.Where(each => each.Density > LeastShareOfStrongest * strongest)
            .Where(each => Math.Abs(each.Shift) < PieceSymbols || each.Density > LeastRise * lowest)
            .Select(each => each.Shift);
    }

    private Match Try(Signal spectrum, int shift, Signal[] pieces, Signal work)
    {
        Match best = default;
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            SliceAt(spectrum, shift).CopyTo(work.Fill(0));
            double meanPower = work.Slice(0, _sliceBins).TimesConjugate(pieces[piece]).Energy();
            (int bin, double power) = Spectra.Peak(work);
            int into = (int)((long)bin * PieceSymbols / work.Length);

            // The correlation is circular, so a stretch that starts just before the piece shows at its far end.
            int symbol = (piece * PieceStep) + (into > PieceSymbols - (_stretch / 2) ? into - PieceSymbols : into);
            best = Better(best, new Match(spectrum, shift, symbol, power / meanPower));
        }

        return best;
    }

    /// <summary>
    /// The link's impulse response over the whole band, backwards in time, as far as dispersion spreads it.
    /// </summary>
    private Signal Response(Signal spectrum, Match match, Scratch scratch)
    {
        int middle = PieceSymbols / 2;
        Signal cross = scratch.Copy(spectrum.Slice((spectrum.Length / 2) + match.Shift - middle, PieceSymbols));
        cross.TimesConjugate(SpectrumOfLoop(match.Symbol - middle, scratch));
        int length = Math.Min(middle, Spectra.SizeFor((int)(1.3 * _mostDispersionSymbols)));
        return Spectra.Spectrum(cross, PieceSymbols, scratch).Shift(0.5).Slice(middle - (length / 2), length);
    }

    /// <param name="Symbol">The place in the loop where the stretch starts.</param>
    private readonly record struct Match(Signal Spectrum, int Shift, int Symbol, double Contrast);
}
