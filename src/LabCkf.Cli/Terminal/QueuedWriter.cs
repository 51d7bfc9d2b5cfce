using System.Text;
using LabCkf.Scpi;

namespace LabCkf.Cli;

/// <summary>Text that goes to a writer through an <see cref="OutputQueue"/>.</summary>
internal sealed class QueuedWriter(TextWriter target, OutputQueue queue) : TextWriter(target.FormatProvider)
{
    public override Encoding Encoding => target.Encoding;

    public override void Write(char value) => queue.Write(() => target.Write(value));

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void Write(string? value) => queue.Write(() => target.Write(value));

    public override void WriteLine(string? value) => queue.Write(() => target.WriteLine(value));

    public override void Flush() => queue.Write(target.Flush);
}
