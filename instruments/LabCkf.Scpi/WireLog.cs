namespace LabCkf.Scpi;

/// <summary>A text record of every command and reply.</summary>
public sealed class WireLog(TextWriter writer) : IDisposable
{
    /// <summary>Appends to a file.</summary>
    public static WireLog AppendTo(string path) => new(new StreamWriter(path, append: true));

    /// <summary>Closes the writer.</summary>
    public void Dispose() => writer.Dispose();
}
