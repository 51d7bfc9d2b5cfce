namespace LabCkf.Files;

/// <summary>
/// An array that a file lists. Its values stay in the file until <see cref="ArrayFile.Read"/> is asked for them.
/// </summary>
/// <param name="Name">A variable, struct.field, an .npz key, or a column's heading.</param>
internal sealed record ArrayEntry(string Name, ArrayKind Kind, IReadOnlyList<long> Shape, Func<NumericArray> Load)
{
    /// <summary>Why it cannot be read, with the remedy, worded to follow its name. Null if it can.</summary>
    public string? Problem { get; private init; }

    /// <summary>Null unless this is one of MATLAB's cell arrays or struct arrays.</summary>
    public ArrayContainer? Container { get; private init; }

    /// <summary>The structs around it, with the last dot.</summary>
    public string Parent => Name[..(Name.LastIndexOf('.') + 1)];

    /// <summary>A double, since a damaged header's product overflows any integer.</summary>
    public double Length => Shape.Aggregate(1.0, (count, size) => count * size);

    /// <summary>The shape without its axes of length 1, so that a row, a column and a vector look alike.</summary>
    public long[] Sizes => [.. Shape.Where(size => size != 1)];

    public static ArrayEntry Unreadable(string name, string problem) =>
        new(name, ArrayKind.Real, [0], () => throw new InvalidOperationException(problem)) { Problem = problem };

    public static ArrayEntry Of(string name, ArrayContainer container) =>
        Unreadable(
            name,
            $"is not a plain array, but {container}. Name an array in it, as in "
                + $"\"FILE:{Spelling.Printable(name)}{(container.HoldsCells ? "{1}" : "(1).FIELD")}\"."
        ) with
        {
            Container = container,
        };

    public static ArrayEntry Of(NumericArray array) =>
        new(array.Name, array.Kind, [.. array.Shape.Select(size => (long)size)], () => array);

    /// <summary>For messages: "X (64×2)".</summary>
    public override string ToString() =>
        Problem is not null
            ? $"{Spelling.Printable(Name)} ({Container?.ToString() ?? "not readable"})"
            : $"{Spelling.Printable(Name)} "
                + $"({(Shape.Count == 0 ? "1" : string.Join('×', Shape))}"
                + (
                    Kind switch
                    {
                        ArrayKind.Complex => " complex)",
                        ArrayKind.Text => " text)",
                        _ => ")",
                    }
                );
}
