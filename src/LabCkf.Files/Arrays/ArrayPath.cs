namespace LabCkf.Files;

/// <summary>How the user names a file, or one array in it: FILE or FILE:NAME.</summary>
internal sealed record ArrayPath(string Path, string? Name = null)
{
    /// <summary>A colon counts only after the name of a file that exists, so C:\points.mat is a path.</summary>
    public static ArrayPath Parse(string text) =>
        !System.IO.Path.Exists(text)
        && text.LastIndexOf(':') is > 0 and int colon
        && colon < text.Length - 1
        && File.Exists(text[..colon])
            ? new ArrayPath(text[..colon], text[(colon + 1)..])
            : new ArrayPath(text);

    public override string ToString() => Name is null ? Path : $"{Path}:{Name}";
}
