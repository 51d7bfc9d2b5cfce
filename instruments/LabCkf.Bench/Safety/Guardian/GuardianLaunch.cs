using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;

namespace LabCkf.Bench;

/// <summary>
/// Starts a guardian with no program of its own to install. This program is started again with this assembly as its
/// startup hook, which .NET runs before Main and which never returns. That first process is only a launcher: it starts
/// the guardian and ends, so that a kill of our process tree finds nothing to follow.
/// </summary>
internal static class GuardianLaunch
{
    private const string StageVariable = "LABCKF_GUARDIAN_STAGE";
    private const string LauncherStage = "launcher";
    private const string WatchStage = "watch";

    /// <summary>Only tells it apart in a list of processes.</summary>
    private const string Label = "--labckf-guardian";

    /// <exception cref="NotSupportedException">This program cannot be started with a hook.</exception>
    public static ProcessStartInfo Launcher()
    {
        ProcessStartInfo start = ThisProgram();
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        start.StandardInputEncoding = Encoding.ASCII;

        // On Windows this gives it a hidden console of its own, so it does not go with ours.
        start.CreateNoWindow = true;
        start.Environment[StageVariable] = LauncherStage;
        start.Environment["DOTNET_STARTUP_HOOKS"] = typeof(GuardianLaunch).Assembly.GetName().Name;

        // Its code runs once, so quick compiling matters more than quick code.
        start.Environment["DOTNET_TieredCompilation"] = "1";
        start.Environment["DOTNET_TC_QuickJitForLoops"] = "1";

        // It inherits any limit on address space, of which glibc would reserve 64 MB for each thread.
        start.Environment["MALLOC_ARENA_MAX"] = "1";

        // It must not wait for a debugger, nor leave a debugger's socket behind.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        return start;
    }

    /// <summary>Does a launcher's or a guardian's work and ends the process. In any other, it does nothing.</summary>
    public static void TakeOverIfAsked()
    {
        if (Environment.GetEnvironmentVariable(StageVariable) is not { } stage)
        {
            return;
        }

        try
        {
            if (stage == LauncherStage)
            {
                Launch();
            }
            else
            {
                GuardianWatch.Run(TimeProvider.System);
            }
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error.Message);
            Environment.Exit(1);
        }

        Environment.Exit(0);
    }

    private static void Launch()
    {
        Environment.SetEnvironmentVariable(StageVariable, WatchStage);
        if (!OperatingSystem.IsWindows())
        {
            // Leaves our process group and our terminal, and so every signal that is sent to either.
            _ = SetSessionId();
        }
        else if (WindowsJob.TryStartAgainOutside())
        {
            return;
        }

        Process.Start(ThisProgram())?.Dispose();
    }

    private static ProcessStartInfo ThisProgram()
    {
        // Without the hook the user's own program would run a second time.
        if (AppContext.TryGetSwitch("System.StartupHookProvider.IsSupported", out bool hasHooks) && !hasHooks)
        {
            throw new NotSupportedException("this program is built without startup hooks, as for trimming or AOT");
        }

        if (Assembly.GetEntryAssembly() is not { } entry || Environment.ProcessPath is not { } executable)
        {
            throw new NotSupportedException(".NET runs inside another program here");
        }

        if (SharedHost() is not { } dotnet || entry.Location.Length == 0)
        {
            return new ProcessStartInfo(executable, [Label]);
        }

        // A test runner, for one, starts its own assembly with the settings of another.
        string deps = (AppContext.GetData("APP_CONTEXT_DEPS_FILES") as string ?? "").Split(';')[0];
        string config = deps.Replace(".deps.json", ".runtimeconfig.json", StringComparison.Ordinal);
        string[] settings =
            File.Exists(deps) && File.Exists(config) ? ["--depsfile", deps, "--runtimeconfig", config] : [];
        return new ProcessStartInfo(dotnet, ["exec", .. settings, entry.Location, Label]);
    }

    /// <summary>The dotnet command of the installed runtime that we run on. Null in a self-contained build.</summary>
    private static string? SharedHost()
    {
        DirectoryInfo? framework = new DirectoryInfo(RuntimeEnvironment.GetRuntimeDirectory()).Parent;
        if (framework is not { Name: "Microsoft.NETCore.App", Parent.Parent: { } installation })
        {
            return null;
        }

        string dotnet = Path.Combine(installation.FullName, OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet");
        return File.Exists(dotnet) ? dotnet : null;
    }

    [DllImport("libc", EntryPoint = "setsid")]
    private static extern int SetSessionId();
}
