using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;

namespace LabCkf.Bench;

/// <summary>A second process that makes the bench safe if this one dies. See <see cref="GuardianWatch"/>.</summary>
internal sealed class Guardian : IAsyncDisposable
{
    /// <summary>A program that sets this runtime option to false gets no guardian.</summary>
    public const string Switch = "LabCkf.Bench.Guardian";

    private const string Risk = "so a kill or a crash would leave the bench as it is";

    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestEnd = TimeSpan.FromSeconds(2);

    // The guardian is this one's child, and has taken over its pipes.
    private readonly Process _launcher;
    private readonly Task _gone;
    private volatile bool _isDismissed;

    private Guardian(Process launcher, Action<ChannelEvent> report)
    {
        _launcher = launcher;
        _gone = Listen(() =>
        {
            launcher.StandardOutput.ReadToEnd();
            if (!_isDismissed)
            {
                report(new(EventKind.Warning, $"The bench's guardian process has ended, {Risk}."));
            }

            return true;
        });
    }

    /// <summary>Returns once the guardian is on watch. Null, after a warning, where there can be none.</summary>
    public static async Task<Guardian?> StartAsync(
        GuardianOrders orders,
        Action<ChannelEvent> report,
        CancellationToken ct
    )
    {
        if (AppContext.TryGetSwitch(Switch, out bool isWanted) && !isWanted)
        {
            return null;
        }

        Process? launcher = null;
        try
        {
            launcher = Process.Start(GuardianLaunch.Launcher())!;
            Task<string?> answer = Listen(() => ReadAnswer(launcher, orders));
            if (await answer.WaitAsync(LongestStart, ct) is { } refusal)
            {
                throw new IOException(refusal);
            }

            return new Guardian(launcher, report);
        }
        catch (OperationCanceledException)
        {
            Dismiss(launcher);
            throw;
        }
        catch (Exception error)
            when (error is NotSupportedException or Win32Exception or IOException or TimeoutException)
        {
            Dismiss(launcher);
            report(
                new(EventKind.Warning, $"No guardian process could be started ({error.Message.TrimEnd('.')}), {Risk}.")
            );
            return null;
        }
    }

    /// <summary>Call once the safe state has been applied.</summary>
    public async ValueTask DisposeAsync()
    {
        _isDismissed = true;
        Dismiss(_launcher);
        await _gone.WaitAsync(LongestEnd).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _launcher.Dispose();
    }

    // On Windows, reading a child's pipe takes up a thread for as long as it lasts.
    private static Task<T> Listen<T>(Func<T> read) =>
        Task.Factory.StartNew(read, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <returns>Null if it is ready, or else the first thing that it said.</returns>
    private static string? ReadAnswer(Process launcher, GuardianOrders orders)
    {
        launcher.StandardInput.WriteLine(JsonSerializer.Serialize(orders, SafetyJson.Default.GuardianOrders));
        while (launcher.StandardOutput.ReadLine() is { } line)
        {
            if (line == GuardianOrders.Ready)
            {
                return null;
            }
        }

        return launcher.StandardError.ReadLine() ?? "it ended at once";
    }

    private static void Dismiss(Process? launcher)
    {
        try
        {
            launcher?.StandardInput.WriteLine(GuardianOrders.Dismissed);
            launcher?.StandardInput.Close();
        }
        catch (IOException)
        {
            // It has gone already.
        }
    }
}
