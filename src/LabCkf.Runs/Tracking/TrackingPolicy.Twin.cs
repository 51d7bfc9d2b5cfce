using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The decisions of a search on a twin, where a watch takes the place of each probe.</summary>
internal sealed partial class TrackingPolicy
{
    // A trial is uploaded only once this many captures of it have been earned.
    private const int CapturesWorthAnUpload = 8;

    // The sum of the variances of the lead over the start, as they add up in the run's gain.
    private double _gainVarianceSum;

    /// <summary>Null for a run that only probes.</summary>
    public TwinSearch? Twin { get; init; }

    /// <summary>Null where each iteration of a trial has symbols of its own.</summary>
    public RecapturedPairs? Recaptured { get; init; }

    /// <summary>The last iteration was of a trial that goes on, and its upload can be captured again.</summary>
    public bool IsTrialPlaying { get; private set; }

    /// <summary>The standard error of the run's gain. Beside a twin, references are too few to bound it.</summary>
    public double? GainNoiseBits => Twin is null ? null : Math.Sqrt(_gainVarianceSum) / Math.Max(1, Ledger.Iterations);

    private bool IsOnTwin => Twin is { IsTrusted: true };

    /// <summary>What must have been earned for a trial's next iteration, with this much left over.</summary>
    private int SymbolsForTrial(int reserve) =>
        Recaptured is null || IsTrialPlaying
            ? costs.Comparison + reserve
            : _allowance.ForStretch(CapturesWorthAnUpload, costs.Comparison, reserve);

    // One measurement's error stands for all the g iterations until the next, so it counts g² times.
    private void CountGainNoise() => _gainVarianceSum += Ledger.Lead.Variance * ((2 * Ledger.Lead.Age) + 1);

    private TrackedIteration AfterWatch(TrackedIteration done)
    {
        if (!IsOnTwin || !_plan.IsSearching || Challenger is not null)
        {
            return done;
        }

        if (_plan.ProbesLeft > 0)
        {
            Twin!.Train(Ledger.Iterations);
            _plan = _plan with { ProbesLeft = _plan.ProbesLeft - 1 };
        }

        return _plan.ProbesLeft == 0 ? done with { ForetoldGainBits = Propose(Twin!) } : done;
    }

    /// <summary>Puts the search's candidate on trial, if the twin expects it to win.</summary>
    /// <returns>Its foretold lead.</returns>
    private double Propose(TwinSearch twin)
    {
        Constellation candidate = search.Candidate;
        (double[] ofService, double[] ofCandidate) = twin.Foretell(Service.Constellation, candidate, Ledger.Iterations);
        Trial lead = default(Trial).Add(ofService, ofCandidate);

        // The forecast is the Gaussian receiver's, and so cannot rule out a gain with a network.
        if (judgesByNetwork || lead.GainBits - lead.NoiseBits > settings.MinGainBits)
        {
            BeginTrial(new ModulationFormat(candidate, null));
            twin.Expect(lead);
            string gain = Invariant($"{lead.GainBits:F3} ± {lead.NoiseBits:F3} bit/symbol");
            _notes.Add(new(EventKind.Note, $"A candidate goes on trial. The twin foretells a lead of {gain}."));
        }
        else
        {
            string? miss = twin.CheckRate(Service.Constellation, ofService);
            if (!IsTwinGivenUpAfter(miss))
            {
                CountFailure(lead.GainBits);
            }
        }

        return lead.GainBits;
    }

    /// <summary>If so, the search starts again from what is in service, since it may have been misled.</summary>
    /// <param name="miss">Null if the forecast held.</param>
    private bool IsTwinGivenUpAfter(string? miss)
    {
        if (miss is null)
        {
            return false;
        }

        if (IsOnTwin)
        {
            _notes.Add(new(EventKind.Note, $"The twin's forecast failed: {miss}."));
            return false;
        }

        _notes.Add(
            new(EventKind.Warning, $"The twin's forecasts keep failing: {miss}. This search probes the link itself.")
        );
        search.Restart(Service.Constellation);
        _plan = _plan.Begun();
        return true;
    }

    // Nothing is written without a twin, so that such a checkpoint keeps its layout.
    private void SaveTwin(BinaryWriter writer)
    {
        if (Twin is not null)
        {
            writer.Write(_gainVarianceSum);
            Twin.Save(writer);
            Recaptured?.Save(writer);
        }
    }

    private void LoadTwin(BinaryReader reader)
    {
        if (Twin is not null)
        {
            _gainVarianceSum = reader.ReadDouble();
            Twin.Load(reader);
            Recaptured?.Load(reader);
        }
    }
}
