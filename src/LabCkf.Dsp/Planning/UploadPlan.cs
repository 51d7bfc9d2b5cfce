namespace LabCkf.Dsp;

/// <summary>How frames fit one AWG and one scope. The AWG's rate is the same for every upload of a plan.</summary>
internal sealed class UploadPlan
{
    public const int PreambleSymbols = 1024;
    public const int GuardSymbols = 16;

    /// <summary>Bounds the memory that one capture takes, whatever the instruments hold.</summary>
    public const int MostLoopSymbols = 1 << 21;

    /// <summary>Room for a scope whose clock runs fast.</summary>
    public const double ClockAllowance = 1.0002;

    private const int MostSamples = 1 << 26;
    private const int MostGuards = 128;
    private const int LeastLoopSymbols = 4096;

    /// <summary>
    /// Shorter loops are filled up with known symbols, so that the equaliser has enough to learn from.
    /// </summary>
    private const int WantedLoopSymbols = 32768;

    private readonly SampleRatio _ratio;
    private readonly CaptureLimits _scope;
    private readonly int _loopStep;
    private readonly int _minLoopSymbols;

    /// <exception cref="BadInputException">These instruments cannot carry this signal.</exception>
    public UploadPlan(SignalFormat format, WaveformLimits awg, CaptureLimits scope)
    {
        format.Validate();
        if (!(scope.SampleRateHz >= format.LeastSampleRateHz))
        {
            throw new BadInputException(
                $"The scope's {Si.Format(scope.SampleRateHz, "Sa/s")} is too slow for "
                    + $"{Si.Format(format.SymbolRateHz, "Bd")}. "
                    + $"Raise it to {Si.Format(format.LeastSampleRateHz, "Sa/s")} or more, or lower the symbol rate."
            );
        }

        Format = format;
        _scope = scope with { MaxSamples = Math.Min(scope.MaxSamples, MostSamples) };
        _ratio = SampleRatio.Choose(format, awg);
        long step = _ratio.LoopStep(awg.Granularity);
        long awgSymbols = Math.Min(awg.MaxSamples, MostSamples) * _ratio.Symbols / _ratio.Samples;
        long scopeSymbols = (long)(_scope.MaxSamples / ScopeSamplesPerSymbol) - (2 * EdgeSymbols(format));

        // A capture holds a loop and one frame more, so that no frame is pieced together from its two ends.
        long scopeLoopSymbols = Math.Min(scopeSymbols * 4 / 5, scopeSymbols - PreambleSymbols);
        long leastSymbols = RoundUp(
            Math.Max(LeastLoopSymbols, (long)Math.Ceiling(awg.MinSamples / _ratio.SamplesPerSymbol)),
            step
        );
        if (Math.Min(awgSymbols, MostLoopSymbols) < leastSymbols)
        {
            throw new BadInputException(
                $"The AWG holds {awgSymbols} symbols at {Si.Format(AwgRateHz, "Sa/s")} and the shortest loop has "
                    + $"{leastSymbols}. Raise the symbol rate or give the AWG more memory."
            );
        }

        if (scopeLoopSymbols < leastSymbols)
        {
            long neededSamples = (long)
                Math.Ceiling(((leastSymbols * 5 / 4) + 2 + (2 * EdgeSymbols(format))) * ScopeSamplesPerSymbol);
            throw new BadInputException(
                $"A capture needs {neededSamples} samples at {Si.Format(scope.SampleRateHz, "Sa/s")} and can "
                    + $"have {_scope.MaxSamples}. Lower the scope's rate, raise the symbol rate or allow more samples."
            );
        }

        _loopStep = (int)step;
        MaxLoopSymbols = (int)(Math.Min(Math.Min(awgSymbols, scopeLoopSymbols), MostLoopSymbols) / step * step);
        _minLoopSymbols = (int)Math.Min(MaxLoopSymbols, Math.Max(leastSymbols, WantedLoopSymbols));
        MaxGuards = Math.Min(MostGuards, MaxLoopSymbols / 1024);
        MaxBatchSymbols = MaxLoopSymbols - PreambleSymbols - (MaxGuards * GuardSymbols);
        MaxFrameSymbols = (int)Math.Min(MaxBatchSymbols / 2, scopeSymbols - MaxLoopSymbols);
    }

    public SignalFormat Format { get; }

    public double AwgRateHz => Format.SymbolRateHz * _ratio.Samples / _ratio.Symbols;

