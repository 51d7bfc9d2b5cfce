using LabCkf.Numerics;

namespace LabCkf;

/// <summary>A constellation to be measured.</summary>
/// <param name="Symmetry">What its frames ask phase recovery to settle.</param>
internal sealed record Entrant(Constellation Constellation, int Symmetry);

/// <summary>Measures the rates of a few constellations side by side, over one iteration or more.</summary>
internal sealed class Contest(TrainingSetup setup, ShapingPlan plan, IReadOnlyList<Entrant> entrants)
{
    private const long SymbolStream = 0xC0E5;
    private const long NoiseStream = 0xC0E6;

    private readonly double[] _summedBits = new double[entrants.Count];

    // Each frame's own loss and its square, summed, which show how noisy a rate is.
    private readonly double[] _summedLoss = new double[entrants.Count];
    private readonly double[] _summedSquares = new double[entrants.Count];
    private readonly double[] _frames = new double[entrants.Count];

    /// <summary>The entrants that have not been sent yet.</summary>
    public IEnumerable<int> Waiting => Enumerable.Range(0, entrants.Count).Where(entrant => _frames[entrant] == 0);

    /// <summary>The others, best first.</summary>
    public IEnumerable<int> Ranking => Enumerable.Range(0, entrants.Count).Except(Waiting).OrderByDescending(RateOf);

    public double RateOf(int entrant) => _summedBits[entrant] / _frames[entrant];

    /// <summary>The square of that rate's standard error.</summary>
    public double VarianceOf(int entrant)
    {
        double frames = _frames[entrant];
        double scatter = _summedSquares[entrant] - (_summedLoss[entrant] * _summedLoss[entrant] / frames);
        return Math.Max(0, scatter) / (frames * Math.Max(1, frames - 1));
    }

    /// <summary>Sends the chosen entrants in turn, so that drift treats them alike.</summary>
    /// <param name="newLoss">Each entrant gets a loss of its own, since a decoder has to be fitted to it.</param>
    /// <returns>The best rate so far.</returns>
    public Step<double> Round(int iteration, IReadOnlyList<int> chosen, Func<ILoss> newLoss)
    {
        // Two polarisations differ, so an entrant's turn is a frame on each.
        int lanes = setup.Channel.Lanes;
        int turns = Math.Max(plan.Frames / lanes, Math.Min(chosen.Count, plan.Frames));
        int TurnAt(int place) => place / lanes % chosen.Count;
        Frame FrameAt(int place)
        {
            (Constellation points, int symmetry) = entrants[chosen[TurnAt(place)]];
            ulong seed = SeededRandom.Derive(setup.Seed, SymbolStream, iteration, place);
            return new Frame(points, SymbolSequences.Balanced(points, plan.FrameSymbols, seed)) { Symmetry = symmetry };
        }

        Frame[] sent = [.. Enumerable.Range(0, turns * lanes).Select(FrameAt)];
        var query = new ChannelQuery(sent, SeededRandom.Derive(setup.Seed, NoiseStream, iteration));
        return Step.Send(query)
            .Finish(received =>
            {
                Parallel.For(0, Math.Min(chosen.Count, turns), turn =>
                {
                    bool IsOwn(object frame, int place) => TurnAt(place) == turn;
                    Count(
                        chosen[turn],
                        newLoss(),
                        [.. sent.Where<Frame>(IsOwn)],
                        [.. received.Where<ReceivedFrame>(IsOwn)],
                        query.Seed
                    );
                });
                return RateOf(Ranking.First());
            });
    }

    public void Save(BinaryWriter writer) =>
        writer.WriteDoubles([.. _summedBits, .. _summedLoss, .. _summedSquares, .. _frames]);

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(_summedBits);
        reader.ReadDoubles(_summedLoss);
        reader.ReadDoubles(_summedSquares);
        reader.ReadDoubles(_frames);
    }

    // The frames share one estimate of σ², as in a test, so that a false lock costs what it would cost there.
    private void Count(int entrant, ILoss loss, Frame[] sent, ReceivedFrame[] received, ulong seed)
    {
        (loss as IFittedLoss)?.Fit(sent, received, progress: 1, seed);
        Constellation points = entrants[entrant].Constellation;
        var joined = NetworkSamples.Join(sent, received);
        double rateBits = points.EntropyBits - loss.Of(points, joined.Symbols, new ReceivedFrame(joined.I, joined.Q));
        _summedBits[entrant] += sent.Length * rateBits;
        _frames[entrant] += sent.Length;
        foreach (double bits in sent.Zip(received, (frame, got) => loss.Of(points, frame.Symbols.Span, got)))
        {
            _summedLoss[entrant] += bits;
            _summedSquares[entrant] += bits * bits;
        }
    }
}
