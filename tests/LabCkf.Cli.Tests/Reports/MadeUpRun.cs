using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Cli.Tests;

/// <summary>A run's folder written by hand, in the stored layout, so that a test can say what its log holds.</summary>
internal static class MadeUpRun
{
    public const string Markup = "<img src=x onerror=\"document.title='ran'\"></script><b>&amp;";

    public static void Create(string root, JsonObject more = null)
    {
        Directory.CreateDirectory(root);
        JsonObject json = RunManifest.New("train", "A run", new JsonObject { ["seed"] = 1 }).ToJson();
        json["created"] = TimeProvider.System.GetUtcNow();
        json["outcome"] = new JsonObject { ["status"] = "running", ["time"] = TimeProvider.System.GetUtcNow() };
        File.WriteAllText(Path.Combine(root, "run.json"), json.With(more).ToJsonString());
    }

    /// <summary>
    /// Its description, its failure, its bench file and an instrument's identity are all <see cref="Markup"/>.
    /// </summary>
    public static void CreateHostile(string root) =>
        Create(
            root,
            new JsonObject
            {
                ["description"] = Markup,
                ["outcome"] = new JsonObject { ["status"] = "failed", ["message"] = Markup },
                ["settings"] = new JsonObject { ["bench"] = Markup },
                ["equipment"] = new JsonArray(
                    new JsonObject
                    {
                        ["setup"] = new JsonObject { ["instruments"] = new JsonObject { ["awg"] = Markup } },
                    }
                ),
            }
        );

    /// <summary>A run that seems to take requests. Its heartbeat is dated ahead, so it never falls silent.</summary>
    public static RunRequests CreateControlled(string root)
    {
        Create(root);
        var session = Guid.NewGuid();
        var live = new JsonObject
        {
            ["time"] = TimeProvider.System.GetUtcNow().AddDays(1),
            ["control"] = new JsonObject { ["session"] = session },
        };
        AtomicFile.WriteText(Path.Combine(root, "live.json"), live.ToJsonString());
        return new RunRequests(root, session);
    }

    /// <summary>The "training" of a run that has just begun.</summary>
    public static JsonObject Planning(int iterations) =>
        new TrainingState { Planned = iterations }
            .Summary()
            .ToJson();

    /// <summary>Each iteration takes 2 s.</summary>
    public static string Iterations(int first, int count, Func<int, double> rate) =>
        string.Concat(
            Enumerable
                .Range(first, count)
                .Select(n =>
                    Invariant(
                        $$"""{"kind":"iteration","time":"2026-01-01T00:00:00.000Z","iteration":{{n}},"rate":{{rate(n)}},"symbols":{{100 * n}},"frames":{{n}},"queries":{{n}},"uploads":0,"seconds":{{2 * n}}}"""
                    ) + "\n"
                )
        );

    public static string Message(string kind, string text) =>
        RunFormat.ToLine(
            new JsonObject
            {
                ["kind"] = kind,
                ["time"] = TimeProvider.System.GetUtcNow(),
                ["message"] = text,
            }
        );

    public static void Log(string root, string lines) => File.AppendAllText(Path.Combine(root, "events.jsonl"), lines);

    /// <summary>Every file's name, time and contents.</summary>
    public static string[] Snapshot(string root) =>
        [
            .. Directory
                .GetFiles(root, "*", SearchOption.AllDirectories)
                .Order()
                .Select(file =>
                    $"{file} {File.GetLastWriteTimeUtc(file).Ticks} {Convert.ToBase64String(File.ReadAllBytes(file))}"
                ),
        ];
}
