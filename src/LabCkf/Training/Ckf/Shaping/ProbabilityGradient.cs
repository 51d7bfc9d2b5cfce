using LabCkf.Numerics;
using MathNet.Numerics.LinearAlgebra.Double;
using static LabCkf.CkfConstants.Odds;

namespace LabCkf;

/// <summary>How the rate changes with each point's probability, from ± pairs of frames with p tilted.</summary>
/// <remarks>
/// <code>
/// ∂R/∂pₖ = −log₂pₖ − ℓₖ − rₖ + λ·|xₖ|² − cₖ
/// </code>
/// ℓ is the point's mean loss, r the gradient through the receiver's prior, and λ the price of power.
/// Those are exact on the samples received. c is what the channel does differently, which only the probes can show.
/// </remarks>
internal sealed class ProbabilityGradient
{
    private readonly Constellation _centre;
    private readonly IDifferentiableLoss _loss;
    private readonly IReadOnlyList<Frame> _sent;
    private readonly ProbeFrame[] _frames;
    private readonly ProbeScore[] _scores;
    private readonly double _lockedSymbols;
    private readonly double _variance;
    private readonly double _bitsPerVariance;
    private readonly double[] _counts;
    private readonly double[] _meanBits;

    /// <param name="sent">Frames 2k and 2k + 1 are a pair.</param>
    public ProbabilityGradient(
        Constellation centre,
        IDifferentiableLoss loss,
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> received
    )
    {
        (_centre, _loss, _sent) = (centre, loss, sent);
        double radialVariance = Math.Max(1e-9, sent.Zip(received, ProbeFrame.RadialVariance).Average());
        _frames = new ProbeFrame[sent.Count];
        Parallel.For(0, sent.Count, k => _frames[k] = new ProbeFrame(sent[k], received[k], radialVariance));
        _lockedSymbols = Math.Max(1, _frames.Sum(frame => (double)frame.LockedSymbols));
        _variance = Math.Max(1e-9, _frames.Sum(frame => frame.LockedEnergy) / _lockedSymbols);

        _scores = new ProbeScore[sent.Count];
        Parallel.For(0, sent.Count, k => _scores[k] = new ProbeScore(_frames[k], centre, _variance, loss));
        _bitsPerVariance = _scores.Sum(score => score.VarianceGradientSum) / _lockedSymbols;
        _counts = centre.Each(point => _scores.Sum(score => score.PointSymbols[point]));
        _meanBits = centre.Each(point => _scores.Sum(score => Bits(score, point)) / Math.Max(1, _counts[point]));
    }

    /// <summary>The rate at the centre, as these frames show it.</summary>
    public double RateBits
    {
        get
        {
            double lockedBits = _scores.Sum(score => score.PointLossBits.Sum()) / _lockedSymbols;
            return Math.Max(0, _centre.EntropyBits - lockedBits - Math.Log2(1 + (FalseLockEnergy / _variance)));
        }
    }

    private double FalseLockEnergy => _frames.Average(frame => frame.FalseLockEnergy / frame.Symbols);

    /// <summary>∂R/∂p in bits, less its mean under p.</summary>
    /// <param name="rimPower">Points at this power cannot move outwards.</param>
    public double[] Gradient(double rimPower)
    {
        double[][] tilts = Tilts.Of(_centre);
        double[] receiver = ReceiverShare(PowerPrice(rimPower));
        double[] smooth = Tilts.Along(tilts, receiver, _centre);
        double[] channel = ChannelShare(tilts);

        // A rare point's own symbols say little, so it follows the trend of the others.
        return _centre.Each(point =>
        {
            double trust = _counts[point] / (_counts[point] + HalfTrustSymbols);
            return double.Lerp(smooth[point], receiver[point], trust) - channel[point];
        });
    }

    // An error also raises the receiver's σ², which costs every symbol something unless the noise is Gaussian.
    private double Bits(ProbeScore score, int point) =>
        score.PointLossBits[point] + (_bitsPerVariance * score.PointEnergy[point]);

