using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Takes one cell to its end, by training, resuming or evaluating.</summary>
internal sealed class CellRunner(SweepFolder folder, SweepCell cell, LabContext context)
{
    /// <returns>How it failed, if it did. The cause is stored beside the run.</returns>
    /// <exception cref="OperationCanceledException">No other cell may follow.</exception>
    public async Task<FailureKind> RunAsync(CancellationToken cancellation)
    {
        try
        {
            File.Delete(folder.ErrorOf(cell.Name));
            await WorkAsync(cancellation);
            return FailureKind.None;
        }
        catch (Exception error) when (Failure.Of(error, cancellation) is not { Kind: FailureKind.Interrupted })
        {
            // Whatever went wrong here, the other cells are still worth running.
            Failure failure = Failure.Of(error, cancellation)
                ?? new(FailureKind.Storage, error.Message.ReplaceLineEndings(" "));
            context.Observer.Say($"Failed: {failure.Message}");
            cancellation.ThrowIfCancellationRequested();
            AtomicFile.WriteText(folder.ErrorOf(cell.Name), failure.Message + "\n");
            return failure.Kind;
        }
    }

    private Task<WorkResult> WorkAsync(CancellationToken cancellation)
    {
        string run = folder.RunOf(cell.Name);
        if (RunManifest.IsIn(run))
        {
            if (cell.Trains())
            {
                return ResumeWork.RunAsync(run, Request.Empty, context, cancellation);
            }

            SetAside(run);
        }

        string experiment = folder.ExperimentOf(cell.Name);
        AtomicFile.WriteText(experiment, ExperimentToml.Format(cell.Settings));
        var request = new Request([
            new GivenSetting(RequestKey.ExperimentFile, experiment, cell.Name),
            new GivenSetting(RequestKey.Out, run, cell.Name),
        ]);
        // A grid of tests is its own comparison, so a rival for each is measured only if the file asks.
        Request ofTest = cell.Settings.ContainsKey(RequestKey.Rival)
            ? request
            : new([.. request.All, new GivenSetting(RequestKey.Rival, false, cell.Name)]);
        return cell.Trains()
            ? TrainWork.RunAsync(AsTheSweepBegan(request), context, cancellation)
            : EvaluateWork.RunAsync(cell.Constellation ?? folder.RunOf(cell.Source!), ofTest, context, cancellation);
    }

    // One curve must not mix points that were trained in two ways.
    private Request AsTheSweepBegan(Request training)
    {
        bool leavesItOpen =
            cell.Settings.ContainsKey(RequestKey.Bench) && !cell.Settings.ContainsKey(RequestKey.Replay);
        if (!leavesItOpen || !folder.BeganWithoutTwins())
        {
            return training;
        }

        context.Note("This sweep began by training directly on the bench, so this cell does too.");
        return new([.. training.All, new GivenSetting(RequestKey.Replay, false, cell.Name)]);
    }

    // A test has no checkpoint to resume from, but its log may say why a bench failed.
    private void SetAside(string run)
    {
        RunFolder.Open(run, context.Clock).Dispose();
        IEnumerable<string> names = Enumerable.Range(1, int.MaxValue).Select(number => $"{run}.old{number}");
        Directory.Move(run, names.First(name => !Path.Exists(name)));
    }
}
