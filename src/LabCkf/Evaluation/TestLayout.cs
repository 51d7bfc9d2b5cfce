namespace LabCkf;

/// <summary>Frames of one run that are sent and scored together.</summary>
/// <param name="FirstFrame">Counted within the run.</param>
internal sealed record RunPart(int Run, int FirstFrame, int[] FrameSymbols, bool EndsRun)
{
    public int Symbols => FrameSymbols.Sum();
}

/// <summary>How a test's runs are cut into frames, and the frames grouped into parts that are held in memory.</summary>
/// <remarks>With two polarisations, a run here is two of the user's runs that are received together.</remarks>
internal sealed class TestLayout
{
    /// <summary>A run up to this long is one part, with one estimate of the noise.</summary>
    public const int MostPartSymbols = 2_000_000;

    private readonly TestSettings _test;
    private readonly int _lanes;
    private readonly int _framesPerPart;

    public TestLayout(TestSettings test, ChannelCapabilities channel)
    {
        (_test, _lanes) = (test, channel.Lanes);
        Runs = ((test.Runs - 1) / channel.Polarisations) + 1;
        int framesPerLane = ((test.Symbols - 1) / Math.Min(channel.MaxFrameSymbols, MostPartSymbols)) + 1;
        int longestFrame = ((test.Symbols - 1) / framesPerLane) + 1;
        FramesPerRun = _lanes * framesPerLane;
        FramesPerQuery = _lanes * (channel.MaxBatchSymbols / _lanes / longestFrame);

        // Where noise cannot be repeated there is hardware, and a part that ended within an upload would waste it.
        int step = channel.CanRepeatNoise ? _lanes : FramesPerQuery;
        _framesPerPart =
            test.Symbols <= MostPartSymbols ? FramesPerRun : step * Math.Max(1, MostPartSymbols / longestFrame / step);
        PartSymbols = (int)Math.Min(_lanes * test.Symbols, (long)_framesPerPart * longestFrame);
    }

    public int Runs { get; }

    public int FramesPerRun { get; }

    public int FramesPerQuery { get; }

    /// <summary>No part is longer.</summary>
    public int PartSymbols { get; }

    /// <summary>In order, and made as they are asked for.</summary>
    public IEnumerable<RunPart> Parts => PartsOf(_framesPerPart);

    /// <summary>Likewise, in parts of one query each.</summary>
    public IEnumerable<RunPart> Uploads => PartsOf(FramesPerQuery);

    private IEnumerable<RunPart> PartsOf(int mostFrames) =>
        from run in Enumerable.Range(0, Runs)
        from frames in Enumerable.Range(0, FramesPerRun).Chunk(mostFrames)
        select new RunPart(run, frames[0], [.. frames.Select(LengthOf)], EndsRun: frames[^1] == FramesPerRun - 1);

    // The lengths of a lane's frames differ by at most one and add up to the run's.
    private int LengthOf(int frame) => (_test.Symbols + (frame / _lanes)) / (FramesPerRun / _lanes);
}
