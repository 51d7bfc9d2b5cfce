using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The mean of something over the symbols of one frame.</summary>
internal delegate double FrameMean(ReadOnlyMemory<ushort> sent, ReceivedFrame received);

/// <summary>The data symbols of one run of a test, as sent and as received. For one thread.</summary>
internal sealed class TestRun(IReadOnlyList<Frame> sent, IReadOnlyList<ReceivedFrame> received, IDecoder? decoder)
{
    private readonly Dictionary<string, double?> _measured = [];
    private double? _noiseVariance;
    private GaussianTotals? _onGrid;
    private double[]? _decoderLossBits;

    public Constellation Points => sent[0].Constellation;

    public IDecoder? Decoder => decoder;

    /// <summary>The frames whole, where pilots were taken out of them.</summary>
    public TestRun? WithPilots { get; private init; }

    /// <summary>The same symbols with mostly the same samples, whose work is not done again.</summary>
    public TestRun? Similar { get; init; }

    /// <summary>The decoder's mean cross-entropy.</summary>
    public double DecoderLossBits => DecoderLossOfFrames.Sum() / Symbols;

    /// <summary>σ² = mean |y − x|², one estimate for all the frames.</summary>
    public double NoiseVariance =>
        _noiseVariance ??= Mean((symbols, got) => GaussianReceiver.NoiseVariance(Points, symbols.Span, got));

    /// <summary>For QAM and its like, where one quick pass gives them all. Otherwise null.</summary>
    public GaussianTotals? OnGrid => _onGrid ??= ScoreOnGrid();

    public double Symbols => received.Sum(frame => (double)frame.Length);

    private double[] DecoderLossOfFrames =>
        _decoderLossBits ??= [.. Enumerable.Range(0, sent.Count).Select(SummedDecoderLossBits)];

    private IReadOnlyList<ReceivedFrame> Received => received;

    private double DataShare => WithPilots is null ? received[0].DataShare : Symbols / WithPilots.Symbols;

    /// <summary>The run without the first symbol of each frame and one in every <paramref name="spacing"/>.</summary>
    public TestRun WithoutPilots(int spacing)
    {
        Frame SentData(Frame frame) => frame with { Symbols = PilotAidedFrame.Data(frame.Symbols.Span, spacing) };
        ReceivedFrame ReceivedData(ReceivedFrame frame) =>
            new(PilotAidedFrame.Data<float>(frame.I, spacing), PilotAidedFrame.Data<float>(frame.Q, spacing));
        return new([.. sent.Select(SentData)], [.. received.Select(ReceivedData)], decoder) { WithPilots = this };
    }

    public double Mean(FrameMean mean) =>
        sent.Zip(received, (frame, got) => got.Length == 0 ? 0 : mean(frame.Symbols, got) * got.Length).Sum() / Symbols;

    /// <summary>The rate of a receiver with this cross-entropy.</summary>
    public double RateBits(FrameMean lossBits) => Points.EntropyBits - Mean(lossBits);

    /// <summary>Before the cost of pilots. It is worked out once, so one metric can build on another.</summary>
    public double? Measure(Metric metric) =>
        _measured.TryGetValue(metric.Key, out double? known) ? known : _measured[metric.Key] = metric.Measure(this);

    /// <summary>Pilots carry no data, so they lower the rates. Other metrics say what the FEC meets.</summary>
    public Rates MeasureAll(IEnumerable<Metric> metrics)
    {
        OrderedDictionary<Metric, RateSummary> measured = [];
        foreach (Metric metric in metrics)
        {
            if (Measure(metric) is { } value)
            {
                measured[metric] = RateSummary.Of([metric.IsRate ? value * DataShare : value]);
            }
        }

        return new Rates(measured);
    }

    private double SummedDecoderLossBits(int frame)
    {
        ReadOnlySpan<ushort> symbols = sent[frame].Symbols.Span;
        if (
            decoder!.IsMemoryless
            && Similar is not null
            && ChangedSamples.IfFew(symbols, Similar.Received[frame], received[frame]) is { } changed
        )
        {
            return Math.Max(0, Similar.DecoderLossOfFrames[frame] + changed.AddedLossBits(decoder));
        }

        return symbols.IsEmpty ? 0 : decoder.CrossEntropyBits(symbols, received[frame]) * symbols.Length;
    }

    private GaussianTotals? ScoreOnGrid()
    {
        if (
            Points.Labels is null
            || NoiseVariance < GridAlphabet.LeastVariance
            || GridAlphabet.Of(Points.Points, [.. Points.Labels]) is not { } grid
        )
        {
            return null;
        }

        GaussianTotals totals = default;
        for (int frame = 0; frame < sent.Count; frame++)
        {
            totals += grid.Score(sent[frame].Symbols.Span, received[frame].Samples, NoiseVariance);
        }

        return totals;
    }
}
