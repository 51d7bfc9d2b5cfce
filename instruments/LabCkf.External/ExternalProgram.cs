using System.ComponentModel;
using System.Diagnostics;

namespace LabCkf.External;

/// <summary>The user's running program, and the folder through which it is spoken to.</summary>
internal sealed class ExternalProgram : IAsyncDisposable
{
    private const string FolderVariable = "LABCKF_EXCHANGE";
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestGoodbye = TimeSpan.FromSeconds(30);

    private readonly string _folder = Directory.CreateTempSubdirectory("labckf-exchange-").FullName;
    private readonly Process _process;
    private readonly Timer _heart;
    private readonly TimeSpan _goodbye;
    private volatile string? _lastError;

    /// <param name="echo">Receives each line that the program prints.</param>
    public ExternalProgram(ExternalSettings settings, Action<string> echo)
    {
        _goodbye = TimeSpan.FromSeconds(Math.Min(settings.TimeoutSeconds, LongestGoodbye.TotalSeconds));
        File.WriteAllBytes(this["alive"], []);
        _process = Start(settings);
        _heart = new Timer(
            _ => Try(() => File.SetLastWriteTimeUtc(this["alive"], DateTime.UtcNow)),
            null,
            Heartbeat,
            Heartbeat
        );
        _process.OutputDataReceived += (_, line) => Echo(line.Data, isError: false);
        _process.ErrorDataReceived += (_, line) => Echo(line.Data, isError: true);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        _process.StandardInput.Close();

        void Echo(string? line, bool isError)
        {
            if (!string.IsNullOrWhiteSpace(line))
            {
                _lastError = isError ? line.Trim() : _lastError;
                echo(line);
            }
        }
    }

    public bool HasExited => _process.HasExited;

    public string this[string fileName] => Path.Combine(_folder, fileName);

    /// <summary>Its exit code and last words.</summary>
    public async Task<string> DescribeExitAsync()
    {
        // Waits for its output too, which a grandchild could hold open for ever.
        await EndsWithinAsync(TimeSpan.FromSeconds(2));
        return $"exit code {_process.ExitCode}"
            + (_lastError is { } line ? $", last message: {(line.Length > 200 ? line[..200] + "..." : line)}" : "");
    }

    /// <summary>Gives the program time to leave its instruments safe, then ends it.</summary>
    public async ValueTask DisposeAsync()
    {
        await _heart.DisposeAsync();
        Try(() => File.Delete(this["alive"]));
        if (!_process.HasExited && !await EndsWithinAsync(_goodbye))
        {
            _process.Kill(entireProcessTree: true);
            await EndsWithinAsync(_goodbye);
        }

        _process.Dispose();
        Try(() => Directory.Delete(_folder, recursive: true));
    }

    private Process Start(ExternalSettings settings)
    {
        // The system would look for a relative path in our working folder, not in the program's.
        string name = settings.Command[0];
        string program =
            Path.GetFileName(name) == name ? name : Path.GetFullPath(Path.Combine(settings.Directory, name));
        try
        {
            return Process.Start(
                new ProcessStartInfo(program, settings.Command.Skip(1))
                {
                    WorkingDirectory = settings.Directory,
                    Environment = { [FolderVariable] = _folder },
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
        }
        catch (Win32Exception error)
        {
            Try(() => Directory.Delete(_folder, recursive: true));
            throw new BadInputException(
                $"Cannot start '{name}' in {settings.Directory}: {new Win32Exception(error.NativeErrorCode).Message}. "
                    + "In [external], 'command' lists the program and then each argument, as in [\"python\", "
                    + "\"channel.py\"].",
                error
            );
        }
    }

    private async Task<bool> EndsWithinAsync(TimeSpan limit)
    {
        using var deadline = new CancellationTokenSource(limit);
        await _process.WaitForExitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _process.HasExited;
    }

    private static void Try(Action housekeeping)
    {
        try
        {
            housekeeping();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A missed heartbeat or a leftover temporary file does no harm.
        }
    }
}
