namespace LabCkf.Files;

/// <summary>Which columns of a table hold what.</summary>
/// <param name="Q">Null when column <paramref name="I"/> holds complex numbers.</param>
/// <param name="Labels">None, one column of labels, or a column for each bit.</param>
/// <param name="Names">
/// The plain headings that the columns were found by. Empty if they were found by their values.
/// </param>
internal sealed record ConstellationColumns(int I, int? Q, int[] Labels, string[] Names)
{
    public const string FourDimensional =
        "looks like a 4-D constellation, and only 2-D ones can be used. Give the points of one polarisation";

    /// <summary>Says which columns were taken, where their headings leave room for doubt.</summary>
    public string? Note { get; init; }

    /// <summary>Null unless <see cref="I"/> is a radius and <see cref="Q"/> an angle.</summary>
    public double? RadiansPerUnit { get; init; }

    public static ConstellationColumns Find(TextTable table) =>
        table.Headings.Select(heading => FromNames(heading, table)).FirstOrDefault(columns => columns is not null)
        ?? table
            .Headings.Select(heading => PolarColumns.Find(table, heading))
            .FirstOrDefault(polar => polar is not null)
        ?? RequireCartesian(WithoutOtherPermutation(FromValues(table) ?? BesideProbabilities(table), table), table)
        ?? (
            table.Headings is [var nearest, ..] && OnlyComplexColumn(table) is { } only && nearest[only].Length > 0
                ? new ConstellationColumns(only, null, [], ColumnNames.Plain(nearest))
                : null
        )
        ?? throw new BadInputException(
            HasFourDimensions(table)
                ? $"{table.Name} {FourDimensional}, or name the columns under the header i,q if it is "
                    + $"not.{HowToChoose(table)}"
                : $"{table.Name}: cannot tell which of its {table.Columns} column(s) hold I and Q. Give one point "
                    + $"a line under the header i,q or index,i,q,bits, with decimal points.{HowToChoose(table)}"
        );

    /// <summary>The column of complex points that the user named, or the two of I and Q as "a,b".</summary>
    public static ConstellationColumns Named(TextTable table, string name)
    {
        (int Column, string[] Names)[] chosen =
        [
            .. name.Split(',', 2).Select(each => PointSearch.FindColumn(table, each)),
        ];
        (int i, string[] names) = chosen[0];
        int? q = chosen.Length == 2 ? chosen[1].Column : null;
        if (q is { } second && second != i && new[] { i, second }.Any(column => ColumnNames.IsAngle(names[column])))
        {
            string[] heading = table.Headings.First(each => ColumnNames.Plain(each).SequenceEqual(names));
            (int radius, int angle) = ColumnNames.IsAngle(names[second]) ? (i, second) : (second, i);
            return PolarColumns.Of(table, heading, radius, angle);
        }

        return q != i && table.IsComplex(i) == (q is null)
            ? new ConstellationColumns(i, q, ColumnNames.FindLabels(names), names)
            : throw new BadInputException(
                $"{table.Name}: '{Spelling.Printable(name)}' does not name points. "
                    + $"Name one complex column, or two real ones as in {table.Name}:i,q"
            );
    }

    /// <summary>Without names, only layouts that cannot be mistaken: [index] point [labels], or labels point.</summary>
    public static ConstellationColumns? FromValues(TextTable table)
    {
        int first = FirstAfterIndex(table);
        int[] From(int column) => [.. Enumerable.Range(column, table.Columns - column)];
        ConstellationColumns? At(int i, int end, int[] labels) =>
            end - i == (table.IsComplex(i) ? 1 : 2)
            && !(end - i == 2 && table.IsComplex(i + 1))
            && (labels.Length == 0 || LabelColumns.LookLikeLabels(table, labels))
                ? new ConstellationColumns(i, end - i == 2 ? i + 1 : null, labels, [])
                : null;

        int after = Math.Min(first + (table.IsComplex(first) ? 1 : 2), table.Columns);
        return At(first, after, From(after))
            ?? (first + 1 < table.Columns ? At(first + 1, table.Columns, [first]) : null);
    }

    public static string Quote(string[] heading, int i, int q) =>
        $"the columns '{Spelling.Printable(heading[i])}' and '{Spelling.Printable(heading[q])}'";

    /// <summary>The same layouts, with a column of probabilities anywhere among them.</summary>
    private static ConstellationColumns? BesideProbabilities(TextTable table)
    {
        int spare = Enumerable
            .Range(0, table.Columns)
            .LastOrDefault(column => ProbabilitySearch.LookLikeProbabilities(table.Reals(column)), -1);
        int Restored(int column) => column < spare ? column : column + 1;
        return spare >= 0 && table.Columns > 1 && FromValues(table.Without(spare)) is { } rest
            ? new(Restored(rest.I), rest.Q is { } q ? Restored(q) : null, [.. rest.Labels.Select(Restored)], [])
            : null;
    }

