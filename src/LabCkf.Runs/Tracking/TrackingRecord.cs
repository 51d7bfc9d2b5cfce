using System.Text.Json.Nodes;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>
/// What a tracking run writes for others to read. Every file is replaced whole, and none grows without limit.
/// </summary>
internal sealed class TrackingRecord(RunFolder run, TrackSettings settings, IRunObserver terminal)
{
    public const string Command = "track";
    public const string PromotionsFolder = "promotions";
    private const int CloudSymbols = 4000;

    private readonly ConstellationHistory _history = new(run.Root);
    private int _lastLoggedChange = EventLog
        .Read(run[RunFolder.EventsName])
        .Where(IsChange)
        .Select(line => (int?)line["promotion"] ?? 0)
        .LastOrDefault();
    private long _graceBytes;

    private long MostLogBytes => (long)(settings.MaxLogMegabytes * 1e6);

    public static bool IsChange(JsonObject line) => (string?)line["kind"] is "promotion" or "rollback";

    /// <summary>Within the run's folder. Number 0 is the start.</summary>
    public static string FileOf(int promotion) => Invariant($"{PromotionsFolder}/{promotion:D6}.csv");

    public static Dictionary<string, double?>? Rounded(IEnumerable<(string Key, double? Value)> link) =>
        link.Any() ? link.ToDictionary(each => each.Key, each => Significant(each.Value)) : null;

    /// <summary>An iteration that is repeated after a kill is in the log already, with all that it led to.</summary>
    /// <param name="promotion">The one in service during the iteration.</param>
    public void Add(
        TrackedIteration done,
        TrackingLedger ledger,
        int promotion,
        IEnumerable<(string Key, double? Value)> link,
        OperatingPoint? tuned
    )
    {
        var line = new IterationEvent(ledger.Usage, ledger.Seconds)
        {
            Iteration = ledger.Iterations,
            Activity = done.Activity,
            Rate = RunEvent.Rounded(done.Service?.Rate),
            RateNetwork = RunEvent.Rounded(done.NetworkRateBits),
            ProbeRate = RunEvent.Rounded(done.ProbeRateBits),
            ForetoldGain = RunEvent.Rounded(done.ForetoldGainBits),
            Promotion = promotion,
            Link = Rounded(link),
            Tuned = tuned,
            Health = run.Live.Health?.SnrDb is { } snrDb ? new SnrReading(snrDb) : null,
            Readings = run.Live.Health?.Readings,
            ProbeSymbols = ledger.ProbeSymbols,
        };
        if (!run.Events.AddIteration(line))
        {
            return;
        }

        if (done.Reference is { } readings)
        {
            run.Events.Add(
                new ReferenceEvent
                {
                    Iteration = ledger.Iterations,
                    Rate = RunEvent.Rounded(readings.Service.Rate),
                    StartRate = RunEvent.Rounded((readings.Start ?? readings.Service).Rate),
                    QamRate = RunEvent.Rounded(readings.Qam?.Rate),
                    QamRateSlipFree = RunEvent.Rounded(readings.SlipFreeQam?.Rate),
                }
            );
        }

        foreach (ChannelEvent note in done.Notes)
        {
            Announce(new RunEvent(note.Kind) { Iteration = ledger.Iterations, Message = note.Message });
        }

        if (run.Events.Bytes > MostLogBytes + _graceBytes)
        {
            ThinLog();
        }
    }

    /// <summary>Call after the checkpoint that holds the change. Safe to repeat, as a resume does.</summary>
    public void PublishService(Constellation service, ILearnedDecoder? decoder, ServiceChange? change)
    {
        int number = change?.Number ?? 0;
        string points = ConstellationCsv.Format(service);
        Directory.CreateDirectory(run[PromotionsFolder]);
        WriteIfChanged(FileOf(number), points);

        // The decoder goes first, so that whoever sees new points finds the decoder for them.
        SaveDecoder(decoder);
        WriteIfChanged(RunFolder.ConstellationName, points);
        _history.Add(change?.Iteration ?? 0, service);
        if (number > settings.KeepPromotions)
        {
            Forget(FileOf(number - settings.KeepPromotions));
        }

        if (change is not null && number > _lastLoggedChange)
        {
            Announce(change);
            _lastLoggedChange = number;
        }
    }

    public void SaveDecoder(ILearnedDecoder? decoder)
    {
        if (decoder is not null)
        {
            new TestDecoder(decoder).Save(run.Root);
        }
    }

    public void SaveCloud(Reading inService)
    {
        (Frame sent, ReceivedFrame received) = (inService.Sent[0], inService.Received[0]);
        int shown = Math.Min(CloudSymbols, received.Length);
        CloudCsv.Save(
            run[RunFolder.CloudName],
            new ReceivedCloud(sent.Symbols[..shown].ToArray(), received.I[..shown], received.Q[..shown])
        );
    }

    private static double? Significant(double? value) =>
        value is { } number
            ? double.Parse(Invariant($"{number:G7}"), System.Globalization.CultureInfo.InvariantCulture)
            : null;

    private void ThinLog()
    {
        try
        {
            run.Events.Replace(log => LogThinning.Thin(log, MostLogBytes / 2, run.Clock.GetUtcNow()));
            _graceBytes = 0;
        }
        catch (StorageException error)
        {
            // On Windows a program that has the log open prevents this.
            // A full disk stops the run at its next write anyway.
            _graceBytes += MostLogBytes / 4;
            terminal.Report(
                new ChannelEvent(
                    EventKind.Warning,
                    $"The log could not be thinned, and grows until it can. {error.Message}"
                )
            );
        }
    }

    private void Announce(ServiceChange change)
    {
        string who = change.Restores switch
        {
            null => "A candidate is in service",
            0 => "The start is back in service",
            { } old => Invariant($"Number {old} is back in service"),
        };
        Trial lead = change.Evidence;
        var line = new ServiceEvent(
            change.Number,
            RunEvent.Rounded(change.RateBits),
            RunEvent.Rounded(lead.GainBits),
            RunEvent.Rounded(lead.NoiseBits),
            lead.Pairs,
            FileOf(change.Number),
            change.Restores
        )
        {
            Iteration = change.Iteration,
            Message =
                Invariant($"{who} as number {change.Number}, ")
                + Invariant($"having led by {lead.GainBits:F3} ± {lead.NoiseBits:F3} bit/symbol."),
        };
        Announce(line);
    }

    private void Announce(RunEvent line)
    {
        run.Events.Add(line);
        if (line.Kind != EventKind.Rejection)
        {
            terminal.Report(new ChannelEvent(line.Kind, Invariant($"Iteration {line.Iteration}: {line.Message}")));
        }
    }

    // A program that follows the file's time stamp should not see a change where there is none.
    private void WriteIfChanged(string name, string text)
    {
        if (!File.Exists(run[name]) || !Holds(run[name], text))
        {
            AtomicFile.WriteTextOrDefer(run[name], text);
        }
    }

    private static bool Holds(string path, string text)
    {
        try
        {
            return TextFile.Read(path) == text;
        }
        catch (BadInputException)
        {
            // It is damaged, or another program shares it with nobody.
            return false;
        }
    }

    private void Forget(string name)
    {
        try
        {
            File.Delete(run[name]);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            // Someone has it open on Windows. One small file too many is no reason to stop.
        }
    }
}
