using LabCkf.Numerics;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Runs the search on a twin of what the tracker captures anyway, and checks that twin.</summary>
/// <remarks>
/// Such a twin has seen little but the points in service. So it only proposes: a measured trial decides.
/// </remarks>
internal sealed class TwinSearch(ITwinFitter fitter, CandidateSearch search, LinkMeter meter, ulong seed)
{
    private const long FitStream = 0x7AC4;

    // The work between two captures: six steps at 64 points, and fewer where a step is longer.
    private const int SymbolsPerWatch = 6 << 17;
    private const int MostStepsPerWatch = 6;

    // Each forecast that fails adds one to the doubt, and each that holds takes off a half.
    private const double MostDoubt = 2;
    private const double Sigmas = 3.5;
    private const double RateToleranceBits = 0.05;

    // A twin flatters what was trained on it, and is of use as long as this share of a foretold gain comes true.
    private const double LeastShareOfGain = 0.5;

    private readonly RecentCaptures _captures = new();
    private ITwin? _twin;
    private double _doubt;
    private int _steps,
        _held,
        _failed;

    // Of the candidate that is on trial, both with the Gaussian receiver. No pairs are foretold of any other.
    private Trial _foretold,
        _measured;

    public bool IsTrusted => _doubt < MostDoubt;

    public TwinSummary Summary => new(_steps, _held, _failed, GivenUp: !IsTrusted);

    /// <summary>Null if the run is to probe. Where that was not the user's wish, a note says why.</summary>
    public static ITwinFitter? FitterFor(Experiment experiment, IChannelHost host, IRunObserver observer)
    {
        if (!experiment.Replays || experiment.Track!.MaxProbeShare == 0 || host.TwinsFor(experiment) is not { } twins)
        {
            return null;
        }

        string? unknown = experiment.DecoderMemory is not null
            ? "the memory that a recurrent receiver learns"
            : experiment.Tune?.Select(setting => setting.Key).FirstOrDefault(key => !twins.Foretells(key));
        if (unknown is null)
        {
            return twins;
        }

        observer.Report(new(EventKind.Note, $"A twin cannot foretell {unknown}, so this run probes the link itself."));
        return null;
    }

    /// <summary>A search begins, and what was captured before it may be of another link.</summary>
    /// <param name="isAfterQuiet">A twin that was given up then gets one more chance.</param>
    public void Begin(bool isAfterQuiet)
    {
        _captures.Clear();
        _doubt = isAfterQuiet ? Math.Min(_doubt, MostDoubt - 1) : _doubt;
    }

    public void See(TrackedIteration done)
    {
        _captures.Add(done);
        _twin = _captures.IsWorthFitting ? null : _twin;
        if (done is { Service: { } service, Challenger: { } challenger })
        {
            _measured = _measured.Add(service.FrameRates, challenger.FrameRates);
        }
    }

    /// <summary>Takes a few steps. They cannot be cancelled, since an iteration takes effect whole.</summary>
    public void Train(int iteration)
    {
        int steps = Math.Clamp(SymbolsPerWatch / meter.Costs.Iteration, 1, MostStepsPerWatch);
        for (int step = 0; step < steps; step++)
        {
            Run(search.Probe(CancellationToken.None), iteration);
        }

        _steps += steps;
    }

    /// <summary>Each frame's rate for the two, in the same noise.</summary>
    public (double[] Service, double[] Candidate) Foretell(
        Constellation service,
        Constellation candidate,
        int iteration
    )
    {
        double[] Rates(Constellation points) => Run(meter.Rehearse(points, iteration), iteration).FrameRates;
        return (Rates(service), Rates(candidate));
    }

    /// <summary>A trial begins, of which this lead was foretold, or else nothing.</summary>
    public void Expect(Trial lead) => (_foretold, _measured) = (lead, default);

    /// <summary>Holds the twin to the trial that has just ended.</summary>
    /// <returns>What was wrong with the forecast, if anything.</returns>
    public string? CheckGain()
    {
        if (_foretold.Pairs == 0)
        {
            return null;
        }

        double allowedBits =
            ((1 - LeastShareOfGain) * Math.Abs(_foretold.GainBits))
            + (Sigmas * double.Hypot(_foretold.NoiseBits, _measured.NoiseBits));
        if (_foretold.GainBits - _measured.GainBits <= allowedBits)
        {
            (_held, _doubt) = (_held + 1, Math.Max(0, _doubt - 0.5));
            return null;
        }

        return Fail(
            Invariant($"it foretold a gain of {_foretold.GainBits:F3} bit/symbol, ")
                + Invariant($"and the trial measured {_measured.GainBits:F3}")
        );
    }

    /// <summary>No trial checks a twin that finds no gain, so it must at least know the rate in service.</summary>
    /// <returns>What was wrong with the forecast, if anything.</returns>
    public string? CheckRate(Constellation service, double[] foretoldRates)
    {
        double[] measuredRates = _captures.FrameRatesOf(service);
        double variance = double.MaxNumber(foretoldRates.Variance(), measuredRates.Variance());
        double errorBits = Math.Sqrt((variance / measuredRates.Length) + (variance / foretoldRates.Length));
        (double foretold, double measured) = (foretoldRates.Average(), measuredRates.Average());
        return Math.Abs(foretold - measured) <= RateToleranceBits + (Sigmas * errorBits)
            ? null
            : Fail(Invariant($"it foretold {foretold:F3} bit/symbol in service, and {measured:F3} was measured"));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_doubt);
        Array.ForEach([_steps, _held, _failed], writer.Write);
        _foretold.Write(writer);
        _measured.Write(writer);
    }

    public void Load(BinaryReader reader)
    {
        _doubt = reader.ReadDouble();
        (_steps, _held, _failed) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
        (_foretold, _measured) = (Trial.Read(reader), Trial.Read(reader));
    }

    private string Fail(string miss)
    {
        (_failed, _doubt) = (_failed + 1, _doubt + 1);
        return miss;
    }

    private T Run<T>(Step<T> step, int iteration)
    {
        _twin ??= fitter.Fit(_captures.Take(), SeededRandom.Derive(seed, FitStream, iteration));
        return _twin.Run(step.At(_captures.Point), CancellationToken.None);
    }
}
