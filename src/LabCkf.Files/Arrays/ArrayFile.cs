namespace LabCkf.Files;

/// <summary>The arrays in a user's text, .npy, .npz or .mat file. The contents decide the format, not the name.</summary>
/// <remarks>Opening reads only headers, so a small array can be taken from a large workspace. Every fault is a <see cref="BadInputException"/>.</remarks>
internal sealed class ArrayFile : IDisposable
{
    private const int NamedInMessages = 12;

    private readonly Stream _stream;
    private readonly ArrayLimits _limits;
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
                    $"{name} holds more than the limit of {ArrayLimits.MaxArrays} arrays. Save the ones that you need in a file of their own."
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
    public ArrayEntry Find(string name) =>
        Entries.FirstOrDefault(entry => entry.Name == name)
        ?? (
            Entries.Where(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).ToArray() is [var only]
                ? only
                : null
        )
        ?? throw new BadInputException(
            $"{Name} has no array '{Spelling.Printable(name)}'. It holds {Describe(Entries)}."
        );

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
                $"{Name}: {entry} takes the numbers read past the limit of {_limits.MaxValues}. Save a smaller part of it."
            );
        }

        _valuesRead += values;
        return Guarded(entry.Load);
    }

    public void Dispose() => _stream.Dispose();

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
