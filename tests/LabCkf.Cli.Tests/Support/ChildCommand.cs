using System.Diagnostics;

namespace LabCkf.Cli.Tests;

/// <summary>The command as a real process, which can be signalled and killed.</summary>
internal sealed class ChildCommand : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _output;
    private readonly Task<string> _error;

    public ChildCommand(string folder, string words, params (string Name, string Value)[] environment)
        : this("LabCkf.Cli.dll", folder, words.Split(' '), environment) { }

    public ChildCommand(
        string assembly,
        string folder,
        string[] arguments,
        params (string Name, string Value)[] environment
    )
    {
        string[] command =
        [
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            Path.Combine(AppContext.BaseDirectory, assembly),
            .. arguments,
        ];

        // A test runner started in the background ignores SIGINT, and its children would inherit that.
        command = OperatingSystem.IsLinux() ? ["env", "--default-signal", .. command] : command;
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start)!;
        (_output, _error) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    public bool HasExited => _process.HasExited;

    /// <summary>Waits for the moment. A child that ends before it must have ended well, or the test fails with what it said.</summary>
    public async Task UntilAsync(Func<bool> moment)
    {
        await Labckf.UntilAsync(() => moment() || HasExited);
        if (HasExited)
        {
            (await EndAsync()).Succeeded();
        }
    }

    public async Task SignalAsync(string signal)
    {
        using Process kill = Process.Start("sh", ["-c", $"kill -{signal} {_process.Id}"]);
        await kill.WaitForExitAsync();
    }

    public async Task<Outcome> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(5));
        return new Outcome(_process.ExitCode, await _output, await _error);
    }

    /// <summary>Does nothing if it has ended.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