    /// <summary>The longest loop, preamble and guards included.</summary>
    public int MaxLoopSymbols { get; }

    /// <summary>Any frames of this many symbols in all fit one upload.</summary>
    public int MaxBatchSymbols { get; }

    /// <summary>At least two frames of this length fit one upload.</summary>
    public int MaxFrameSymbols { get; }

    /// <summary>
    /// Enough for any upload, for a scope that is set up once. <see cref="Upload.CaptureSamples"/> is often less.
    /// </summary>
    public int MaxCaptureSamples => CaptureSamples(MaxLoopSymbols, MaxFrameSymbols);

    public int MaxGuards { get; }

    private double ScopeSamplesPerSymbol => ClockAllowance * _scope.SampleRateHz / Format.SymbolRateHz;

    /// <summary>The symbols at each end of a capture that the receiver's filters use up.</summary>
    public static int EdgeSymbols(SignalFormat format) => Pulse.HalfSpanSymbols(format) + 256;

    /// <summary>
    /// A capture this long holds the preamble, and any stretch of the loop that is no longer than the one given, in one
    /// piece.
    /// </summary>
    public static int CaptureSymbols(SignalFormat format, int loopSymbols, int stretchSymbols) =>
        loopSymbols + Math.Max(PreambleSymbols, stretchSymbols) + (2 * EdgeSymbols(format));

    /// <summary>
    /// What a link may spoil at a capture's ends without having been stated: 20 ns of reflection, 5 ns of skew at each
    /// end, and the spread of 2000 km of fibre.
    /// </summary>
    public static int SpareSymbols(SignalFormat format) =>
        (int)(30e-9 * format.SymbolRateHz)
        + (2 * Pulse.HalfSpreadSymbols(WideSearch.ReachSymbols(format), format.RollOff));

    public static int PairSymbols(int frameSymbols) => (2 * frameSymbols) + GuardSymbols;

    /// <summary>An even number, so that ± pairs stay together.</summary>
    public int FramesPerUpload(int frameSymbols) => MaxBatchSymbols / frameSymbols / 2 * 2;

    /// <summary>The frame length near the wanted one at which that many frames fill whole uploads.</summary>
    /// <remarks>Frames shrink by up to a fifth to save an upload, and grow by up to a quarter to fill one.</remarks>
    public static FrameFit FitWithin(int maxBatchSymbols, int maxFrameSymbols) =>
        (frames, wantedSymbols, multipleOf) =>
        {
            int pairs = (frames + 1) / 2;
            if (wantedSymbols <= maxFrameSymbols && 2L * pairs * wantedSymbols <= maxBatchSymbols)
            {
                return wantedSymbols;
            }

            long mostSymbols = Math.Min(maxFrameSymbols, wantedSymbols * 5L / 4);
            for (int uploads = 1; ; uploads++)
            {
                int pairsPerUpload = ((pairs - 1) / uploads) + 1;
                long longest = Math.Min(maxBatchSymbols / (2 * pairsPerUpload), mostSymbols);
                int fitted = (int)(longest / multipleOf * multipleOf);
                if (fitted >= 0.8 * Math.Min(wantedSymbols, maxFrameSymbols) || pairsPerUpload == 1)
                {
                    return Math.Max(fitted, multipleOf);
                }
            }
        };

    /// <summary>The shortest loop that the AWG can play with this many symbols in it.</summary>
    public int LoopSymbols(int usedSymbols) => (int)RoundUp(Math.Max(usedSymbols, _minLoopSymbols), _loopStep);

    public int AwgSamples(int loopSymbols) => loopSymbols / _ratio.Symbols * _ratio.Samples;

    /// <summary>
    /// A loop and a pair of frames, wherever the capture starts; a loop and one frame if the scope holds no more.
    /// A pair of short frames is made up to one frame and the spare symbols.
    /// </summary>
    public int CaptureSamples(int loopSymbols, int longestFrameSymbols)
    {
        int stretch = Math.Max(PairSymbols(longestFrameSymbols), longestFrameSymbols + SpareSymbols(Format));
        return (int)
            Math.Min(
                _scope.MaxSamples,
                Math.Ceiling(CaptureSymbols(Format, loopSymbols, stretch) * ScopeSamplesPerSymbol)
            );
    }

    private static long RoundUp(long value, long step) => (value + step - 1) / step * step;
}
