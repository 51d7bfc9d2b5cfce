using System.Globalization;
using System.Numerics;

namespace LabCkf.Files;

/// <summary>The sent and the received symbols of one polarisation, as the user's files have them.</summary>
/// <param name="Column">The received symbols' column, from 1. Null if their array has only one.</param>
/// <param name="Notes">Every choice that was made for the user, to be shown.</param>
internal sealed record SymbolRecords(Complex[] Sent, Complex[] Received, int? Column, IReadOnlyList<string> Notes)
{
    /// <param name="columns">As typed: one number for both records, or the sent and the received one's.</param>
    public static SymbolRecords Read(SymbolArrays sent, SymbolArrays received, string? columns)
    {
        int widest = Math.Max(sent.Columns, received.Columns);
        if (columns is not null && widest == 1)
        {
            throw new BadInputException($"--column has no effect, since {received} is one record. Leave it out.");
        }

        string both = received.Columns == 2 ? ", or both with --polarisations 2" : "";
        int[] chosen = columns is null ? [1] : Parse(columns);
        return new SymbolRecords(
            sent.Read(chosen[0] - 1, columnsOfIndices: received.Columns),
            received.Read(chosen[^1] - 1),
            received.Columns > 1 ? chosen[^1] : null,
            columns is null && widest > 1
                ?
                [
                    $"The symbols have {widest} columns, and only the first is scored. "
                        + $"Choose another with --column 2{both}.",
                ]
                : []
        );
    }

    /// <summary>X and Y. One sent record stands for both, as behind an emulator.</summary>
    public static SymbolRecords[] ReadBoth(SymbolArrays sent, SymbolArrays received, string? columns)
    {
        if (columns is not null)
        {
            throw new BadInputException("--column picks one polarisation. Leave it out, or leave out --polarisations.");
        }

        if (received.Columns != 2 || sent.Columns > 2)
        {
            SymbolArrays odd = received.Columns != 2 ? received : sent;
            throw new BadInputException(
                $"{odd.File.Name}: {odd} holds {odd.Columns} record(s), and two polarisations need two. "
                    + "Give a complex N×2 array, or name the parts as FILE:X,Y or FILE:XI,XQ,YI,YQ."
            );
        }

        return [Read(sent, received, "1"), Read(sent, received, "2")];
    }

    private static int[] Parse(string columns)
    {
        int[] numbers =
        [
            .. columns
                .Split(',')
                .Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out int number) ? number : 0),
        ];
        return numbers is [> 0] or [> 0, > 0]
            ? numbers
            : throw new BadInputException(
                $"--column cannot be '{Spelling.Printable(columns)}'. "
                    + "Give a column from 1, or the sent and the received one, as in 1,2."
            );
    }
}
