using System.Diagnostics;
using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Succeeded().Output)!;

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Exit code 2, one line, and nothing on standard output.</summary>
    public void AssertRefused(string saying)
    {
        Assert.Contains(
            saying,
            Assert.Single(Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
            StringComparison.Ordinal
        );
        Assert.Equal((2, ""), (ExitCode, Output));
    }
}

/// <summary>Runs the command. The first string is split at spaces; the rest, such as paths, are passed whole.</summary>
internal static class Labckf
{
    /// <summary>A run of a few milliseconds an iteration.</summary>
    public const string Small = "--channel awgn --snr 8 --order 8 --runs 2 --symbols 2000";

    public static async Task<Outcome> RunAsync(string words, params string[] more)
    {
        using StringWriter output = new(),
            error = new();
        int code = await Task.Run(() =>
            CommandLine.RunAsync(
                [.. words.Split(' '), .. more],
                new Terminal(output, error) { Clock = new StoppedClock(DateTimeOffset.UnixEpoch) },
                CancellationToken.None
            )
        );
        return new Outcome(code, output.ToString(), error.ToString());
    }

    public static JsonNode Manifest(string run) => JsonNode.Parse(File.ReadAllText(Path.Combine(run, "run.json")))!;

    public static string Constellation(string run) => File.ReadAllText(Path.Combine(run, "constellation.csv"));

    /// <summary>Every line must parse.</summary>
    public static JsonNode[] Events(string run, string kind) =>
        [
            .. File.ReadAllLines(Path.Combine(run, "events.jsonl"))
                .Select(line => JsonNode.Parse(line)!)
                .Where(line => (string)line["kind"] == kind),
        ];

    public static void AssertSameRun(string expected, string actual)
    {
        static IEnumerable<string> Curve(string run) =>
            Events(run, "iteration")
                .Select(line => $"{line["iteration"]} {line["rate"]} {line["symbols"]} {line["queries"]}");

        Assert.Equal(Constellation(expected), Constellation(actual));
        Assert.Equal(Curve(expected), Curve(actual));
        Assert.Equal(Manifest(expected)["results"].ToJsonString(), Manifest(actual)["results"].ToJsonString());
        Assert.Equal("completed", (string)Manifest(actual)["outcome"]["status"]);
        Assert.EndsWith("</html>\n", File.ReadAllText(Path.Combine(actual, "report.html")), StringComparison.Ordinal);
    }

    public static async Task UntilAsync(Func<bool> condition)
    {
        for (long start = Stopwatch.GetTimestamp(); !condition(); await Task.Delay(2))
        {
            Assert.True(Stopwatch.GetElapsedTime(start) < TimeSpan.FromMinutes(5), "The awaited moment never came.");
        }
    }

    public static long Length(string path) => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    public static void CopyFolder(string from, string to)
    {
        Directory.CreateDirectory(to);
        Array.ForEach(Directory.GetFiles(from), file => File.Copy(file, Path.Combine(to, Path.GetFileName(file))));
        Array.ForEach(Directory.GetDirectories(from), inner =>
            CopyFolder(inner, Path.Combine(to, Path.GetFileName(inner)))
        );
    }
}

/// <summary>So that a bench's first upload is the same whenever a test runs.</summary>
internal sealed class StoppedClock(DateTimeOffset now) : TimeProvider
{
    public override DateTimeOffset GetUtcNow() => now;
}
