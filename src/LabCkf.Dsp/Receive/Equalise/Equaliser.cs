using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// One least-squares filter for each scope channel, fitted once a capture. Their sum is the sent signal on its carrier.
/// </summary>
/// <param name="Inputs">The channels, then any samples of them between the symbols, then the scope's own tones.</param>
internal sealed record Equaliser(SampledCapture Capture, IReadOnlyList<Regressor> Inputs, Complex[][] Filters)
{
    /// <summary>
    /// Weights fitted to the very symbols that they filter flatter the SNR by their number over the symbols': here 0.02
    /// dB at most.
    /// </summary>
    public const int SymbolsPerWeight = 200;
    private const int MostTrainingSymbols = 1 << 16;

    /// <summary>
    /// On a carrier that stands still, either end could be blamed for a mirror image. This price leaves it to the
    /// channels' filters.
    /// </summary>
    private const double ImageRidge = 0.03;

    /// <summary>Likewise for an offset. The equaliser may add one only on a link known to be DC-coupled.</summary>
    private const double OffsetRidge = 0.002;

    /// <summary>Against all the rest. Enough to forbid adding a copy, and little enough to bring in no noise.</summary>
    private const double DistinctWeight = 0.3;

    /// <summary>Samples between the symbols only settle the band's edges, which takes a shorter filter.</summary>
    private const int TapsPerHalfwayTap = 3;

    public int Taps => Inputs[0].Taps;

    /// <summary>What each of the scope's spurs added to the signal, against the signal's power.</summary>
    public IEnumerable<double> SpurPowers => Filters[^Capture.Spurs.Count..].Select(taps => taps[0].Power());

    /// <summary>The middle of a long capture is enough to learn from.</summary>
    public static SymbolRange Training(SymbolRange usable) =>
        usable.Length <= MostTrainingSymbols
            ? usable
            : new(usable.Start + ((usable.Length - MostTrainingSymbols) / 2), MostTrainingSymbols);

    /// <summary>The channels weighted by their gains over a short stretch: good enough to follow the carrier.</summary>
    public static Signal Combine(Signal[] channels, Signal sent, SymbolRange stretch, Signal output)
    {
        output.Fill(0);
        foreach (Signal channel in channels)
        {
            Complex gain = Correlation.Of(channel.Slice(stretch), sent.Slice(stretch), 1)[0] / stretch.Length;
            Fir.AddCentred(channel, [Complex.Conjugate(gain)], output);
        }

        return output;
    }

    /// <param name="target">The sent symbols, less what later stages will add to the output.</param>
    public static Equaliser Fit(
        SampledCapture capture,
        Signal target,
        CarrierPhase carrier,
        int wantedTaps,
        Coupling? coupling
    )
    {
        using var scratch = new Scratch();
        int taps = TapsFor(wantedTaps, capture);
        (double toneRidge, double leakRidge) =
            coupling == Coupling.Dc ? (LeastSquares.LeastRidge, OffsetRidge) : (OffsetRidge, LeastSquares.LeastRidge);
        Regressor[] inputs =
        [
            .. capture.Channels.Select(channel => new Regressor(channel, taps)),
            .. capture.Halfway.Select(channel => new Regressor(channel, (taps / TapsPerHalfwayTap) | 1)),
            new(capture.SteadyVoltage, 1, toneRidge),
            .. capture.Spurs.Select(spur => new Regressor(spur.Tone, 1)),
        ];

        // The transmitter's image and carrier leak are fitted too, only so that they do not pull on the filters.
        Regressor[] regressors =
        [
            .. inputs,
            new(carrier.Turn(scratch.Conjugate(capture.Sent), 1), taps, ImageRidge),
            new(carrier.Turn(scratch.Signal(target.Length).Fill(1), 1), 1, leakRidge),
        ];
        Signal onCarrier = carrier.Turn(scratch.Copy(target), 1);
        NormalEquations equations = LeastSquares.Equations(regressors, onCarrier, Training(capture.Usable));
        if (capture.OnlyDistinctStretch() is { } distinct)
        {
            equations.Add(LeastSquares.Equations(regressors, onCarrier, distinct), DistinctWeight);
        }

        return new Equaliser(capture, inputs, LeastSquares.Split(regressors, equations.Solve())[..inputs.Length]);
    }

    public Signal Apply(Signal output) => Apply(Enumerable.Range(0, Inputs.Count), output);

    /// <summary>One scope channel's part of the output.</summary>
    public Signal ApplyTo(int channel, Signal output) =>
        Apply(Capture.Halfway.Length == 0 ? [channel] : [channel, Capture.Channels.Length + channel], output);

    /// <summary>The output half a symbol later, without the tones. It needs the samples between the symbols.</summary>
    public Signal ApplyHalfway(Signal output)
    {
        output.Fill(0);
        for (int onTime = 0, halfway = Capture.Channels.Length; onTime < Capture.Channels.Length; onTime++, halfway++)
        {
            (Inputs[onTime] with { Signal = Inputs[halfway].Signal }).AddTo(output, Filters[onTime]);
            (Inputs[halfway] with { Signal = Inputs[onTime].Signal, Lag = -1 }).AddTo(output, Filters[halfway]);
        }

        return output;
    }

    private static int TapsFor(int wanted, SampledCapture capture)
    {
        int weights = (Training(capture.Usable).Length / SymbolsPerWeight) - capture.Spurs.Count;
        double filters = capture.Channels.Length + 1 + ((double)capture.Halfway.Length / TapsPerHalfwayTap);
        return Math.Max(1, Math.Min(Math.Min(wanted, capture.MostTaps), (int)(weights / filters))) | 1;
    }

    private Signal Apply(IEnumerable<int> inputs, Signal output)
    {
        output.Fill(0);
        foreach (int input in inputs)
        {
            Inputs[input].AddTo(output, Filters[input]);
        }

        return output;
    }
}
