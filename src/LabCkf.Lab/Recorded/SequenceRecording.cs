using System.Numerics;
using LabCkf.Dsp;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>A saved capture of a repeating sequence that another program made.</summary>
internal static class SequenceRecording
{
    /// <summary>With fewer for each point, the pattern is a poor sample of the constellation.</summary>
    private const int FairSymbolsAPoint = 100;

    /// <summary>With fewer, a network could learn where each symbol of the pattern lands.</summary>
    private const int LeastNetworkSymbolsAPoint = 400;

    /// <param name="target">The constellation, or null to take it from the sent points.</param>
    public static Recording Load(
        string? target,
        ArrayPath sentFile,
        string[] files,
        RecordedChoices choices,
        CancellationToken cancellation
    )
    {
        if (choices is not { SymbolRateBaud: { } baud, RollOff: { } rollOff })
        {
            throw new BadInputException(
                "A capture of your own sequence needs its --symbol-rate and its --roll-off, such as 32e9 and 0.1."
            );
        }

        Complex[][] sent = SymbolFiles.LoadSequence(sentFile, choices.Polarisations);
        ConstellationFile? named = SymbolRecording.Resolve(target, choices, sent[0]);
        var sequence = new KnownSequence(sent, named?.Constellation, rollOff);
        SymbolRecording.RequireOrder(choices, sequence.Lanes[0].Constellation);
        RequireFairReceiver(choices.Receiver, sequence);
        var format = new SignalFormat(baud, rollOff)
        {
            DispersionPsPerNm = choices.DispersionPsPerNm ?? 0,
            Multiplexing =
                sequence.Lanes.Count == 2 ? Multiplexing.FourOutputs
                : sent.Length == 2 || choices.Polarisations == 2 ? Multiplexing.DelayAndAdd
                : Multiplexing.None,
        };
        format.Validate();

        var saved = ScopeFiles.Load(files, choices);
        SequenceLayout layout = SequenceLayout.Of(sequence, format, saved.Captures)
            ?? throw new BadInputException(SequenceReceiver.NotFound(sequence.Repetition));
        var settings = new RecoverySettings();
        settings = settings with
        {
            WindowSymbols = choices.WindowSymbols ?? settings.WindowSymbols,
            PilotSpacing = choices.PilotSpacing ?? settings.PilotSpacing,
        };
        var known = new KnownSignal(
            SymbolRecording.NameOf(target),
            layout.Sent,
            layout.Runs,
            new SequenceReceiver(sequence.Repetition),
            new RecoveryChoice(BlindPhaseSearch.Kind, settings)
        )
        {
            Origin = new()
            {
                ["sent"] = Path.GetFullPath(sentFile.Path),
                ["period_symbols"] = sequence.Length,
                ["symbol_rate_baud"] = baud,
                ["roll_off"] = rollOff,
                ["equaliser_reach_symbols"] = sequence.Repetition.ReachSymbols,
            },
        };
        Recording recording = CaptureRecording.Read(known, saved with { Captures = layout.Captures }, cancellation);
        IEnumerable<ChannelEvent> onPoints = (named?.Notes ?? []).Select(note => new ChannelEvent(
            EventKind.Note,
            note
        ));
        return recording with { Notes = [.. onPoints, .. Notes(sequence), .. recording.Notes] };
    }

    private static void RequireFairReceiver(ReceiverKind receiver, KnownSequence sequence)
    {
        int least = LeastNetworkSymbolsAPoint * sequence.Lanes[0].Constellation.Order;
        if (receiver == ReceiverKind.Recurrent)
        {
            throw new BadInputException(
                "A receiver with memory could learn the rule of a PRBS and flatter the rate. Leave --receiver out, "
                    + "or capture a waveform from labckf export."
            );
        }

        if (receiver == ReceiverKind.Network && sequence.Length < least)
        {
            throw new BadInputException(
                $"A network could learn a pattern of {sequence.Length} symbols and flatter the rate. "
                    + $"Leave --receiver out, or send {least} or more."
            );
        }
    }

    private static IEnumerable<ChannelEvent> Notes(KnownSequence sequence)
    {
        if (sequence.CopyDelaySymbols is { } delay)
        {
            yield return new(
                EventKind.Note,
                Invariant($"Y is X delayed by {delay} symbols, and is taken for an emulator's copy.")
            );
        }

        int taps = SequenceReceiver.TapsFor(sequence.Repetition);
        if (taps < SequenceReceiver.UsualTaps)
        {
            yield return new(
                EventKind.Warning,
                Invariant($"The equaliser has {taps} tap(s) in place of {SequenceReceiver.UsualTaps}, ")
                    + "since a longer one could learn this pattern. A link with long memory scores too low. "
                    + "A long random pattern avoids that."
            );
        }

        if (sequence.Length < FairSymbolsAPoint * sequence.Lanes[0].Constellation.Order)
        {
            yield return new(
                EventKind.Warning,
                Invariant($"The pattern has only {sequence.Length} symbols. The confidence interval covers the noise, ")
                    + "but not how other symbols would have fared."
            );
        }
    }
}
