namespace LabCkf.Files;

/// <summary>
/// The arrays in a user's text, .npy, .npz or .mat file. The contents decide the format, not the name.
/// </summary>
/// <remarks>
/// Opening reads only headers, so a small array can be taken from a large workspace. Every fault is a
/// <see cref="BadInputException"/>.
/// </remarks>
internal sealed class ArrayFile : IDisposable
{
    private const int NamedInMessages = 12;

    private readonly Stream _stream;
    private readonly ArrayLimits _limits;
    private readonly Dictionary<ArrayEntry, ArrayEntry[]> _opened = new(ReferenceEqualityComparer.Instance);
    private double _valuesRead;

    private ArrayFile(string name, Stream stream, ArrayLimits limits)
    {
        (Name, _stream, _limits) = (name, stream, limits);
        Entries = Guarded(() =>
        {
            ArrayEntry[] entries = [.. List().Take(ArrayLimits.MaxArrays + 1)];
            return entries.Length <= ArrayLimits.MaxArrays
                ? entries
                : throw new BadInputException(
                    $"{name} holds more than the limit of {ArrayLimits.MaxArrays} arrays. "
                        + "Save the ones that you need in a file of their own."
                );
        });
    }

    public string Name { get; }

    /// <summary>A table's entries are its columns, or its rows if they are few and long.</summary>
    public IReadOnlyList<ArrayEntry> Entries { get; }

    /// <summary>Null unless the file is a table of text.</summary>
    public TextRows? Table { get; private set; }

    public static ArrayFile Open(string path, ArrayLimits? limits = null)
    {
        limits ??= ArrayLimits.Default;
        return Open(UserFile.OpenSeekable(path, limits.MaxTextBytes), path, limits);
    }

    /// <param name="stream">Seekable, and closed with this file.</param>
    public static ArrayFile Open(Stream stream, string name, ArrayLimits limits)
    {
        try
        {
            return new ArrayFile(name, stream, limits);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public static string Describe(IEnumerable<ArrayEntry> entries)
    {
        ArrayEntry[] all = [.. entries];
        return all.Length == 0
            ? "no arrays"
            : string.Join(", ", all.Take(NamedInMessages))
                + (all.Length > NamedInMessages ? $" and {all.Length - NamedInMessages} more" : "");
    }

    /// <summary>The entry that the user named, in any letter case if that leaves no doubt.</summary>
    public ArrayEntry Find(string name) => Unwrapped(Find(name, Entries));

    /// <summary>
    /// The arrays in a cell array or a struct array, any stacked ones first. Empty for other entries.
    /// </summary>
    public IReadOnlyList<ArrayEntry> Inside(ArrayEntry entry)
    {
        if (entry.Container is not { } container)
        {
            return [];
        }

        if (_opened.TryGetValue(entry, out ArrayEntry[]? known))
        {
            return known;
        }

        if (_opened.Values.Sum(arrays => arrays.Length) > 4 * ArrayLimits.MaxElements)
        {
            throw new BadInputException(
                $"{Name} holds too many cells and structs to search. "
                    + "Save the arrays that you need in a file of their own."
            );
        }

        IReadOnlyList<ArrayEntry> elements = Guarded(container.ListElements);
        return _opened[entry] = [.. container.Stack(entry.Name, elements), .. elements];
    }

    /// <summary>A cell array of numbers or words as the array that they make. Any other entry as it is.</summary>
    public ArrayEntry Unwrapped(ArrayEntry entry) =>
        Inside(entry).FirstOrDefault(stacked => stacked.Name == entry.Name) ?? entry;

    /// <summary>
    /// The file's own arrays, and those that share an element of a struct array or a cell with this one.
    /// </summary>
    public IReadOnlyList<ArrayEntry> Around(ArrayEntry entry) =>
        [
            .. _opened
                .Values.Where(arrays => arrays.Contains(entry))
                .SelectMany(arrays => arrays)
                .Where(other => other.Parent == entry.Parent),
            .. Entries,
        ];

    public NumericArray Read(ArrayEntry entry)
    {
        if (entry.Problem is not null)
        {
            throw new BadInputException($"{Name}: {Spelling.Printable(entry.Name)} {entry.Problem}");
        }

        double values = entry.Length * (entry.Kind == ArrayKind.Complex ? 2 : 1);
        if (_valuesRead + values > _limits.MaxValues || entry.Shape.Any(size => size > _limits.MaxValues))
        {
            throw new BadInputException(
                $"{Name}: {entry} takes the numbers read past the limit of {_limits.MaxValues}. "
                    + "Save a smaller part of it."
            );
        }

        _valuesRead += values;
        return Guarded(entry.Load);
    }

    public void Dispose() => _stream.Dispose();

    private ArrayEntry Find(string name, IReadOnlyList<ArrayEntry> entries)
    {
        ArrayEntry[] alike = [.. entries.Where(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase))];
        if ((Array.Find(alike, entry => entry.Name == name) ?? (alike is [var only] ? only : null)) is { } found)
        {
            return found;
        }

        ArrayEntry? container = entries.FirstOrDefault(entry =>
            entry.Container is not null
            && name.StartsWith(entry.Name, StringComparison.OrdinalIgnoreCase)
            && name[entry.Name.Length..] is ['(' or '{' or '.', ..]
        );
        return container is null
            ? throw new BadInputException(
                $"{Name} has no array '{Spelling.Printable(name)}'. It holds {Describe(entries)}."
            )
            : Find(name, Inside(container));
    }

    private IEnumerable<ArrayEntry> List()
    {
        byte[] start = new byte[Mat5Format.HeaderBytes];
        start = start[.._stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        _stream.Position = 0;
        if (NpyReader.Recognises(start))
        {
            return [NpyReader.Entry(Path.GetFileNameWithoutExtension(Name), _stream)];
        }

        if (NpzReader.Recognises(start))
        {
            return NpzReader.List(_stream, Name);
        }

        if (Mat5Format.Version(start) is { } version)
        {
            return version == Mat5Format.Hdf5Version
                ? Mat73Reader.List(_stream, Name)
                : Mat5Reader.List(_stream, Mat5Format.IsBigEndian(start));
        }

        ForeignFormats.Refuse(start, Name);
        string text = TextFile.Read(_stream, Name, _limits.MaxTextBytes);
        if (OctaveTextReader.Recognises(text))
        {
            return OctaveTextReader.List(text);
        }

        Table = new TextRows(text, Name);
        return TextColumns.List(Table, _limits);
    }

    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            string cause =
                error is EndOfStreamException ? "it ends too soon"
                : error.Source == "System.IO.Compression" ? "it cannot be unpacked"
                : Spelling.Printable(error.Message.TrimEnd('.'), 200);
            throw new BadInputException($"{Name} is damaged or incomplete: {cause}. Copy or save it again.", error);
        }
    }
}
