namespace LabCkf.VirtualBench;

/// <summary>One capture through the link, from the AWG's loops to the volts at the scope's inputs.</summary>
/// <remarks>
/// The drive is evaluated at the scope's own sampling instants, so there is one resampling and every later step runs at
/// the scope's rate, or at a multiple of it if the scope's input filter needs one.
/// Nothing is scaled to the waveform: a stronger drive or more light gives a higher SNR.
/// </remarks>
internal sealed class LinkCapture(VirtualLinkSettings link, ScopeRequest request, ulong seed)
{
    private const int FilterMargin = 64;

    /// <summary>A null output is 0 V, and a power of −∞ dBm is darkness.</summary>
    public void Run(AwgOutput? inPhase, AwgOutput? quadrature, double powerDbm, ScopeSink sink) =>
        Run([inPhase, quadrature], powerDbm, sink);

    /// <param name="tributaries">XI, XQ, YI and YQ. Any that is null or left out is 0 V.</param>
    public void Run(IReadOnlyList<AwgOutput?> tributaries, double powerDbm, ScopeSink sink)
    {
        var receiver = new LinkReceiver(link, request);
        CaptureGrid grid = Grid(receiver, tributaries.Max(output => output?.SampleRateHz) ?? 0);
        bool capturesY = request.Channels.Any(channel => channel is 3 or 4);
        using var x = new LinkField(grid.Length);
        using LinkField? y = capturesY || link.ReachesY ? new LinkField(grid.Length) : null;

        new LinkTransmitter(link, grid, tributaries, powerDbm).Send(x, y);
        if (link.Optical)
        {
            new LinkOptics(link, grid).Carry(x, y);
        }

        if (capturesY)
        {
            receiver.Receive(y!, firstChannel: 3, grid, sink);
        }

        receiver.Receive(x, firstChannel: 1, grid, sink);
        foreach (int unconnected in request.Channels.Where(channel => channel > 4))
        {
            x.I.Clear();
            sink(unconnected, x.I[..request.Length]);
        }
    }

    private CaptureGrid Grid(LinkReceiver receiver, double awgRateHz)
    {
        int oversampling = receiver.Oversampling(awgRateHz);
        double rateHz = oversampling * receiver.ScopeRateHz;
        int margin = LoopSampler.Taps + (int)Math.Abs(link.SkewPs * 1e-12 * rateHz);
        if (link.Optical && LinkOptics.SlowAxis(link) is { IsFlat: false } fibre)
        {
            margin += FilterMargin + BlockFilter.ReachSamples(fibre, rateHz);
        }

        margin += Enumerable
            .Range(1, 4)
            .Select(receiver.Cable)
            .Max(cable => cable.IsFlat ? 0 : FilterMargin + BlockFilter.ReachSamples(cable, rateHz));
        return new CaptureGrid(rateHz, oversampling, margin, request.Length, seed, IsTimeKnown: !link.RandomDelay);
    }
}
