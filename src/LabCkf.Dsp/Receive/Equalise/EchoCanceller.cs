using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Taps that cancel a reflection, in correlation form about a lag.</summary>
/// <param name="Cable">
/// Null if all cables have it. Else 0 and 1 are the transmitter's I and Q, and the scope's follow.
/// </param>
internal sealed record EchoTaps(int? Cable, int Lag, Complex[] Taps);

/// <summary>Cancels reflections beyond the equaliser's span, one at a time, with a few taps at each.</summary>
/// <remarks>
/// A reflection at the transmitter repeats the symbols, and one at the receiver repeats them with their carrier, so
/// both are tried. The taps filter received samples alone. The output's gain is held, so they cannot add up repeated
/// symbols.
/// </remarks>
/// <param name="wantedTaps">The span that the equaliser was asked to have.</param>
internal sealed class EchoCanceller(Equaliser equaliser, CarrierPhase carrier, int mostWeights, int wantedTaps)
    : IDisposable
{
    private const double MostDelaySeconds = 20e-9;

    /// <summary>Cancelling a reflection leaves a fainter one at twice its delay, and so on.</summary>
    private const int Orders = 3;
    private const int LeastDelaySymbols = 128;
    private const int EarlySymbols = 64;
    private const int HalfSpan = 10;
    private const int MostRounds = 16;
    private const int SearchSymbols = 1 << 14;
    private const int FitSymbols = 1 << 14;

    /// <summary>Against the median, which is 0.7 of the mean.</summary>
    private const double Significant = 25;

    /// <summary>A tap must explain this many times what noise would give it.</summary>
    private const double Price = 6;

    private readonly Scratch _scratch = new();
    private readonly List<EchoTaps> _taps = [];
    private readonly List<int> _leftAlone = [];
    private Signal[]? _parts;

    public IReadOnlyList<EchoTaps> Taps => _taps;

    /// <summary>The samples before this one hold reflections of what came before the capture.</summary>
    public int FirstCleanSample { get; private set; }

    private SampledCapture Capture => equaliser.Capture;

    public int Weights => _taps.Sum(each => each.Taps.Count(tap => tap != 0));

    /// <param name="received">Off the carrier, at unit gain. It is mended in place.</param>
    public void Cancel(Signal received)
    {
        int reach = Capture.Found.Loop.Repetition?.ReachSymbols - HalfSpan ?? int.MaxValue;
        if (reach < EarlySymbols)
        {
            return;
        }

        SymbolRange usable = Capture.Usable;
        double wanted = Math.Max(LeastDelaySymbols, Orders * MostDelaySeconds * Capture.Format.SymbolRateHz);
        int mostLag = (int)Math.Min(Math.Min(wanted, reach), Math.Min(usable.Length, 2 * SearchSymbols) / 4);
        int length = Math.Min(FitSymbols, usable.Length - mostLag - EarlySymbols);
        var range = new SymbolRange(
            usable.Start + mostLag + ((usable.Length - mostLag - EarlySymbols - length) / 2),
            length
        );
        if (Capture.Found.CopyDelaySymbols is { } copyDelay)
        {
            // Crosstalk from an emulator's copy looks like a reflection, but a true second signal's could not be
            // cancelled.
            _leftAlone.Add((int)Math.Round(copyDelay));
        }

        var faults = new List<(int Lag, double Gain)>();
        for (int round = 0; round < MostRounds && Weights < mostWeights; round++)
        {
            if (FindLag(received, range, mostLag) is not int lag)
            {
                break;
            }

            // What a first round leaves at a lag may be in one cable only.
            bool isAgain = faults.Exists(fault => Math.Abs(fault.Lag - lag) <= HalfSpan);
            double gain = CancelAt(lag, received, range, byCable: isAgain);
            faults.Add((lag, gain));
            if (isAgain && gain == 0)
            {
                _leftAlone.Add(lag);
            }
        }

        // What is left at the start of a faint reflection does no harm.
        double error = received.Slice(range).SquaredDistance(Capture.Sent.Slice(range)) / range.Length;
        FirstCleanSample = faults
            .Where(fault => fault.Gain > error / 10)
            .Select(fault => usable.Start + fault.Lag)
            .DefaultIfEmpty()
            .Max();
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>The lag at which the error most resembles the sent symbols or their conjugates.</summary>
    private int? FindLag(Signal received, SymbolRange range, int mostLag)
    {
        using var scratch = new Scratch();
        int lags = mostLag + EarlySymbols + 1;
        range = range with { Length = Math.Min(range.Length, Spectra.SizeFor(lags + (SearchSymbols / 2)) - lags + 1) };
        Signal error = scratch.Difference(received.Slice(range), Capture.Sent.Slice(range));
        Signal sent = Capture.Sent.Slice(range.Start - mostLag, range.Length + lags - 1);
        Span<float> power = Spectra.Correlate(sent, error, scratch).ToPowers();
        TensorPrimitives.Max(power, Spectra.Correlate(scratch.Conjugate(sent), error, scratch).ToPowers(), power);
        power.Reverse();
        float[] sorted = power.ToArray();
        Array.Sort(sorted);

        // Near lags are the equaliser's, unless it had to be shorter than was asked.
        int span = equaliser.Taps < wantedTaps ? equaliser.Taps : Math.Max(equaliser.Taps, (2 * HalfSpan) + 1);
        power.Slice(EarlySymbols - (span / 2), span).Clear();
        foreach (int lag in _leftAlone.Where(lag => lag >= -EarlySymbols && lag <= mostLag))
        {
            power[
                Math.Max(0, lag + EarlySymbols - (HalfSpan / 2))..Math.Min(
                    lags,
                    lag + EarlySymbols + (HalfSpan / 2) + 1
                )
            ]
                .Clear();
        }

        // Frames that share their symbols repeat a peak, and the earliest is the true one.
        float most = TensorPrimitives.Max<float>(power);
        int peak = Array.FindIndex(power.ToArray(), each => each >= 0.85 * most);
        bool standsOut = most > Significant / 2 * sorted[lags / 2];
        return standsOut && most / Math.Pow(range.Length, 2) > Worth.LeastGain(error.MeanPower()) / 4
            ? peak - EarlySymbols
            : null;
    }

    /// <returns>The fall in the error.</returns>
    private double CancelAt(int lag, Signal received, SymbolRange range, bool byCable)
    {
        using var scratch = new Scratch();

        // A tap at no lag would change the gain.
        int half = Math.Min(HalfSpan, Math.Abs(lag) - 1);
        Regressor At(Signal signal) => new(signal, (2 * half) + 1) { Lag = lag };
        Signal shortfall = scratch.Difference(Capture.Sent, received);
        double error = shortfall.Slice(range).MeanPower();
        Signal both = scratch.Copy(received).Add(-received.Slice(range).Mean());
        Signal[] atTransmitter = [both, .. byCable ? Tributaries(both, scratch) : []];
        Signal[] atReceiver = [carrier.Turn(scratch.Copy(both), 1), .. byCable ? Parts() : []];
        Remedy remedy = Fit([.. atTransmitter.Select(At)], shortfall, range, error, atReceiver: false);
        Remedy other = Fit([.. atReceiver.Select(At)], carrier.Turn(shortfall, 1), range, error, atReceiver: true);
        remedy = other.Profit > remedy.Profit ? other : remedy;
        if (!(remedy.Profit > Worth.LeastGain(error) / 4))
        {
            return 0;
        }

        Signal correction = scratch.Signal(received.Length).Fill(0);
        foreach ((int source, Complex[] taps) in remedy.Filters.Index().Where(each => each.Item.Any(tap => tap != 0)))
        {
            remedy.Sources[source].AddTo(correction, taps);
            _taps.Add(new EchoTaps(source == 0 ? null : source + (remedy.AtReceiver ? 1 : -1), lag, taps));
        }

        received.Add(remedy.AtReceiver ? carrier.Turn(correction, -1) : correction);
        return remedy.Profit;
    }

    private static Signal[] Tributaries(Signal both, Scratch scratch)
    {
        Signal onlyI = scratch.Copy(both),
            onlyQ = scratch.Copy(both);
        onlyI.Q.Clear();
        onlyQ.I.Clear();
        return [onlyI, onlyQ];
    }

    /// <summary>Each scope channel's part of the equaliser's output.</summary>
    private Signal[] Parts() =>
        _parts ??= [
            .. Capture.Channels.Select((each, channel) => equaliser.ApplyTo(channel, _scratch.Signal(each.Length))),
        ];

    private Remedy Fit(Regressor[] sources, Signal shortfall, SymbolRange range, double error, bool atReceiver)
    {
        NormalEquations equations = LeastSquares.Equations(sources, shortfall, range);

        // Against the noise that will be left, which a first fit tells.
        double left =
            error - equations.Gain(equations.SolveSparse(Price * error / range.Length, mostWeights - Weights));
        double price = Math.Max(Price * left / range.Length, Worth.LeastGain(left) / 50);
        Complex[] weights = equations.SolveSparse(price, mostWeights - Weights);
        double profit = equations.Gain(weights) - (price * weights.Count(weight => weight != 0));
        return new Remedy(sources, LeastSquares.Split(sources, weights), profit, atReceiver);
    }

    /// <param name="Sources">The whole signal, and then each cable's part of it.</param>
    private sealed record Remedy(Regressor[] Sources, Complex[][] Filters, double Profit, bool AtReceiver);
}
