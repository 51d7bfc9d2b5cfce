using System.Text;
using System.Text.RegularExpressions;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Takes one cell to its end with the train, resume or evaluate that a user would type.</summary>
/// <param name="say">Takes the cell's warnings and faults.</param>
/// <param name="progress">Takes its progress.</param>
internal sealed partial class CellRunner(
    SweepFolder folder,
    SweepCell cell,
    Action<string> say,
    Action<string> progress
) : TextWriter
{
    private const string ErrorStart = "Error: ";

    private string _error = "";

    public override Encoding Encoding => Encoding.UTF8;

    /// <returns>The command's exit code. The cause of a failure is stored beside the run.</returns>
    public async Task<int> RunAsync(CancellationToken cancellation)
    {
        int code;
        try
        {
            File.Delete(folder.ErrorOf(cell.Name));
            code = await CommandLine.RunAsync(Prepare(), new Terminal(Null, this), cancellation);
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            // Whatever went wrong here, the other cells are still worth running.
            (code, _error) = (
                error is BadInputException ? CommandLine.BadInput : CommandLine.CannotStore,
                error.Message.ReplaceLineEndings(" ")
            );
        }

        if (code != 0)
        {
            cancellation.ThrowIfCancellationRequested();
            say($"Failed: {_error}");
            AtomicFile.WriteText(folder.ErrorOf(cell.Name), _error + "\n");
        }

        return code;
    }

    /// <summary>The command's standard error.</summary>
    public override void WriteLine(string? value)
    {
        string line = value ?? "";
        if (line.StartsWith(ErrorStart, StringComparison.Ordinal))
        {
            _error = line[ErrorStart.Length..];
        }
        else if (ProgressLine().IsMatch(line))
        {
            progress(line);
        }
        else if (
            _error.Length == 0
            && line != "Interrupted."
            && !line.Contains("labckf resume", StringComparison.Ordinal)
        )
        {
            say(line);
        }
    }

    [GeneratedRegex(@"^[^:]+: \d+%")]
    private static partial Regex ProgressLine();

    private string[] Prepare()
    {
        (string run, string experiment) = (folder.RunOf(cell.Name), folder.ExperimentOf(cell.Name));
        if (File.Exists(Path.Combine(run, RunFolder.ManifestName)))
        {
            if (cell.Trains())
            {
                return ["resume", run];
            }

            SetAside(run);
        }

        AtomicFile.WriteText(experiment, ExperimentToml.Format(cell.Settings));
        return cell.Trains()
            ? ["train", experiment, "--out", run]
            : ["evaluate", cell.Constellation ?? folder.RunOf(cell.Source!), "--experiment", experiment, "--out", run];
    }

    // A test has no checkpoint to resume from, but its log may say why a bench failed.
    private static void SetAside(string run)
    {
        RunFolder.Open(run).Dispose();
        Directory.Move(
            run,
            Enumerable.Range(1, int.MaxValue).Select(number => $"{run}.old{number}").First(name => !Path.Exists(name))
        );
    }
}