    /// <summary>Integers under a heading such as idx or rank only look like labels.</summary>
    private static ConstellationColumns? WithoutOtherPermutation(ConstellationColumns? columns, TextTable table) =>
        columns is { Labels: [int column] }
        && table.Headings is [var heading, ..]
        && heading[column].Length > 0
        && !ColumnNames.IsLabels(ColumnNames.Plain(heading)[column])
        && !LabelColumns.AreEvident(table, columns.Labels)
            ? columns with
            {
                Labels = [],
            }
            : columns;

    private static int FirstAfterIndex(TextTable table) => table.Columns > 1 && table.Counts(0) ? 1 : 0;

    private static bool HasFourDimensions(TextTable table)
    {
        int first = FirstAfterIndex(table);
        int end = first + (table.IsComplex(first) ? 2 : 4);
        return (
                end <= table.Columns
                && (
                    end == table.Columns
                    || LabelColumns.LookLikeLabels(table, [.. Enumerable.Range(end, table.Columns - end)])
                )
            ) || (table.Rows.Count == 4 && table.Columns >= 8);
    }

    private static int? OnlyComplexColumn(TextTable table) =>
        Enumerable.Range(0, table.Columns).Where(table.IsComplex).ToArray() is [int only] ? only : null;

    private static string HowToChoose(TextTable table) =>
        table is { Columns: > 1, Headings: [var heading, ..] } && heading.All(name => name.Length > 0)
            ? $" Or choose among {Spelling.Printable(string.Join(", ", heading), 200)}, as FILE:NAME for a complex "
                + "column or FILE:NAME,NAME for I and Q."
            : "";

    private static ConstellationColumns? FromNames(string[] heading, TextTable table)
    {
        // A first column that counts is the index, though it be headed i or stand under a comment such as "I Q values".
        string[] names = ColumnNames.Plain(heading);
        if (table.Columns > 2 && ColumnNames.Axes.Any(axes => axes.I.Contains(names[0])) && table.Counts(0))
        {
            names[0] = ColumnNames.Index[0];
        }

        if (ColumnNames.FindAxes(names) is not [(int i, int q), .. var others])
        {
            // Under any other name, a column of complex numbers speaks for itself.
            return ColumnNames.FindLabels(names) is [_, ..] labels && OnlyComplexColumn(table) is { } only
                ? new ConstellationColumns(only, null, labels, names)
                : null;
        }

        int pairs = names.Count(name => name == names[i] || name == names[q]);
        if (pairs == 4 || ColumnNames.HaveFourDimensions(names) || (table.IsComplex(i) && table.IsComplex(q)))
        {
            throw new BadInputException(
                $"{table.Name} {FourDimensional}, as one column i and one column q.{HowToChoose(table)}"
            );
        }

        if (pairs > 2)
        {
            throw new BadInputException($"{table.Name}: the header names a column twice. Keep one i and one q.");
        }

        return names[^1].Length == 0 && table.Rows.FirstOrDefault(row => row[names.Length - 1].Length > 0) is { } wide
            ? throw table.Error(
                wide,
                "there are more columns than the header names. "
                    + "If the numbers have decimal commas, separate the columns with semicolons."
            )
            : new ConstellationColumns(i, q, ColumnNames.FindLabels(names), names)
            {
                Note = others is [] ? null : $"I and Q are {Quote(heading, i, q)} of {table.Name}.",
            };
    }

    // Columns found by their values must not be headed as something else.
    private static ConstellationColumns? RequireCartesian(ConstellationColumns? columns, TextTable table)
    {
        if (columns is not { Q: { } q })
        {
            return columns;
        }

        ProbabilitySearch.RefuseAsCoordinates(table, q, columns.I);
        if (table.Headings is not [var heading, ..])
        {
            return columns;
        }

        string[] names = ColumnNames.Plain([heading[columns.I], heading[q]]);
        bool headed = names.All(name => name.Length > 0);
        string? fault =
            ColumnNames.IsAngle(names[1])
            || (headed && (names[1] == "rad" || names[0] is "phase" or "angle" or "radius"))
                ? "look polar"
            : headed
            && (ColumnNames.FindLabels(names).Length > 0 || ColumnNames.Find(names, ColumnNames.Index) is not null)
                ? "are not I and Q"
            : null;
        return fault is not null
            ? throw new BadInputException(
                $"{table.Name}: {Quote(heading, columns.I, q)} {fault}. Give each point as i,q."
            )
            : columns with
            {
                Note = headed
                    ? $"I and Q are taken to be columns {columns.I + 1} and {q + 1} of {table.Name}, under "
                        + $"'{Spelling.Printable(heading[columns.I])}' and '{Spelling.Printable(heading[q])}'."
                    : null,
            };
    }
}
