using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Sent and received symbols from a user's own receiver.</summary>
internal static class SymbolRecording
{
    private const int UsualOrder = 64;
    private const int MostUsualRuns = 10,
        LeastUsualRunSymbols = 2500;

    /// <param name="target">The constellation, or null to take it from the sent points.</param>
    public static Recording Load(
        string? target,
        ArrayPath? sentFile,
        ArrayPath receivedFile,
        RecordedChoices choices,
        CancellationToken cancellation
    )
    {
        if (choices is { PilotSpacing: not null, WindowSymbols: null })
        {
            throw new BadInputException(
                "--pilot-spacing has no effect without a phase search. Add --window, or leave it out."
            );
        }

        SymbolRecords[] records = SymbolFiles.Load(sentFile, receivedFile, choices.Columns, choices.Polarisations ?? 1);
        ConstellationFile? named = Resolve(target, choices, records[0].Sent);
        CheckedRecords[] lanes = CheckedRecords.Of(records, named?.Constellation, choices.WindowSymbols is not null);
        Constellation constellation = lanes[0].Symbols.Sent.Constellation;
        RequireOrder(choices, constellation);

        Range[] runs = Runs(lanes.Min(lane => lane.Symbols.Received.Length), choices);
        Frame[] sent =
        [
            .. from run in runs from lane in lanes select new Frame(constellation, lane.Symbols.Sent.Symbols[run]),
        ];
        ReceivedFrame[] received =
        [
            .. from run in runs
            from lane in lanes
            select new ReceivedFrame(lane.Symbols.Received.I[run], lane.Symbols.Received.Q[run]),
        ];
        if (choices.WindowSymbols is { } window)
        {
            var recovery = new BlindPhaseSearch(
                new()
                {
                    WindowSymbols = window,
                    PilotSpacing = choices.PilotSpacing ?? RecoverySettings.DefaultPilotSpacing,
                }
            );
            Parallel.For(0, sent.Length, new ParallelOptions { CancellationToken = cancellation }, run =>
                received[run] = recovery.RecoverInPlace(sent[run], received[run].I, received[run].Q, isTest: true)
            );
        }

        var findings = new JsonObject
        {
            ["sent"] = Path.GetFullPath((sentFile ?? receivedFile).Path),
            ["received"] = Path.GetFullPath(receivedFile.Path),
            ["window"] = choices.WindowSymbols,
        };
        JsonObject found = lanes is [var x, var y]
            ? new() { ["x"] = x.Findings(), ["y"] = y.Findings() }
            : lanes[0].Findings();
        string source =
            $"the symbols in {Path.GetFileName(receivedFile.Path)}"
            + (choices.WindowSymbols is null ? "" : Invariant($", window {choices.WindowSymbols}"));
        string[] notes = [.. named?.Notes ?? [], .. records[0].Notes];
        return new Recording(
            NameOf(target),
            sent,
            received,
            source,
            findings.With(found),
            [.. notes.Select(note => new ChannelEvent(EventKind.Note, note)), .. lanes.SelectMany(lane => lane.Notes)]
        )
        {
            Lanes = lanes.Length,
            AreCopies = records is [var first, var second] && first.Sent.AsSpan().SequenceEqual(second.Sent),
        };
    }

    public static void RequireOrder(RecordedChoices choices, Constellation constellation)
    {
        if (choices.Order is { } order && order != constellation.Order)
        {
            throw new BadInputException(
                $"--order is {order}, but the constellation has {constellation.Order} points. Leave --order out."
            );
        }
    }

    /// <summary>Without --order, QAM and IPM have as many points as were sent.</summary>
    public static ConstellationFile? Resolve(string? target, RecordedChoices choices, Complex[] sent)
    {
        if (target is null)
        {
            return choices.Labels is null
                ? null
                : throw new BadInputException(
                    "--labels follows the rows of a constellation, and none is named. Name its file before the options."
                );
        }

        int order = choices.Order
            ?? (
                sent.Length > 0
                && SentSymbols.Alphabet(sent)?.Count is >= Constellation.MinOrder and int seen
                && BitOperations.IsPow2(seen)
                    ? seen
                    : UsualOrder
            );
        return RunStart.Load(target, choices.Labels, order);
    }

    public static string NameOf(string? target) =>
        target is null ? "Recorded"
        : target.ToUpperInvariant() is ("QAM" or "IPM") and var builtIn ? builtIn
        : Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(RunManifest.FolderOf(target))));

    /// <summary>Equal stretches, one after the other from the start.</summary>
    private static Range[] Runs(int recorded, RecordedChoices choices)
    {
        // Two polarisations share the runs, as in any test.
        int? runsAsked = ((choices.Runs - 1) / (choices.Polarisations ?? 1)) + 1;
        int runs = runsAsked
            ?? (
                choices.Symbols is { } each
                    ? Math.Max(1, recorded / each)
                    : Math.Clamp(recorded / LeastUsualRunSymbols, 1, MostUsualRuns)
            );
        int symbols = choices.Symbols ?? Math.Max(100, recorded / runs);
        return (long)runs * symbols <= recorded
            ? [.. Enumerable.Range(0, runs).Select(run => (run * symbols)..((run + 1) * symbols))]
            : throw new BadInputException(
                $"{runs} run(s) of {symbols} symbols are more than the {recorded} recorded. "
                    + "Lower --runs or --symbols, or leave them out."
            );
    }
}
