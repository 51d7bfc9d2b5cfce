using LabCkf.Numerics;
using static System.FormattableString;

namespace LabCkf;

/// <summary>Any trainer, run on a twin of the bench: upload, refit, train, and check the twin's forecast.</summary>
/// <remarks>
/// An upload is an iteration of its own that takes no step, so that it is checkpointed before anything else happens.
/// </remarks>
/// <param name="onTwin">Made for <see cref="ITwinFitter.Capabilities"/>.</param>
internal sealed class ReplayTrainer(ITrainer onTwin, ReplaySetup setup) : ITrainer
{
    private const long UploadStream = 0x7171;
    private const long FitStream = 0x7172;

    private readonly CheckUpload _uploads = new(setup.Bench, setup.Limits);
    private ITrainer _inner = onTwin;
    private ReplayState? _state;
    private ITwin? _twin;
    private long _repeatedUploads;
    private bool _hasWarned;

    public TrainerPlan Plan { get; } = onTwin.Plan with { QueriesPerIteration = 0 };

    public Constellation Constellation => _inner.Constellation;

    public OperatingPoint OperatingPoint => _inner.OperatingPoint;

    public ILearnedDecoder? Decoder => _inner.Decoder;

    /// <summary>One for each upload after the first, while training was on the twin.</summary>
    public IReadOnlyList<Forecast> Forecasts => _state?.Forecasts ?? [];

    /// <summary>The steps that were taken on the twin, if it was then given up.</summary>
    public int? DirectAfterSteps => _state?.Direct?.FirstStep;

    /// <summary>The twin, if its last forecast held for shaped QAM as well as for the result.</summary>
    public ITwin? TwinForRival => Forecasts is [.., { HeldForRival: true }] ? Twin : null;

    private ITwin Twin =>
        _twin ??= setup.Twins.Fit(_state!.Observations, SeededRandom.Derive(setup.Seed, FitStream, _state.Uploads));

    private long UploadsLeft => setup.Budget - _state!.Uploads - _repeatedUploads;

    private Transmission Result => new(Constellation, setup.Start.With(OperatingPoint));

    private bool AreSettingsOutOfReach =>
        setup.Twins.Distance(_state!.UploadedAt, Result.OperatingPoint) > _state.Trust.SettingsReach;

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        if (_state is null)
        {
            return FirstUpload();
        }

        if (_state.Direct is { FirstStep: var first })
        {
            return _inner.Iterate(iteration - first, plannedIterations - first, cancellation);
        }

        double distance = Trust.Distance(_state.Uploaded, Constellation);
        bool isDue =
            AreSettingsOutOfReach
            || _state.Trust.IsCheckDue(iteration, plannedIterations, Plan.DefaultIterations, distance);
        if (isDue && UploadsLeft > 0)
        {
            return Check(iteration);
        }

        Step<IterationResult> step = _inner.Iterate(iteration, plannedIterations, cancellation).At(setup.Start);
        IterationResult result = Twin.Run(step, cancellation) with { IsForetold = true };
        return new(isDue ? Unchecked(result) : result);
    }

    /// <summary>Takes uploads that were repeated after a fault off the budget.</summary>
    public void Charge(long repeatedUploads) => _repeatedUploads += repeatedUploads;

    public void Save(BinaryWriter writer)
    {
        writer.Write(_repeatedUploads);
        writer.Write(_state is not null);
        _state?.Write(writer);
        _inner.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _repeatedUploads = reader.ReadInt64();
        (_state, _twin) = (reader.ReadBoolean() ? ReplayState.Read(reader) : null, null);
        if (_state?.Direct is { } direct)
        {
            _inner = setup.CreateDirect?.Invoke(direct.IsFromResult ? _state.Uploaded : null)
                ?? throw new InvalidDataException("This method cannot have trained directly.");
        }

        _inner.Load(reader);
    }

    private ulong UploadSeed() => SeededRandom.Derive(setup.Seed, UploadStream, _state?.Uploads ?? 0);

    private Step<IterationResult> FirstUpload()
    {
        ChannelQuery query = _uploads.First(Result, UploadSeed());
        return Step.Send(query)
            .Finish(received =>
            {
                Observation seen = Observation.Of(new Exchange(query, received));
                _state = new ReplayState(Constellation, Constellation, [seen], Trust.First);
                return new IterationResult(double.NaN) { IsUpload = true };
            });
    }

    private Step<IterationResult> Check(int step)
    {
        ChannelQuery query = _uploads.Later(Result, _state!.Start, UploadSeed());
        return Step.Send(query)
            .Finish(received =>
            {
                var upload = new Exchange(query, received);
                Forecast forecast = new ForecastCheck(setup.IsBitwise).Compare(Twin, upload) with { Step = step };
                bool wasLost = _state.Trust.IsLost;
                _state = _state.After(Observation.Of(upload), Constellation, forecast, setup.Twins);
                _twin = null;
                var result = new IterationResult(forecast.Measured) { IsUpload = true, Note = forecast.Describe() };
                return _state.Trust.IsLost && !forecast.Held ? GiveUp(result, forecast, wasLost) : result;
            });
    }

    /// <param name="wasLost">It could not be given up before, but a resume may have raised the budget.</param>
    private IterationResult GiveUp(IterationResult check, Forecast last, bool wasLost)
    {
        int step = last.Step;
        string cause = $"The twin's forecasts keep failing: {last.Miss}.";
        ITrainer? direct = setup.CreateDirect?.Invoke(null);
        long steps = Math.Min(
            UploadsLeft / direct?.Plan.QueriesPerIteration ?? 0,
            setup.MostSteps - step ?? int.MaxValue - step
        );
        if (steps <= 0)
        {
            string remedy = direct is null
                ? "This method cannot train directly, so it goes on with the twin. Try --method ckf."
                : "No uploads are left to train directly. Raise the budget.";
            return wasLost ? check : check with { Warning = $"{cause} {remedy}" };
        }

        // The twin may have led the wrong way, so its result is the start only where there is little time for another.
        bool isFromResult = last.ResultKeptUp && steps < direct!.Plan.DefaultIterations / 2;
        _inner = isFromResult ? setup.CreateDirect!(Constellation) : direct!;
        _state = _state! with { Direct = new(step, isFromResult), Observations = [] };
        return check with
        {
            StepsLeft = (int)steps,
            Warning = Invariant($"{cause} Training goes on directly on the bench, for {steps} iterations."),
        };
    }

    private IterationResult Unchecked(IterationResult step)
    {
        Trust trust = _state!.Trust;
        if (trust.IsInDoubt && (AreSettingsOutOfReach || Trust.Distance(_state.Uploaded, Constellation) > trust.Reach))
        {
            return step with
            {
                StepsLeft = 0,
                Warning = "The twin's last forecast failed and the uploads are spent, so training ends here.",
            };
        }

        const string Spent = "The uploads are spent, so the rest of the training on the twin goes unchecked.";
        (step, _hasWarned) = (_hasWarned ? step : step with { Note = step.Note ?? Spent }, true);
        return step;
    }
}
