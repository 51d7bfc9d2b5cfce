using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Wiring;

/// <summary>Gives a user a bench file: one to fill in, or one for virtual instruments that are then served.</summary>
internal static class BenchSetUp
{
    private const string Mark = "# Written by labckf bench simulate.";

    /// <returns>The file's path.</returns>
    public static string WriteTemplate(string? name, string? folder)
    {
        string path = Path.Combine(folder ?? "", string.IsNullOrEmpty(name) ? BenchName.DefaultFile : name);
        path = Directory.Exists(path) ? Path.Combine(path, BenchName.DefaultFile) : path;
        if (Path.Exists(path))
        {
            throw new BadInputException($"{path} exists already, and is left as it is. Name another file.");
        }

        Write(path, BenchTemplate.Text);
        return path;
    }

    /// <summary>Serves virtual instruments until cancelled.</summary>
    /// <param name="simulation">A file that chooses the instruments, impairments, drift and faults.</param>
    /// <param name="onReady">Told the bench file's path and the instruments, once they answer.</param>
    public static async Task SimulateAsync(
        string? simulation,
        Request request,
        Action<string, IEnumerable<(string Model, string Address)>> onReady,
        CancellationToken cancellation
    )
    {
        VirtualBenchSettings settings = ReadSimulation(simulation, request.Without(RequestKey.Out));
        string path = Path.Combine(request.Text(RequestKey.Out) ?? "virtual-bench", BenchName.DefaultFile);
        if (Path.Exists(path) && !TextFile.Read(path).StartsWith(Mark, StringComparison.Ordinal))
        {
            throw new BadInputException(
                $"{path} exists and was not written by this command, so it is left as it is. Give another --out."
            );
        }

        using VirtualTestBed bench = VirtualBenchFile.Start(settings);
        Write(path, VirtualBenchFile.Text(bench));
        onReady(path, bench.Instruments.Select(instrument => (instrument.Model, instrument.Resource)));
        await Task.Delay(Timeout.Infinite, cancellation);
    }

    /// <summary>The preset, under what the file gives, under the request.</summary>
    public static VirtualBenchSettings ReadSimulation(string? simulation, Request request)
    {
        SettingNode table = ExperimentLoader.Read(simulation) ?? SettingNode.NewTable("the settings given");
        LinkPreset preset = request
            .Renamed(key => key is SweepFile.SnrKey or "polarisations" ? $"link.{key}" : key)
            .Bind<VirtualBenchSettings>(table)
            .Preset;
        return SettingsBinder.Bind(table, new VirtualBenchSettings { Link = preset.Link() });
    }

    private static void Write(string path, string text)
    {
        Directory.CreateDirectory(ExperimentLoader.FolderOf(path));
        AtomicFile.WriteText(path, text.ReplaceLineEndings());
    }
}
