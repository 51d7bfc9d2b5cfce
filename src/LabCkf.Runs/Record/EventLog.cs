using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// events.jsonl: one JSON object a line, only ever added to unless it is replaced whole. Safe to call from any thread.
/// </summary>
internal sealed class EventLog : IDisposable
{
    public const string IterationKind = "iteration";
    public const string ReferenceKind = "reference";

    private const int LongestLineBytes = 1 << 20;

    private readonly Lock _gate = new();
    private readonly string _path;
    private readonly TimeProvider _clock;
    private FileStream _file;
    private long _wholeBytes;
    private int _lastIteration;

    public EventLog(string path, TimeProvider clock)
    {
        (_path, _clock) = (path, clock);
        _lastIteration = Read(path).Where(IsIteration).Select(line => (int)line["iteration"]!).LastOrDefault();
        _file = OpenToAdd(path);
        _wholeBytes = WholeBytes(_file);
    }

    public bool HasIterations => _lastIteration > 0;

    /// <summary>Whether anything but a note has been reported since the log was opened.</summary>
    public bool HasTrouble { get; private set; }

    public long Bytes => _wholeBytes;

    public static bool IsIteration(JsonObject line) => (string?)line["kind"] == IterationKind;

    /// <summary>
    /// The whole lines. One that is torn by a kill or a full disk, or otherwise damaged, is passed over.
    /// </summary>
    public static IEnumerable<JsonObject> Read(string path)
    {
        if (!File.Exists(path))
        {
            yield break;
        }

        using var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
        byte[] buffer = new byte[Math.Min(file.Length + 1, LongestLineBytes)];
        for (int count = buffer.Length; count == buffer.Length; )
        {
            count = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            int start = 0;
            for (int end; (end = Array.IndexOf(buffer, (byte)'\n', start, count - start)) >= 0; start = end + 1)
            {
                if (Parse(Encoding.UTF8.GetString(buffer, start, end - start).TrimStart('\uFEFF')) is { } line)
                {
                    yield return line;
                }
            }

            // A line that fills the buffer is none of ours, and is stepped over.
            file.Position -= start == 0 ? 0 : count - start;
        }
    }

    /// <summary>An iteration repeated after a kill is in the log already, and is not added again.</summary>
    /// <returns>Whether it was new.</returns>
    public bool AddIteration(IterationEvent line)
    {
        if (line.Iteration is not { } iteration || iteration <= _lastIteration)
        {
            return false;
        }

        Add(line);
        _lastIteration = iteration;
        return true;
    }

    /// <summary>
    /// Never throws, since a bench may be reporting on its way to the safe state. The next iteration meets the same
    /// fault.
    /// </summary>
    public void AddMessage(ChannelEvent message)
    {
        HasTrouble |= message.Kind != EventKind.Note;
        try
        {
            Add(new RunEvent(message.Kind) { Message = message.Message, By = message.By });
        }
        catch (Exception error) when (error is StorageException or ObjectDisposedException)
        {
            // The terminal shows it too.
        }
    }

    public void Add(RunEvent happened) =>
        Guard(() =>
        {
            byte[] line = Encoding.UTF8.GetBytes(
                RunFormat.ToLine((happened with { Time = _clock.GetUtcNow() }).ToJson())
            );
            if (_file.Length > _wholeBytes)
            {
                _file.SetLength(_wholeBytes);
            }

            _file.Position = _wholeBytes;
            _file.Write(line);
            _wholeBytes += line.Length;
        });

    /// <summary>Drops the lines of later iterations, which are to be done again and may come out otherwise.</summary>
    /// <exception cref="StorageException">The log is as it was.</exception>
    public void ForgetAfter(int iteration)
    {
        if (_lastIteration > iteration)
        {
            Replace(log => log.Where(line => !((int?)line["iteration"] > iteration)).Select(RunFormat.ToLine));
            _lastIteration = iteration;
        }
    }

    /// <summary>Puts other lines in the log's place, atomically.</summary>
    /// <exception cref="StorageException">The log is as it was, and can still be added to.</exception>
    public void Replace(Func<IEnumerable<JsonObject>, IEnumerable<string>> choose) =>
        Guard(() =>
        {
            byte[][] lines = [.. choose(Read(_path)).Select(Encoding.UTF8.GetBytes)];

            // Windows does not replace a file that is open for writing.
            _file.Dispose();
            try
            {
                AtomicFile.Write(_path, stream => Array.ForEach(lines, line => stream.Write(line)));
                _wholeBytes = lines.Sum(line => (long)line.Length);
            }
            finally
            {
                _file = OpenToAdd(_path);
            }
        });

    /// <summary>Called before a checkpoint, so that a power cut cannot leave the log behind it.</summary>
    public void FlushToDisk() => Guard(() => _file.Flush(flushToDisk: true));

    public void Dispose() => _file.Dispose();

    private static FileStream OpenToAdd(string path) =>
        new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0);

    /// <summary>Up to and with the last line end.</summary>
    private static long WholeBytes(FileStream file)
    {
        byte[] block = new byte[1 << 16];
        for (long end = file.Length; end > 0; end -= block.Length)
        {
            long start = file.Position = Math.Max(0, end - block.Length);
            file.ReadExactly(block, 0, (int)(end - start));
            if (block.AsSpan(0, (int)(end - start)).LastIndexOf((byte)'\n') is >= 0 and int last)
            {
                return start + last + 1;
            }
        }

        return 0;
    }

    private static JsonObject? Parse(string text)
    {
        static bool IsCount(JsonNode? node) =>
            node is JsonValue value && value.TryGetValue(out int count) && count >= 0;
        try
        {
            JsonObject line = StoredJson.Parse(text);
            return
                line["kind"]?.GetValueKind() == JsonValueKind.String
                && (line["iteration"] is null ? !IsIteration(line) : IsCount(line["iteration"]))
                && (line["promotion"] is null || IsCount(line["promotion"]))
                ? line
                : null;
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
