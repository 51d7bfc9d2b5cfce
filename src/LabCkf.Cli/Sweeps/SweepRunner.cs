using System.Collections.Concurrent;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Runs, in this process, the cells that are not yet complete.</summary>
internal sealed class SweepRunner(SweepFolder folder, Terminal terminal)
{
    // One cell may fail for a reason of its own. So many in a row mean that the bench needs a person.
    private const int MostChannelFailuresInARow = 3;

    private int _channelFailuresInARow;
    private int _exitCode;

    /// <summary>0, or the highest exit code of any cell.</summary>
    public int ExitCode => _exitCode;

    /// <summary>The cells still to run, in groups that need nothing from each other: a training and the tests of its result.</summary>
    public static SweepCell[][] Pending(SweepFolder folder, IEnumerable<SweepCell> cells) =>
        [
            .. cells
                .Where(cell => folder.StatusOf(cell).State != CellState.Completed)
                .GroupBy(cell => cell.Source ?? cell.Name)
                .Select(group => group.ToArray()),
        ];

    /// <param name="jobs">How many groups may run at once. Those with a cell that runs alone follow the others, one at a time.</param>
    public async Task RunAsync(IEnumerable<SweepCell> cells, int jobs, CancellationToken cancellation)
    {
        SweepCell[][] groups = Pending(folder, cells);
        (int total, int done, string detail) = (groups.Sum(group => group.Length), 0, "");
        if (total == 0)
        {
            return;
        }

        using IDisposable stage = terminal.Stage("Sweep", () =>
            ((double)done / total, $"{done} of {total} cells{detail}")
        );
        async Task WorkAsync(ConcurrentQueue<SweepCell[]> queue)
        {
            while (queue.TryDequeue(out SweepCell[]? group))
            {
                foreach (SweepCell cell in group)
                {
                    cancellation.ThrowIfCancellationRequested();
                    detail = $"; {cell.Description}";
                    bool completed = await RunAsync(
                        cell,
                        line => detail = $"; {cell.Description}; {line}",
                        cancellation
                    );
                    bool testsWait = !completed && cell.Trains();
                    Interlocked.Add(ref done, testsWait ? group.Length : 1);
                    if (testsWait)
                    {
                        break;
                    }
                }
            }
        }

        ILookup<bool, SweepCell[]> alone = groups.ToLookup(group => group.Any(cell => cell.RunsAlone));
        var shared = new ConcurrentQueue<SweepCell[]>(alone[false]);
        await Task.WhenAll(
            Enumerable.Range(0, jobs).Select(_ => Task.Run(() => WorkAsync(shared), CancellationToken.None))
        );
        await WorkAsync(new ConcurrentQueue<SweepCell[]>(alone[true]));
        detail = "";
    }

    public Task RescoreWinnersAsync(SweepPlan plan, CancellationToken cancellation) =>
        RunAsync(
            plan.Tables.Values.Where(table => table.Settings.Winner is not null)
                .SelectMany(table => new SweepResults(folder, plan, table).Winner, (_, won) => won.Row.Rescore!)
                .DistinctBy(cell => cell.Name),
            jobs: 1,
            cancellation
        );

    private async Task<bool> RunAsync(SweepCell cell, Action<string> progress, CancellationToken cancellation)
    {
        if (cell.RunsAlone && _channelFailuresInARow >= MostChannelFailuresInARow)
        {
            return false;
        }

        using var runner = new CellRunner(
            folder,
            cell,
            line => terminal.Say($"{cell.Name} ({cell.Description}): {line}"),
            progress
        );
        int code = await runner.RunAsync(cancellation);
        if (code == CommandLine.Interrupted)
        {
            // The next cell would switch the light on again.
            throw new StoppedFromOutsideException();
        }

        lock (folder)
        {
            _exitCode = Math.Max(_exitCode, code);
        }

        if (cell.RunsAlone)
        {
            _channelFailuresInARow = code == CommandLine.ChannelFailed ? _channelFailuresInARow + 1 : 0;
            if (_channelFailuresInARow == MostChannelFailuresInARow)
            {
                terminal.Say(
                    $"The channel has failed in {MostChannelFailuresInARow} cells in a row, so it is left alone. Mend it, and run the sweep again."
                );
            }
        }

        return code == 0;
    }
}
