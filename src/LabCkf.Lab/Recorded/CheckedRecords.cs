using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Dsp;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>One polarisation of a user's symbols, once it has passed every check.</summary>
/// <param name="Column">Of the received array, from 1. Null if it has only one.</param>
/// <param name="Notes">The findings in words, and warnings.</param>
internal sealed record CheckedRecords(RecordedSymbols Symbols, int? Column, IReadOnlyList<ChannelEvent> Notes)
{
    /// <summary>One for each of the records, which are one polarisation or X and Y.</summary>
    /// <param name="named">Null to take the constellation from the sent points.</param>
    public static CheckedRecords[] Of(SymbolRecords[] records, Constellation? named, bool phaseIsLeftIn)
    {
        if (records is not [var x, var y])
        {
            return [Of(records.Single(), named, phaseIsLeftIn)];
        }

        CheckedRecords[] both = OfBoth(x, y, named, phaseIsLeftIn);
        Constellation onX = both[0].Symbols.Sent.Constellation;
        Constellation onY = both[1].Symbols.Sent.Constellation;
        return AreAlike(onX, onY)
            ? both
            : throw new BadInputException(
                "X and Y carry different constellations. Score each on its own, with --column 1 and --column 2."
            );
    }

    public JsonObject Findings() =>
        new()
        {
            ["symbols"] = Symbols.Received.Length,
            ["column"] = Column,
            ["snr_db"] = Symbols.SnrDb,
            ["gain"] = Symbols.Gain.Magnitude,
            ["phase_rad"] = Symbols.Gain.Phase,
        };

    // A blind equaliser does not know which of its outputs is X.
    private static CheckedRecords[] OfBoth(SymbolRecords x, SymbolRecords y, Constellation? named, bool phaseIsLeftIn)
    {
        CheckedRecords On(Polarisation polarisation, SymbolRecords sent, SymbolRecords received)
        {
            try
            {
                SymbolRecords records = received with { Sent = sent.Sent };
                CheckedRecords found = Of(records, named, phaseIsLeftIn);
                return found with { Notes = [.. found.Notes.Select(note => Named(polarisation, note))] };
            }
            catch (BadInputException error)
            {
                throw new BadInputException($"On {polarisation}: {error.Message}", error);
            }
        }

        CheckedRecords onX;
        try
        {
            onX = On(Polarisation.X, x, x);
        }
        catch (BadInputException straight)
        {
            try
            {
                onX = On(Polarisation.X, x, y);
            }
            catch (BadInputException)
            {
                throw straight;
            }

            var exchanged = new ChannelEvent(
                EventKind.Note,
                "The received columns are Y and then X. They are read so."
            );
            return [onX with { Notes = [exchanged, .. onX.Notes] }, On(Polarisation.Y, y, x)];
        }

        return [onX, On(Polarisation.Y, y, y)];
    }

    private static CheckedRecords Of(SymbolRecords records, Constellation? named, bool phaseIsLeftIn)
    {
        IndexOrder? indexOrder = named is null ? null : IndexOrder.Recognise(records.Sent, records.Received, named);
        Complex[] sent = indexOrder?.ToRows(records.Sent) ?? records.Sent;
        var symbols = RecordedSymbols.Check(sent, records.Received, named, phaseIsLeftIn);

        List<string> notes = [];
        if (indexOrder is not null)
        {
            notes.Add($"Going by the received symbols, the sent indices {indexOrder.Description}. They are read so.");
        }

        double turnDegrees = Math.Round(-symbols.Gain.Phase * 180 / Math.PI, 1) + 0.0;
        string turn = phaseIsLeftIn ? "" : Invariant($" and turned by {turnDegrees:F1} degrees");
        notes.Add(
            Invariant($"{symbols.Received.Length} symbols at an SNR of {symbols.SnrDb:F1} dB. ")
                + Invariant($"The received ones were divided by {symbols.Gain.Magnitude:G4}{turn}.")
        );
        return new CheckedRecords(
            symbols,
            records.Column,
            [
                .. notes.Select(note => new ChannelEvent(EventKind.Note, note)),
                .. symbols.Warnings.Select(warning => new ChannelEvent(EventKind.Warning, warning)),
            ]
        );
    }

    private static ChannelEvent Named(Polarisation polarisation, ChannelEvent note) =>
        note with
        {
            Message = $"On {polarisation}: {note.Message}",
        };

    private static bool AreAlike(Constellation x, Constellation y)
    {
        const double Rounding = 2e-3;
        return x.Order == y.Order
            && x.ToPoints().Zip(y.ToPoints()).All(pair => (pair.First - pair.Second).Magnitude < Rounding);
    }
}
