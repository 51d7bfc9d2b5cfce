using System.Text.Json;

namespace LabCkf.Runs;

/// <summary>
/// A file that another process replaces. It is opened only when it has changed, since on Windows an open file holds up
/// its replacement.
/// </summary>
internal sealed class WatchedFile<T>(string path, TimeProvider clock, Func<string, T> load)
    where T : class
{
    // Some file systems keep times to the nearest two seconds, so a change soon after a reading may leave the time as
    // it was.
    private static readonly TimeSpan TimeGrain = TimeSpan.FromSeconds(2.5);

    private (DateTime Written, long Length) _seen;
    private bool _isSettled;
    private T? _value;

    /// <summary>Null if there is no such file. While it cannot be read, the last contents that could.</summary>
    public T? Read()
    {
        var file = new FileInfo(path);
        if (!file.Exists)
        {
            (_value, _seen) = (null, default);
        }
        else if (!_isSettled || _seen != (file.LastWriteTimeUtc, file.Length))
        {
            try
            {
                _isSettled = (clock.GetUtcNow() - file.LastWriteTimeUtc).Duration() > TimeGrain;
                (_value, _seen) = (load(path), (file.LastWriteTimeUtc, file.Length));
            }
            catch (Exception error) when (error is BadInputException or JsonException or InvalidOperationException)
            {
                _seen = default;
            }
        }

        return _value;
    }
}
