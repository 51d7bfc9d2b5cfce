using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Trains for GMI from the Gray grid, or from a better start for the link that the first iteration shows.
/// </summary>
/// <remarks>
/// Neither small steps nor single swaps lead from one layout's labelling to another's, so the start settles which
/// optimum is reached. A link whose noise is circular gets a start designed for AWGN. Any other keeps the grid, or
/// gets Gray rings if it is noisy.
/// </remarks>
internal sealed class GrayStartTrainer : ITrainer
{
    // On AWGN rings lead to a better optimum than the grid once capacity is this far below log₂M.
    private const double RingsBelowBits = 0.7;

    // Noise counts as circular while its variance is within this factor of twice that of the radial errors.
    private const double CircularRatio = 1.15;

    // Opens the state that has a designed start. It is no bool and no finite number, as the other states open with.
    private const long DesignedMark = -1;
    private const long SeedStream = 0x6A1D;

    private readonly TrainingSetup _setup;
    private readonly Func<Constellation, CkfTrainer> _trainerFrom;
    private CkfTrainer _chosen;
    private bool _isFromRings;
    private Constellation? _designed;

    public GrayStartTrainer(TrainingSetup setup, Func<Constellation, CkfTrainer> trainerFrom)
    {
        (_setup, _trainerFrom) = (setup, trainerFrom);
        _chosen = trainerFrom(GrayLayouts.Grid(setup.Order));
    }

    public TrainerPlan Plan => _chosen.Plan;

    public Constellation Constellation => _chosen.Constellation;

    // At 128 points rings are no better than the grid, and the saved state has no flag for them.
    private bool MayUseRings => _setup.Order != 128;

    // A design has two mirrors, which make a half turn but no quarter turn, and it takes no care of its peak.
    private bool MayDesign => _setup.Constraints is { Symmetry: <= 2, MaxPaprDb: null };

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        Step<IterationResult> step = _chosen.Iterate(iteration, plannedIterations, cancellation);
        var frames = new FrameLog();
        return iteration switch
        {
            0 when plannedIterations > 1 => step.Through(frames.Keep).Finish(first => ChooseStart(first, frames)),
            1 when _designed is not null => step.Through(frames.Keep).Finish(second => CheckDesign(second, frames)),
            _ => step,
        };
    }

    public void Save(BinaryWriter writer)
    {
        if (_designed is not null)
        {
            writer.Write(DesignedMark);
            writer.WriteDoubles(_designed.Coordinates);
        }
        else if (MayUseRings)
        {
            writer.Write(_isFromRings);
        }

        _chosen.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        if (reader.ReadInt64() == DesignedMark)
        {
            double[] coordinates = new double[2 * _setup.Order];
            reader.ReadDoubles(coordinates);
            StartFromDesign(new Constellation(coordinates, [.. Enumerable.Range(0, _setup.Order)]));
        }
        else
        {
            reader.BaseStream.Position -= sizeof(long);
            StartFromLayout(MayUseRings && reader.ReadBoolean());
        }

        _chosen.Load(reader);
    }

    private static bool IsNoiseCircular(FrameLog frames)
    {
        (double whole, double radial) = (0, 0);
        foreach ((Frame sent, ReceivedFrame received) in frames.Sent.Zip(frames.Received))
        {
            whole += Likelihood.SquaredError(sent.Constellation.Points, sent.Symbols.Span, received.Samples);
            for (int n = 0; n < received.Length; n++)
            {
                double error =
                    float.Hypot(received.I[n], received.Q[n]) - sent.Constellation[sent.Symbols.Span[n]].Magnitude;
                radial += 2 * error * error;
            }
        }

        return Math.Max(whole, radial) < CircularRatio * Math.Min(whole, radial);
    }

    private static string AtSnr(double variance) =>
        FormattableString.Invariant($"At an SNR of about {-10 * Math.Log10(variance):F0} dB, ");

    private IterationResult ChooseStart(IterationResult first, FrameLog frames)
    {
        double variance = _chosen.RadialNoiseVariance;
        if (MayDesign && !first.Saturated && IsNoiseCircular(frames))
        {
            StartFromDesign(AwgnDesign.ForGmi(_setup.Order, variance, SeededRandom.Derive(_setup.Seed, SeedStream)));
            return first with
            {
                Note = AtSnr(variance) + "the noise looks Gaussian. Training goes on from points designed for that.",
            };
        }

        if (!AreRingsBetter(variance))
        {
            return first;
        }

        StartFromLayout(rings: true);
        return first with
        {
            Note =
                AtSnr(variance) + "Gray-labelled rings are a better start than the grid. Training goes on from them.",
        };
    }

    // A phase search that locks to the grid may fail on a rounder shape.
    private IterationResult CheckDesign(IterationResult second, FrameLog frames)
    {
        if (IsNoiseCircular(frames))
        {
            return second;
        }

        StartFromLayout(AreRingsBetter(_chosen.RadialNoiseVariance));
        string layout = _isFromRings ? "Gray-labelled rings" : "the grid";
        return second with { Note = $"The designed points do not suit this link. Training goes on from {layout}." };
    }

    private bool AreRingsBetter(double variance) =>
        MayUseRings && Math.Log2(1 + (1 / variance)) <= Math.Log2(_setup.Order) - RingsBelowBits;

    private void StartFromDesign(Constellation designed) =>
        (_chosen, _isFromRings, _designed) = (_trainerFrom(designed), false, designed);

    private void StartFromLayout(bool rings)
    {
        Constellation start = rings ? GrayLayouts.Rings(_setup.Order) : GrayLayouts.Grid(_setup.Order);
        (_chosen, _isFromRings, _designed) = (_trainerFrom(start), rings, null);
    }
}
