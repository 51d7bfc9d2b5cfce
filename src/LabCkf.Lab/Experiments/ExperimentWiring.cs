using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Channels;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Joins an experiment to the channel that it names.</summary>
internal static class ExperimentWiring
{
    public static string DescribeChannel(this Experiment experiment)
    {
        string link = experiment.Bench switch
        {
            Experiment.VirtualBench => Invariant($"the virtual bench at {VirtualSnrDb(experiment)} dB"),
            { } file => $"the bench {Path.GetFileName(file)}",
            null => experiment.Channel.Describe(experiment.Table(experiment.Channel.Name)!),
        };
        (RecoveryKind recovery, RecoverySettings settings) = experiment.Recovery;
        return link
            + (experiment.Polarisations == 2 ? ", two polarisations" : "")
            + (experiment.HasCarrier ? $", {recovery.Describe(settings)}" : "")
            + TuningWiring.Describe(experiment);
    }

    public static BenchRequest ToBenchRequest(this Experiment experiment) =>
        new(
            experiment.Bench ?? throw new BadInputException("No bench is named. Give --bench FILE or --bench virtual."),
            VirtualSnrDb(experiment),
            experiment.Recovery,
            experiment.Seed
        )
        {
            Polarisations = experiment.Polarisations,
            Tune = experiment.Tune ?? [],
            Held = experiment.Held,
            IsVirtualBenchAcCoupled = experiment.IsVirtualBenchAcCoupled,
            StoredScopeRateHz = experiment.StoredScopeRateHz,
        };

    public static OpenChannel Opener(this Experiment experiment, LabContext context) =>
        async (report, runFolder, cancellation) =>
        {
            context.Functions.RequireFor(experiment);
            if (context.Functions.BeyondReach is { } note)
            {
                report(new ChannelEvent(EventKind.Note, note));
            }

            if (experiment.IsForetold)
            {
                return CapturedTwinHost.Open(experiment, runFolder, report, cancellation);
            }

            if (experiment.Bench is null)
            {
                var ofChannel = new ChannelContext(experiment.Recovery.Kind, report, context.Observer.Say)
                {
                    Polarisations = experiment.Polarisations ?? 1,
                };
                return new ChannelHost(experiment, ofChannel);
            }

            BenchRequest request = experiment.ToBenchRequest() with
            {
                RunFolder = runFolder,
                Functions = context.Functions.OnBench,
            };
            BenchHost bench = await BenchHost.OpenAsync(request, context.Clock, report, cancellation);
            bench.Session.Keeper = KeptCaptures.KeeperFor(experiment, bench.Session, runFolder);
            return bench;
        };

    /// <summary>What a query may set, as far as that is known with nothing opened.</summary>
    public static Parameters OfferedParameters(this Experiment experiment) =>
        experiment.Bench is not null ? BenchParameters.OfAnyBench.With(experiment.Recovery.Parameters)
        : experiment.Channel.ReachesOutside ? Parameters.None
        : experiment.CreateModel().Capabilities.Parameters;

    /// <summary>The simulated channel, as its settings stand.</summary>
    /// <exception cref="BadInputException">They cannot be used together.</exception>
    public static IChannel CreateModel(this Experiment experiment) =>
        experiment.Channel.Create(
            experiment.Table(experiment.Channel.Name)!,
            new ChannelContext(experiment.Recovery.Kind, _ => { }, _ => { })
            {
                Polarisations = experiment.Polarisations ?? 1,
            }
        );

    /// <summary>Every setting that has an effect, defaults included.</summary>
    public static JsonObject ToJson(this Experiment experiment, bool training)
    {
        JsonObject json = SettingsJson.ToJson(experiment with { Receiver = experiment.TrainedReceiver });
        foreach (string[] path in IdleSettings.Of(experiment, training).Select(idle => idle.Key.Split('.')))
        {
            (path.Length == 1 ? json : json[path[0]]?.AsObject())?.Remove(path[^1]);
        }

        return json;
    }

    private static double VirtualSnrDb(Experiment experiment) => ((BpsSettings)experiment.Recovery.Settings).SnrDb;
}
