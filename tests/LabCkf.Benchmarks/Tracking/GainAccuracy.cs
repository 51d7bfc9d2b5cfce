using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>Sets the gain that <c>track</c> reports against a second run, left frozen on the same link.</summary>
/// <param name="Link">The options that choose the channel.</param>
/// <param name="Key">What drifts, between a good value and a poor one.</param>
internal sealed record GainAccuracy(string[] Link, string Key, double Good, double Poor)
{
    private const string Iterations = "200";

    private (string Name, string Points)[] Drifts =>
        [
            ("fall", Invariant($"0:{Good} 110:{Good} 110:{Poor}")),
            ("rise", Invariant($"0:{Poor} 110:{Poor} 110:{Good}")),
            ("return", Invariant($"0:{Good} 70:{Good} 70:{Poor} 140:{Poor} 140:{Good}")),
            ("ramp", Invariant($"0:{Good} 60:{Good} 130:{Poor} 200:{Good}")),
            (
                "wander",
                Invariant($"0:{(Good + Poor) / 2} walk:0.25 within:{Math.Min(Good, Poor)}:{Math.Max(Good, Poor)}")
            ),
        ];

    /// <param name="prefix">Of the runs' folders.</param>
    /// <returns>A line for each drift.</returns>
    public async Task<string> MeasureAsync(string prefix, string start, int seed)
    {
        var lines = new List<string>();
        foreach ((string name, string points) in Drifts)
        {
            string[] options =
            [
                "--seed",
                Invariant($"{seed}"),
                "--iterations",
                Iterations,
                "--drift",
                $"{Key} {points}",
            ];
            string[] arguments = [start, .. Link, .. options];
            TrackedRun tracked = await TrackedRun.MakeAsync($"{prefix}-{name}", arguments);
            TrackedRun frozen = await TrackedRun.MakeAsync(
                $"{prefix}-{name}-frozen",
                [.. arguments, "--max-probe-share", "0"]
            );
            double trueBits = (double)tracked.Summary["mean_rate"]! - (double)frozen.Summary["mean_rate"]!;
            double errorBits = (double)tracked.Summary["gain_bits"]! - trueBits;
            double netBits = (double)tracked.Summary["net_gain_bits"]!;
            lines.Add(Invariant($"  {name}: true gain {trueBits:F3}, error {errorBits:F3}, net gain {netBits:F3}"));
        }

        return Environment.NewLine + string.Join(Environment.NewLine, lines);
    }
}
