using System.Numerics;
using LabCkf.Dsp;

namespace LabCkf.Wiring;

/// <summary>A bench's receiver DSP in Python or MATLAB: a capture in, the loop's symbols out.</summary>
/// <remarks>The capture is checked before it, and what it returns must prove to be of this upload.</remarks>
internal sealed class FunctionReceiver(FunctionCaller caller) : IReceiver
{
    // Short enough for the carrier's phase to stand nearly still.
    private const int BlockSymbols = 64;
    private const double MostGainError = 0.5;

    public Reception Receive(Capture capture, Upload sent, Upload? previous = null)
    {
        ChannelLevel[] levels = [.. capture.Volts.Select(volts => ChannelLevel.Of(volts))];
        Reception Rejected(Rejection rejection) => new(levels, null, rejection, null);
        if (CaptureChecks.BeforeAligning(capture, levels, sent, new ReceiverSettings()) is { } unusable)
        {
            return Rejected(unusable);
        }

        try
        {
            EngineArray symbols = caller.Call(CallFor(capture, sent))!;
            return Misfit(symbols, sent.Loops) is { } misfit
                ? Rejected(misfit)
                : new Reception(levels, [.. FramesIn(symbols, sent.Loops)], null, null);
        }
        catch (BadShotException shot)
        {
            return Rejected(new(RejectionKind.PoorFit, shot.Message));
        }
    }

    private static FunctionCall CallFor(Capture capture, Upload sent)
    {
        var expected = new ExpectedArray(
            ElementType.Complex64,
            [sent.Loops.Count, sent.Loop.Length],
            "one complex sample for each symbol of sent, on its scale"
        );
        ReadOnlyMemory<float>[] volts = [.. capture.Volts.Select(input => input.AsMemory(0, capture.Length))];
        return new FunctionCall(UserFunctions.Receiver, ["volts", "sent"], expected)
        {
            Arrays =
            {
                ["volts"] = EngineArray.OfRows(ElementType.Float32, volts),
                ["sent"] = EngineArray.OfSamples([.. sent.Loops.Select(loop => new ReceivedFrame(loop.I, loop.Q))]),
                ["sample_rate_hz"] = EngineArray.OfNumber(1 / capture.SampleIntervalSeconds),
                ["symbol_rate_baud"] = EngineArray.OfNumber(sent.Format.SymbolRateHz),
                ["roll_off"] = EngineArray.OfNumber(sent.Format.RollOff),
            },
            Values = { ["preamble_symbols"] = UploadPlan.PreambleSymbols },
            OnBadShot = reason => new BadShotException(reason),
        };
    }

    private static IEnumerable<ReceivedFrame> FramesIn(EngineArray symbols, IReadOnlyList<SymbolLoop> loops) =>
        from row in loops.Index()
        from frame in row.Item.Frames.Index()
        select symbols.Samples((row.Index * row.Item.Length) + frame.Item.Start, frame.Item.Length) with
        {
            LostMean = row.Item.RemovedMeans?[frame.Index] ?? 0,
            Polarisation = loops.Count == 1 ? null : (Polarisation)row.Index,
        };

    /// <summary>Σ |Σ y·x*| / Σ |x|², the inner sums being over blocks, so that phase noise does not lower it.</summary>
    private static double GainOver(SymbolRange range, SymbolLoop loop, ReceivedFrame received)
    {
        (double correlation, double energy) = (0, 0);
        foreach (int[] block in Enumerable.Range(range.Start, range.Length).Chunk(BlockSymbols))
        {
            Complex sum = 0;
            foreach (int n in block)
            {
                sum += new Complex(received.I[n], received.Q[n]) * new Complex(loop.I[n], -loop.Q[n]);
                energy += (loop.I[n] * loop.I[n]) + (loop.Q[n] * loop.Q[n]);
            }

            correlation += sum.Magnitude;
        }

        return correlation / energy;
    }

    private Rejection? Misfit(EngineArray symbols, IReadOnlyList<SymbolLoop> loops)
    {
        foreach ((int row, SymbolLoop loop) in loops.Index())
        {
            ReceivedFrame received = symbols.Samples(row * loop.Length, loop.Length);
            foreach (SymbolRange range in loop.Frames.Prepend(new(0, UploadPlan.PreambleSymbols)))
            {
                double gain = GainOver(range, loop, received);
                if (!(Math.Abs(gain - 1) <= MostGainError))
                {
                    return new(
                        RejectionKind.CouldNotAlign,
                        $"What the {caller.TitleOf(UserFunctions.Receiver)} returned does not match this upload: "
                            + FormattableString.Invariant($"its gain from symbol {range.Start} on is {gain:G2}. ")
                            + "Align it with sent, on its scale, and remove the frequency offset."
                    );
                }
            }
        }

        return null;
    }
}
