using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>A scratch folder in which to run track, and the run as another program would read it.</summary>
internal sealed class Tracked : IDisposable
{
    /// <summary>
    /// Eight points at 2048 symbols an iteration, through a Kerr turn that is strong enough to shape for.
    /// </summary>
    public const string SmallLink = """
        channel = "nlpn"
        order = 8
        nlpn = { spans = 1, gamma_per_w_km = 40, noise_figure_db = 22 }
        ckf = { probe_pairs = 3, frame_symbols = 256 }

        """;

    public TempFolder Folder { get; } = new();

    public string Run => Folder["run"];

    public JsonNode Summary => Labckf.Manifest(Run)["tracking"];

    public JsonNode[] Iterations => Labckf.Events(Run, "iteration");

    /// <summary>Promotions and rollbacks, in order.</summary>
    public JsonNode[] Changes =>
        [.. Events("promotion").Concat(Events("rollback")).OrderBy(line => (int)line["promotion"])];

    public JsonNode[] Events(string kind) => Labckf.Events(Run, kind);

    public string Experiment(string toml)
    {
        File.WriteAllText(Folder["e.toml"], toml);
        return Folder["e.toml"];
    }

    public async Task<JsonNode> TrackAsync(string start, string toml, string options) =>
        (
            await Labckf.RunAsync(
                $"track --runs 2 --symbols 20000 --json {options}",
                start,
                "--experiment",
                Experiment(toml),
                "--out",
                Run
            )
        ).Json;

    public Constellation Promotion(int number) =>
        ConstellationCsv.Load(Path.Combine(Run, TrackingRecord.FileOf(number)));

    public Constellation InServiceAfter(int iterations) =>
        Promotion((int?)Changes.LastOrDefault(line => (int)line["iteration"] <= iterations)?["promotion"] ?? 0);

    public void Dispose() => Folder.Dispose();
}
