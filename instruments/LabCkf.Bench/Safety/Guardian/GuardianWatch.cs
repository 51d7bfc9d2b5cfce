using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// The guardian process's work. It contacts no instrument while its ward lives. The system closes the pipe between
/// them however the ward dies, and then the guardian applies the safe state.
/// </summary>
internal static class GuardianWatch
{
    /// <summary>An instrument may need a moment to notice that its last client has gone.</summary>
    private const int Rounds = 3;

    private static readonly TimeSpan BetweenRounds = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(200);

    public static void Run(TimeProvider clock)
    {
        // A signal to every process of ours ends the ward, and the guardian ends after it.
        using var deaf = new StopSignals(context => context.Cancel = true);
        using var pipe = new StreamReader(Console.OpenStandardInput());
        GuardianOrders orders = JsonSerializer.Deserialize(pipe.ReadLine() ?? "", SafetyJson.Default.GuardianOrders)!;
        var file = BenchFile.Parse(orders.BenchText, orders.BenchPath, orders.Descriptions);
        var rack = InstrumentRack.ForSafeState(file, clock);
        var folder = new LockFolder(orders.Custody.Folder);
        FileStream[] guards = [.. orders.Custody.Stems.Select(stem => Guard(folder, stem))];
        var done = new TaskCompletionSource();
        using IDisposable awake = PowerWatch.ForGuardian(done.Task);
        Console.WriteLine(GuardianOrders.Ready);

        Task<string?> lastWord = Task.Run(pipe.ReadLine);
        while (!lastWord.Wait(Poll))
        {
            EndWardIfAsked(orders, folder);
        }

        if (lastWord.Result != GuardianOrders.Dismissed)
        {
            MakeSafeAsync(orders, file.Settings, rack, clock).Wait();
        }

        Array.ForEach(guards, guard => guard.Dispose());
        done.SetResult();
    }

    private static FileStream Guard(LockFolder folder, string stem)
    {
        folder.TryDelete(stem, LockFile.End);
        return folder.TryHold(stem, LockFile.Guard) ?? throw new IOException("another guardian holds the bench");
    }

    // The pipe is still open, so the ward's number cannot have passed to another process.
    private static void EndWardIfAsked(GuardianOrders orders, LockFolder folder)
    {
        try
        {
            if (orders.Custody.Stems.Any(stem => folder.Has(stem, LockFile.End)))
            {
                using var ward = Process.GetProcessById(orders.WardId);
                ward.Kill();
            }
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
        {
            // It is ending by itself.
        }
    }

    private static async Task MakeSafeAsync(
        GuardianOrders orders,
        BenchSettings bench,
        InstrumentRack rack,
        TimeProvider clock
    )
    {
        await using (rack)
        {
            SafeOutcome outcome = await SafeState.ApplyAsync(bench, rack);
            for (int round = 1; round < Rounds && outcome.Problem is not null; round++)
            {
                Record(outcome);
                await Task.Delay(BetweenRounds, clock);
                outcome = await SafeState.ApplyAsync(bench, rack);
            }

            orders.Custody.MarkSafe(outcome);
            Record(outcome);
        }

        // A run's disk that hangs must not keep the locks from the next command.
        void Record(SafeOutcome outcome) =>
            Task.Run(() =>
                    OutputRecord.Settle(orders.RecordPath, outcome, BenchKeeper.Guardian, outcome.Problem, clock)
                )
                .Wait(TimeSpan.FromSeconds(5));
    }
}
