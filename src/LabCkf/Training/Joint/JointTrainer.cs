using System.Globalization;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The published filter: encoder and decoder in one state with a full covariance, each symbol's loss a measurement of
/// zero.
/// </summary>
internal sealed class JointTrainer : ITrainer
{
    private const int FormatVersion = 1;
    private const long StartStream = -1;

    private readonly TrainingSetup _setup;
    private readonly JointTuning _tuning;
    private readonly JointLayout _layout;
    private readonly FullCovarianceFilter _filter;
    private readonly float[] _average;

    /// <exception cref="BadInputException">
    /// The matrices would not fit in memory, or the channel cannot carry the batch.
    /// </exception>
    public JointTrainer(TrainingSetup setup, JointSettings settings)
    {
        (_setup, _layout) = (
            setup.RequirePlain("ckf-joint"),
            new JointLayout(setup.Order, setup.DecoderMemory, setup.ZeroMean)
        );
        _tuning = JointTuning.Of(settings, _layout, setup.Channel);
        JointMemory.Require(_layout, _tuning.BatchSymbols, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        int queries = setup.Channel.QueriesFor(JointProbes.FrameCount(_layout), _tuning.BatchSymbols);
        _average = _layout.GlorotStart(SeededRandom.Derive(setup.Seed, StartStream));
        if (setup.Start is { } start)
        {
            TensorPrimitives.ConvertTruncating<double, float>(start.Coordinates, _average);
        }

        _filter = new FullCovarianceFilter(
            _average,
            _layout.Diagonal(_tuning.EncoderInitialVariance, _tuning.RecurrentInitialVariance, _tuning.InitialVariance),
            _tuning.BatchSymbols
        );
        string[] warnings = setup.Channel switch
        {
            { CanRepeatNoise: false } =>
            [
                "This channel cannot repeat its noise, so ckf-joint will take noise for information and is "
                    + "likely to stall. Train on a twin with replay = true, or use --method ckf.",
            ],
            { HasMemory: true } when _tuning.SymbolRepeats > 1 =>
            [
                "This channel has memory, so repeated symbols meet less interference than data will, and "
                    + "ckf-joint will train for the wrong link. Remove ckf_joint.symbol_repeats.",
            ],
            _ => [],
        };
        Plan = new TrainerPlan(DefaultIterations: 400, queries, _tuning.FillIn(settings, _layout))
        {
            Warnings = warnings,
        };
    }

    public static Method Method { get; } =
        Method.Of<JointSettings>("ckf-joint", (setup, own) => new JointTrainer(setup, own)) with
        {
            OwnsDecoder = true,
            NeedsRepeatedNoise = true,
            Check = (settings, use) => ((JointSettings)settings).Validate(use.IsRecurrent),
        };

    public TrainerPlan Plan { get; }

    public Constellation Constellation => _layout.Constellation(_average).WithLabels(_setup.Start?.Labels);

    public ILearnedDecoder Decoder => _layout.Decoder(_average);

    public FullCovarianceFilter Filter => _filter;

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        _filter.DrawPoints(
            _layout.Diagonal(_tuning.EncoderProcessNoise, _tuning.RecurrentProcessNoise, _tuning.ProcessNoise)
        );
        ushort[] symbols = Symbols(SeededRandom.Derive(_setup.Seed, iteration, 0));
        var probes = new JointProbes(_layout, _filter, _tuning, SeededRandom.Derive(_setup.Seed, iteration, 2));
        var query = new ChannelQuery(probes.Frames(symbols), SeededRandom.Derive(_setup.Seed, iteration, 1))
        {
            RepeatNoise = _setup.Channel.CanRepeatNoise,
            Paired = true,
        };
        return Step.Send(query)
            .Finish(received =>
                Lanes512.IsSupported
                    ? probes.Predict<Lanes512>(symbols, received, cancellation)
                    : probes.Predict<LanesNative>(symbols, received, cancellation)
            )
            .Finish(lossBits => Correct(iteration, lossBits));
    }

    private IterationResult Correct(int iteration, double lossBits)
    {
        FilterStep step = _filter.Correct(new float[_tuning.BatchSymbols], _tuning.MeasurementNoise);

        // The average starts short, to forget the random start: it spans about the last ninth of the run so far.
        TensorPrimitives.Lerp(
            _filter.State,
            _average,
            (float)Math.Min(_tuning.Averaging, iteration / (iteration + 8.0)),
            _average
        );
        return new IterationResult(double.IsFinite(lossBits) ? Math.Log2(_setup.Order) - lossBits : 0)
        {
            Note = Describe(step),
        };
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(FormatVersion);
        _filter.Save(writer);
        writer.Write(MemoryMarshal.AsBytes(_average.AsSpan()));
    }

    public void Load(BinaryReader reader)
    {
        int version = reader.ReadInt32();
        if (version != FormatVersion)
        {
            throw new BadInputException(
                $"The ckf-joint checkpoint has format {version}, and this LabCkf reads {FormatVersion}. "
                    + "Resume with the version that made it."
            );
        }

        _filter.Load(reader);
        reader.ReadExactly(MemoryMarshal.AsBytes(_average.AsSpan()));
    }

    private static string? Describe(FilterStep step) =>
        step switch
        {
            { Skipped: true } =>
                "The update was skipped because it was not finite. Lower initial_variance or process_noise.",
            { AddedStateVariance: 0, AddedNoiseVariance: 0 } => null,
            _ => string.Create(
                CultureInfo.InvariantCulture,
                $"A covariance lost definiteness and was repaired by adding {step.AddedStateVariance:G2} to the "
                    + $"diagonal of P and {step.AddedNoiseVariance:G2} to R."
            ),
        };

    private ushort[] Symbols(ulong seed)
    {
        ushort[] distinct = SymbolSequences.Balanced(
            _setup.Order,
            ((_tuning.BatchSymbols - 1) / _tuning.SymbolRepeats) + 1,
            seed
        );
        return [.. Enumerable.Range(0, _tuning.BatchSymbols).Select(n => distinct[n / _tuning.SymbolRepeats])];
    }
}
