using System.ComponentModel;
using System.Diagnostics;

namespace LabCkf.Bench;

/// <summary>Keeps the PC awake while a bench is live, and on Windows holds up a log-off or shutdown for it.</summary>
internal static class PowerWatch
{
    /// <summary>Null where a signal tells of a shutdown, and the guardian keeps the PC awake.</summary>
    /// <param name="makeSafe">Windows waits for it.</param>
    public static IDisposable? ForRun(Func<Task> makeSafe) =>
        OperatingSystem.IsWindows() ? new WindowsSession(WindowsSession.ToldFirst, () => makeSafe().Wait()) : null;

    /// <param name="done">Windows waits for it.</param>
    public static IDisposable ForGuardian(Task done) =>
        OperatingSystem.IsWindows() ? new WindowsSession(WindowsSession.ToldLast, done.Wait) : new Inhibitor();

    /// <summary>The system's own command against sleep, which lasts as long as the pipe to it.</summary>
    private sealed class Inhibitor : IDisposable
    {
        private readonly Process? _process = TryStart();

        public void Dispose()
        {
            _process?.StandardInput.Close();
            _process?.Dispose();
        }

        private static Process? TryStart()
        {
            ProcessStartInfo start = OperatingSystem.IsMacOS()
                ? new("caffeinate", ["-i", "cat"])
                : new("systemd-inhibit", ["--what=idle:sleep", "--who=labckf", "--why=A bench is live", "cat"]);
            start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
            try
            {
                return Process.Start(start);
            }
            catch (Win32Exception)
            {
                // A system without that command seldom goes to sleep by itself.
                return null;
            }
        }
    }
}