    private double[] ReceiverShare(double powerPrice)
    {
        double[] prior = PriorShare();
        double GainAt(int point) =>
            -Math.Log2(_centre.ProbabilityOf(point))
            - _meanBits[point]
            - prior[point]
            + (powerPrice * _centre.PowerOf(point));
        double[] gains = _centre.Each(point => _counts[point] > 0 ? GainAt(point) : 0);
        double mean = gains.Zip(_counts, (gain, count) => gain * count).Sum() / _lockedSymbols;
        return _centre.Each(point => _counts[point] > 0 ? gains[point] - mean : 0);
    }

    // More power at one point shrinks all those that are free to move, and the receiver's gradient says what that
    // costs.
    private double PowerPrice(double rimPower)
    {
        const double Rounding = 1e-6;
        double outward = 0;
        double freePower = Rounding;
        for (int point = 0; point < _centre.Order; point++)
        {
            if (_centre.PowerOf(point) < rimPower * (1 - Rounding))
            {
                outward += _centre[point].Real * _scores.Sum(score => score.GradientSum[2 * point]);
                outward += _centre[point].Imaginary * _scores.Sum(score => score.GradientSum[(2 * point) + 1]);
                freePower += _centre.ProbabilityOf(point) * _centre.PowerOf(point);
            }
        }

        return outward / (2 * _lockedSymbols * freePower);
    }

    private double[] PriorShare()
    {
        int symbolsEach = 1 + (PriorSymbolsPerPoint * _centre.Order / _frames.Length);
        double[][] gradients = new double[_frames.Length][];
        Parallel.For(0, gradients.Length, k =>
        {
            ProbeFrame frame = _frames[k];
            ushort[] symbols = new ushort[frame.Symbols];
            (float[] i, float[] q) = (new float[frame.Symbols], new float[frame.Symbols]);
            frame.MoveOnto(_centre, symbols, i, q);
            int used = Math.Min(symbolsEach, frame.LockedSymbols);
            gradients[k] = new double[_centre.Order];
            _loss.AddPriorGradient(
                _centre,
                symbols.AsSpan(0, used),
                new PointSet(i, q).Slice(0, used),
                _variance,
                gradients[k]
            );
        });
        double usedSymbols = _frames.Sum(frame => Math.Min(symbolsEach, frame.LockedSymbols));

        // The 1 keeps a single symbol from deciding for a rare point.
        return _centre.Each(point =>
            gradients.Sum(gradient => gradient[point]) / (1 + (usedSymbols * _centre.ProbabilityOf(point)))
        );
    }

    // Each frame is scored as if the centre had been sent, so a pair differs only by what the channel did.
    private double[] ChannelShare(double[][] tilts)
    {
        double price = PriceOfFalseLocks();
        double ExcessBits(int k)
        {
            ProbeScore score = _scores[k];
            double lockedBits = _centre
                .Each(point => Bits(score, point) - (score.PointSymbols[point] * _meanBits[point]))
                .Sum();
            return (lockedBits + (price * _frames[k].FalseLockEnergy)) / _frames[k].Symbols;
        }

        double Reach(int k, double[] tilt) => _sent[k].Constellation.MeanOf(point => tilt[point]);
        int pairs = _sent.Count / 2;
        var moves = DenseMatrix.Create(pairs, tilts.Length, (pair, j) =>
            Reach(2 * pair, tilts[j]) - Reach((2 * pair) + 1, tilts[j])
        );
        var changes = DenseVector.Create(pairs, pair => ExcessBits(2 * pair) - ExcessBits((2 * pair) + 1));
        var normal =
            moves.TransposeThisAndMultiply(moves)
            + DenseMatrix.CreateDiagonal(tilts.Length, tilts.Length, Ridge * pairs);
        return Tilts.Sum(tilts, [.. normal.Solve(moves.TransposeThisAndMultiply(changes))]);
    }

    // In bits per unit of squared error. A network that has learnt the tails pays less than the Gaussian receiver.
    private double PriceOfFalseLocks()
    {
        double gaussianPrice = 1 / ((_variance + FalseLockEnergy) * Math.Log(2));
        double energy = _frames.Sum(frame => frame.FalseLockEnergy);
        return _scores[0].FalseLockLossBits is null || energy == 0
            ? gaussianPrice
            : Math.Min(gaussianPrice, _scores.Sum(score => score.FalseLockLossBits ?? 0) / energy);
    }
}
