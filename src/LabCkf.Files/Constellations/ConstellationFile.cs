using System.Numerics;

namespace LabCkf.Files;

/// <summary>
/// A constellation as a lab keeps it, in any format of <see cref="ArrayFile"/>, scaled to unit power.
/// </summary>
/// <param name="LabelSource">
/// The file and array that the labels came from, <see cref="RowOrderSource"/>, or null if there are none.
/// </param>
/// <param name="Notes">Every choice that was made for the user, to be shown.</param>
internal sealed record ConstellationFile(Constellation Constellation, string? LabelSource, IReadOnlyList<string> Notes)
{
    public const string RowOrder = "rows";
    public const string NoLabels = "none";
    public const string RowOrderSource = "row order";

    public static ArrayLimits Limits { get; } = new(MaxValues: 1 << 20, TextFile.DefaultMaxBytes);

    /// <summary>A bare list of points that could have labels. Our own files say that they have none.</summary>
    public bool MayLackLabels { get; private init; }

    /// <param name="source">FILE, FILE:NAME or a run's folder.</param>
    /// <param name="labels">
    /// The same for labels kept elsewhere, or "rows" or "none". Null for those that come with the points.
    /// </param>
    public static ConstellationFile Load(string source, string? labels = null)
    {
        ArrayPath path = Locate(source);
        using var file = ArrayFile.Open(path.Path, Limits);
        return Read(file, path.Name, labels);
    }

    /// <inheritdoc cref="Load"/>
    public static ConstellationFile Read(ArrayFile file, string? name, string? labels)
    {
        PointTable table = PointSearch.Find(file, name);
        string[] doubts = [.. table.Doubts(table.ReadPoints())];
        FoundProbabilities? probabilities = ProbabilitySearch.Find(table, file);
        Constellation unlabelled = table.ReadPoints(probabilities?.Values);
        ConstellationFile points = new ConstellationFile(unlabelled, null, [.. table.Notes, .. doubts]).Noting(
            probabilities is null ? table.UnusedWeights() : Describe(probabilities, unlabelled)
        );
        if (labels is not null)
        {
            if (!IsKeyword(labels))
            {
                LabelSearch.RequireIndexOrder(table.Table);
            }

            return points.WithLabels(labels);
        }

        (FoundLabels? found, string? doubt) = table.ReadLabels() is { } own
            ? (own, null)
            : LabelSearch.Unasked(file, table.Beside, unlabelled.Order);
        bool saysUnlabelled =
            table.HasIndex
            || file.Entries.Any(entry => entry is { Name: LabelSearch.ExportedName, Length: 0, Problem: null });
        return found is null
            ? points.Noting(doubt ?? table.OfferLabels()) with
            {
                MayLackLabels = !saysUnlabelled && BitOperations.IsPow2(points.Constellation.Order),
            }
            : points.With(
                found,
                table.Columns switch
                {
                    { Labels: [] } => $"The labels are {found.Source}.",
                    { Names: [], Labels: [int column, ..] } => "The labels are taken from column "
                        + $"{column + 1}{(table.Columns.Labels.Length > 1 ? " onward" : "")} of {found.Source}.",
                    _ => null,
                }
            );
    }

    /// <param name="labels">As for <see cref="Load"/>. They replace any that the points have.</param>
    public ConstellationFile WithLabels(string? labels)
    {
        if (labels is null)
        {
            return this;
        }

        int order = Constellation.Order;
        if (labels.Equals(NoLabels, StringComparison.OrdinalIgnoreCase))
        {
            return this with
            {
                Constellation = Constellation.WithLabels(null),
                LabelSource = null,
                MayLackLabels = false,
            };
        }

        if (!BitOperations.IsPow2(order))
        {
            throw new BadInputException(
                $"Labels need a power-of-two number of points, and there are {order}. Leave the labels out."
            );
        }

        if (IsKeyword(labels))
        {
            return With(
                new FoundLabels([.. Enumerable.Range(0, order)], RowOrderSource),
                "Row order stands in for the labels: the first point carries 0, the next 1, and so on. "
                    + "The GMI is that of this labelling."
            );
        }

        ArrayPath path = Locate(labels);
        using var file = ArrayFile.Open(path.Path, Limits);
        FoundLabels found = LabelSearch.Require(file, path.Name, order);
        return With(
            found,
            path.Name is null && file.Table is null && file.Entries.Count > 1 ? $"The labels are {found.Source}." : null
        );
    }

    private static bool IsKeyword(string labels) => labels.ToLowerInvariant() is RowOrder or NoLabels;

    private static ArrayPath Locate(string source)
    {
        string folder =
            Path.GetFileName(source) == "run.json" && File.Exists(source)
                ? Path.GetDirectoryName(Path.GetFullPath(source))!
                : source;
        return !Directory.Exists(folder) ? ArrayPath.Parse(source)
            : Path.Combine(folder, ConstellationCsv.FileName) is var points && File.Exists(points)
                ? new ArrayPath(points)
            : throw new BadInputException(
                $"{folder} holds no {ConstellationCsv.FileName}. Name a file, or a run that has begun training."
            );
    }

    private static string Describe(FoundProbabilities found, Constellation points) =>
        found.Values is null
            ? $"{found.Source} may hold probabilities, which are not used: every point is sent equally often. "
                + "To use them, give one for each point, and name them p."
            : FormattableString.Invariant(
                $"{found.Source} holds probabilities, which are used. The entropy is {points.EntropyBits:F3} bit."
            );

    private ConstellationFile With(FoundLabels labels, string? note) =>
        Noting(note).Noting(labels.Note) with
        {
            Constellation = Constellation.WithLabels(labels.Values),
            LabelSource = labels.Source,
            MayLackLabels = false,
        };

    private ConstellationFile Noting(string? note) => note is null ? this : this with { Notes = [.. Notes, note] };
}
