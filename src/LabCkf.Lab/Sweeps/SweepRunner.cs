using System.Collections.Concurrent;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Runs, in this process, the cells that are not yet complete.</summary>
internal sealed class SweepRunner(SweepFolder folder, LabContext context)
{
    // One cell may fail for a reason of its own. So many in a row mean that the bench needs a person.
    private const int MostChannelFailuresInARow = 3;

    private int _channelFailuresInARow;
    private int _cellsDone;
    private volatile Func<string> _latest = () => "";

    public FailureKind WorstFailure { get; private set; }

    /// <summary>The cells still to run, in independent groups: a training and the tests of its result.</summary>
    public static SweepCell[][] Pending(SweepFolder folder, IEnumerable<SweepCell> cells) =>
        [
            .. cells
                .Where(cell => folder.StatusOf(cell).State != CellState.Completed)
                .GroupBy(cell => cell.Source ?? cell.Name)
                .Select(group => group.ToArray()),
        ];

    /// <param name="jobs">Groups at once. Those with a cell that runs alone come last, one at a time.</param>
    public async Task RunAsync(IEnumerable<SweepCell> cells, int jobs, CancellationToken cancellation)
    {
        SweepCell[][] groups = Pending(folder, cells);
        int total = groups.Sum(group => group.Length);
        if (total == 0)
        {
            return;
        }

        _cellsDone = 0;
        using IDisposable stage = context.Observer.Stage("Sweep", () =>
            ((double)_cellsDone / total, $"{_cellsDone} of {total} cells{_latest()}")
        );
        ILookup<bool, SweepCell[]> alone = groups.ToLookup(group => group.Any(cell => cell.RunsAlone));
        var shared = new ConcurrentQueue<SweepCell[]>(alone[false]);
        await Task.WhenAll(
            Enumerable
                .Range(0, jobs)
                .Select(_ => Task.Run(() => WorkAsync(shared, cancellation), CancellationToken.None))
        );
        await WorkAsync(new ConcurrentQueue<SweepCell[]>(alone[true]), cancellation);
        _latest = () => "";
    }

    /// <summary>Runs what is missing of some cells, scores the winner and collects the results.</summary>
    public async Task<CollectedSweep> FinishAsync(
        SweepPlan plan,
        IEnumerable<SweepCell> cells,
        int jobs,
        CancellationToken cancellation
    )
    {
        try
        {
            await RunAsync(cells, jobs, cancellation);
            await RescoreWinnersAsync(plan, cancellation);
        }
        catch (OperationCanceledException)
        {
            context.Observer.Say(
                $"Finished cells and checkpoints are kept in {folder.Root}. Give the same command again to carry on."
            );
            throw;
        }

        return CollectedSweep.Of(folder, plan, context) with
        {
            WorstFailure = WorstFailure,
        };
    }

    private Task RescoreWinnersAsync(SweepPlan plan, CancellationToken cancellation) =>
        RunAsync(
            plan.Tables.Values.Where(table => table.Settings.Winner is not null)
                .SelectMany(table => new SweepResults(folder, plan, table).Winner, (_, won) => won.Row.Rescore!)
                .DistinctBy(cell => cell.Name),
            jobs: 1,
            cancellation
        );

    private async Task WorkAsync(ConcurrentQueue<SweepCell[]> queue, CancellationToken cancellation)
    {
        try
        {
            await EmptyAsync(queue, cancellation);
        }
        catch (OperationCanceledException)
        {
            // A stop from one cell's monitor does not reach the other jobs, which must start nothing more.
            queue.Clear();
            throw;
        }
    }

    private async Task EmptyAsync(ConcurrentQueue<SweepCell[]> queue, CancellationToken cancellation)
    {
        while (queue.TryDequeue(out SweepCell[]? group))
        {
            foreach (SweepCell cell in group)
            {
                cancellation.ThrowIfCancellationRequested();
                bool completed = await RunAsync(cell, cancellation);
                bool testsWait = !completed && cell.Trains();
                Interlocked.Add(ref _cellsDone, testsWait ? group.Length : 1);
                if (testsWait)
                {
                    break;
                }
            }
        }
    }

    private async Task<bool> RunAsync(SweepCell cell, CancellationToken cancellation)
    {
        if (cell.RunsAlone && _channelFailuresInARow >= MostChannelFailuresInARow)
        {
            return false;
        }

        var observer = new CellObserver(line => context.Observer.Say($"{cell.Name} ({cell.Description}): {line}"));
        _latest = () => observer.Progress is { } stage ? $"; {cell.Description}; {stage}" : $"; {cell.Description}";
        var runner = new CellRunner(folder, cell, context with { Observer = observer });
        FailureKind failure = await runner.RunAsync(cancellation);
        lock (folder)
        {
            WorstFailure = failure > WorstFailure ? failure : WorstFailure;
        }

        if (cell.RunsAlone)
        {
            _channelFailuresInARow = failure == FailureKind.Channel ? _channelFailuresInARow + 1 : 0;
            if (_channelFailuresInARow == MostChannelFailuresInARow)
            {
                context.Observer.Say(
                    $"The channel has failed in {MostChannelFailuresInARow} cells in a row, so it is left alone. "
                        + "Mend it, and run the sweep again."
                );
            }
        }

        return failure == FailureKind.None;
    }
}
