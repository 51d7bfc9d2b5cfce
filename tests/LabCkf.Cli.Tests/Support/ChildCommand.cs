using System.Diagnostics;
using LabCkf.Bench;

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
        : this(wrapper: [], assembly, folder, arguments, environment) { }

    private ChildCommand(
        string[] wrapper,
        string assembly,
        string folder,
        string[] arguments,
        (string Name, string Value)[] environment
    )
    {
        string[] command =
        [
            .. wrapper,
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
        start.Environment["LABCKF_LOCK_DIR"] = InstrumentLocks.DefaultFolder;
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start)!;
        (_output, _error) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    public bool HasExited => _process.HasExited;

    /// <param name="script">Ends by running "$@" in its own place.</param>
    public static ChildCommand InShell(string script, string folder, string words) =>
        new(["sh", "-c", script, "sh"], "LabCkf.Cli.dll", folder, words.Split(' '), []);

    /// <summary>
    /// Waits for the moment. A child that ends before it must have ended well, or the test fails with what it said.
    /// </summary>
    public async Task UntilAsync(Func<bool> moment)
    {
        await Labckf.UntilAsync(() => moment() || HasExited);
        if (HasExited)
        {
            (await EndAsync()).Succeeded();
        }
    }

    /// <param name="toGroup">Only for a child that leads a group of its own.</param>
    public async Task SignalAsync(string signal, bool toGroup = false)
    {
        using Process kill = Process.Start("sh", ["-c", $"kill -{signal} {(toGroup ? -_process.Id : _process.Id)}"]);
        await kill.WaitForExitAsync();
    }

    public async Task<Outcome> EndAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(5));
        return new Outcome(_process.ExitCode, await _output, await _error);
    }

    /// <summary>Does nothing if it has ended.</summary>
    public void Kill(bool withItsChildren = false)
    {
        _process.Kill(withItsChildren);
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
