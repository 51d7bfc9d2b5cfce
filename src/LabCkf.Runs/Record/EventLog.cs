using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>events.jsonl: one JSON object a line, only ever added to unless it is replaced whole. Safe to call from any thread.</summary>
internal sealed class EventLog : IDisposable
{
    public const string IterationKind = "iteration";

    private readonly Lock _gate = new();
    private readonly string _path;
    private FileStream _file;
    private long _wholeBytes;
    private int _lastIteration;

    public EventLog(string path)
    {
        _path = path;
        _lastIteration = Read(path).Where(IsIteration).Select(line => (int)line["iteration"]!).LastOrDefault();
        _file = OpenToAdd(path);
        for (_wholeBytes = _file.Length; _wholeBytes > 0; _wholeBytes--)
        {
            _file.Position = _wholeBytes - 1;
            if (_file.ReadByte() == '\n')
            {
                break;
            }
        }
    }

    public bool HasIterations => _lastIteration > 0;

    public long Bytes => _wholeBytes;

    public static bool IsIteration(JsonObject line) => (string?)line["kind"] == IterationKind;

    /// <summary>The whole lines. One torn by a kill or a full disk is passed over.</summary>
    public static IEnumerable<JsonObject> Read(string path)
    {
        if (!File.Exists(path))
        {
            yield break;
        }

        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
        bool ended = EndsWithNewLine(reader.BaseStream);
        while (reader.ReadLine() is { } text)
        {
            if ((ended || !reader.EndOfStream) && Parse(text) is { } line)
            {
                yield return line;
            }
        }
    }

    /// <summary>An iteration repeated after a kill is in the log already, and is not added again.</summary>
    /// <param name="iteration">Counted from 1.</param>
    /// <returns>Whether it was new.</returns>
    public bool AddIteration(int iteration, JsonObject figures)
    {
        if (iteration <= _lastIteration)
        {
            return false;
        }

        Add(IterationKind, new JsonObject { ["iteration"] = iteration }.With(figures));
        _lastIteration = iteration;
        return true;
    }

    /// <summary>Never throws, since a bench may be reporting on its way to the safe state. The next iteration meets the same fault.</summary>
    public void AddMessage(ChannelEvent message)
    {
        try
        {
            Add(message.Kind, new JsonObject { ["message"] = message.Message });
        }
        catch (Exception error) when (error is StorageException or ObjectDisposedException)
        {
            // The terminal shows it too.
        }
    }

    public void Add(string kind, JsonObject details) => Guard(() =>
    {
        byte[] line = Encoding.UTF8.GetBytes(RunFormat.ToLine(new JsonObject { ["kind"] = kind, ["time"] = RunFormat.Now }.With(details)));
        if (_file.Length > _wholeBytes)
        {
            _file.SetLength(_wholeBytes);
        }

        _file.Position = _wholeBytes;
        _file.Write(line);
        _wholeBytes += line.Length;
    });

    /// <summary>Puts other lines in the log's place, atomically.</summary>
    /// <exception cref="StorageException">The log is as it was, and can still be added to.</exception>
    public void Replace(Func<IEnumerable<JsonObject>, IEnumerable<string>> choose) => Guard(() =>
    {
        byte[] text = Encoding.UTF8.GetBytes(string.Concat(choose(Read(_path))));

        // Windows does not replace a file that is open for writing.
        _file.Dispose();
        try
        {
            AtomicFile.Write(_path, stream => stream.Write(text));
            _wholeBytes = text.Length;
        }
        finally
        {
            _file = OpenToAdd(_path);
        }
    });

    /// <summary>Called before a checkpoint, so that a power cut cannot leave the log behind it.</summary>
    public void FlushToDisk() => Guard(() => _file.Flush(flushToDisk: true));

    public void Dispose() => _file.Dispose();

    private static FileStream OpenToAdd(string path) => new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);

    private static bool EndsWithNewLine(Stream stream)
    {
        stream.Position = Math.Max(0, stream.Length - 1);
        bool ended = stream.ReadByte() == '\n';
        stream.Position = 0;
        return ended;
    }

    private static JsonObject? Parse(string text)
    {
        try
        {
            return JsonNode.Parse(text) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void Guard(Action write)
    {
        lock (_gate)
        {
            try
            {
                write();
            }
            catch (Exception error) when (StorageException.IsCause(error))
            {
                throw new StorageException(_path, error);
            }
        }
    }
}
