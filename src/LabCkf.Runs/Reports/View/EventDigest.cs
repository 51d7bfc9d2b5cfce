using System.Text.Json;

namespace LabCkf.Runs;

internal sealed record RunMessage(double UnixSeconds, long Iteration, string Kind, string Text);

/// <summary>What a log of any length comes to, in bounded memory.</summary>
internal sealed class EventDigest
{
    public const int MostMessages = 200;
    private const int MostNames = 64;
    private const int LongestMessage = 2000;

    private static readonly string[] IterationRates = ["rate", "probe_rate"];
    private static readonly string[] ReferenceRates =
    [
        "rate",
        "rate_slip_free",
        "start_rate",
        "qam_rate",
        "qam_rate_slip_free",
    ];

    /// <summary>
    /// Groups of numbers that a line may hold: the bench's health and readings, drifting parameters, and tuned ones.
    /// </summary>
    public static IReadOnlyList<string> Groups { get; } = ["health", "readings", "link", "tuned"];

    /// <summary>
    /// By "kind.key" for rates, "group.key" for <see cref="Groups"/>, and "mark.kind" for the rate at each message.
    /// </summary>
    public Dictionary<string, ThinnedCurve> Curves { get; } = [];

    /// <summary>The newest, oldest first.</summary>
    public Queue<RunMessage> Messages { get; } = [];

    public Dictionary<string, long> MessageCounts { get; } = [];

    public long Iteration { get; private set; }

    /// <summary>The running totals of the last iteration.</summary>
    public (double Seconds, double Symbols, double Queries, double Uploads) Totals { get; private set; }

    public double LastUnixSeconds { get; private set; }

    /// <summary>The run waits for the light.</summary>
    public bool IsPaused { get; private set; }

    /// <summary>How often it has done so.</summary>
    public long DarkPauses { get; private set; }

    /// <summary>NaN if there is none.</summary>
    public double Latest(string curve) => Curves.GetValueOrDefault(curve)?.Latest ?? double.NaN;

    public void Add(JsonElement line)
    {
        string kind = line.TryGetProperty("kind", out JsonElement name) ? name.ToString() : "";
        if (line.TryGetProperty("time", out JsonElement time) && time.TryGetDateTimeOffset(out DateTimeOffset moment))
        {
            LastUnixSeconds = moment.ToUnixTimeMilliseconds() / 1e3;
        }

        long iteration = Number(line, "iteration") is var given and >= 0 ? (long)given : Iteration;
        if (kind == EventLog.IterationKind)
        {
            (Iteration, IsPaused) = (Math.Max(Iteration, iteration), false);
            Totals = (
                Number(line, "seconds"),
                Number(line, "symbols"),
                Number(line, "queries"),
                Number(line, "uploads")
            );
        }

        string[] rates = kind switch
        {
            EventLog.IterationKind => IterationRates,
            EventLog.ReferenceKind => ReferenceRates,
            _ => [],
        };
        foreach (string key in rates)
        {
            Plot($"{kind}.{key}", iteration, Number(line, key));
        }

        foreach (string group in Groups)
        {
            if (line.TryGetProperty(group, out JsonElement values) && values.ValueKind == JsonValueKind.Object)
            {
                foreach (JsonProperty value in values.EnumerateObject())
                {
                    Plot($"{group}.{value.Name}", iteration, Number(value.Value));
                }
            }
        }

        if (line.TryGetProperty("message", out JsonElement message))
        {
            AddMessage(kind, iteration, message.ToString());

            // A pause that was asked for is no fault, and live.json says whether it lasts.
            if (!line.TryGetProperty("by", out _))
            {
                Mark(kind, iteration, Number(line, "rate"));
            }
        }
    }

    private static double Number(JsonElement line, string key) =>
        line.TryGetProperty(key, out JsonElement value) ? Number(value) : double.NaN;

    private static double Number(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) ? number : double.NaN;

    private void AddMessage(string kind, long iteration, string text)
    {
        Messages.Enqueue(
            new RunMessage(
                LastUnixSeconds,
                iteration,
                kind,
                text.Length > LongestMessage ? text[..LongestMessage] + "…" : text
            )
        );
        if (Messages.Count > MostMessages)
        {
            Messages.Dequeue();
        }

        if (MessageCounts.Count < MostNames || MessageCounts.ContainsKey(kind))
        {
            MessageCounts[kind] = MessageCounts.GetValueOrDefault(kind) + 1;
        }
    }

    private void Mark(string kind, long iteration, double rateBits)
    {
        DarkPauses += kind == "pause" ? 1 : 0;
        IsPaused = kind == "pause" || (IsPaused && kind is not ("continue" or "resume"));
        Plot(
            $"mark.{(kind is "retry" or "pause" ? "fault" : kind)}",
            iteration,
            double.IsFinite(rateBits) ? rateBits : Latest("iteration.rate")
        );
    }

    private void Plot(string curve, long iteration, double value)
    {
        if (
            double.IsFinite(value)
            && (
                Curves.TryGetValue(curve, out ThinnedCurve? known)
                || (Curves.Count < MostNames && Curves.TryAdd(curve, known = new()))
            )
        )
        {
            known.Add(iteration, LastUnixSeconds, value);
        }
    }
}
