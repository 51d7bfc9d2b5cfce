using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Api;
using LabCkf.Channels;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>A channel, a method or a recovery that the product has never heard of works once it is listed.</summary>
public sealed class CatalogTests : IDisposable
{
    private const string Brief = """
        order = 4
        final_test = "gaussian-only"
        stop.iterations = 3
        test = { runs = 2, symbols = 20000 }

        """;

    private static readonly Catalog Standard = BuiltIn.Catalog;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_new_channel_is_trained_through_and_takes_the_general_SNR()
    {
        var lab = new Lab { Catalog = Standard with { Channels = [.. Standard.Channels, LossyChannel.Kind] } };

        RunResult result = await TrainAsync(lab, "channel = 'lossy'\nlossy.penalty_db = 30", ("snr_db", 30));
        ArgumentException refusal = await Assert.ThrowsAsync<ArgumentException>(() =>
            TrainAsync(lab, "channel = 'nlpn'", ("snr_db", 30))
        );

        // Four points at 0 dB carry 0.97 bit at best. Without either setting it would be near 0 or near 2.
        Assert.InRange(result.Figures["mi"].Mean, 0.9, 1);
        Assert.Equal(30, (double)JsonNode.Parse(result.Json)["settings"]["lossy"]["snr_db"]);
        Assert.EndsWith("awgn, lossy, bps and the virtual bench.", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_new_method_trains_and_resumes()
    {
        var lab = new Lab { Catalog = Standard with { Methods = [.. Standard.Methods, TurningTrainer.Method] } };

        RunResult first = await TrainAsync(lab, "channel = 'awgn'\nmethod = 'turning'\nturning.step_rad = 0.05");
        RunResult longer = await lab.ResumeAsync(first.Folder, new() { Settings = { ["stop.iterations"] = 5 } });

        Assert.Equal(3 * 0.05, (first.Points[0] / Qam.Create(4)[0]).Phase, 1e-6);
        Assert.Equal(5 * 0.05, (longer.Points[0] / Qam.Create(4)[0]).Phase, 1e-6);
    }

    [Fact]
    public async Task A_new_recovery_is_trained_through()
    {
        var lab = new Lab { Catalog = Standard with { Recoveries = [.. Standard.Recoveries, NoRecovery.Kind] } };

        RunResult result = await TrainAsync(lab, "carrier_recovery = 'none'\nbps.linewidth_hz = 1e7");

        // The phase wanders through several turns in each run. A phase search would leave nearly 2 bits.
        Assert.InRange(result.Figures["mi"].Mean, double.MinValue, 1);
        Assert.EndsWith(
            "recovery by none",
            (string)Labckf.Manifest(result.Folder)["description"],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task The_option_chooses_the_recovery_whose_pilots_are_paid_for()
    {
        const string Clean = "evaluate qam --order 4 --snr 30 --runs 1 --symbols 5000 --json";

        JsonNode json = (await Labckf.RunAsync($"{Clean} --recovery pilots --pilot-spacing 10")).Json;

        Assert.Equal("pilots", (string)json["settings"]["carrier_recovery"]);
        Assert.Equal(2 * 0.9, (double)json["mi"]["mean"], 0.005);
    }

    [Theory]
    [InlineData("train --recovery pilot", "Choose from: bps, pilots")]
    [InlineData("train --recovery pilots --window 9", "--window has no effect when the carrier recovery is pilots.")]
    [InlineData("track qam --channel awgn --recovery pilots", "the channel is awgn. It applies to bps and a bench.")]
    public async Task A_recovery_that_cannot_be_meant_is_refused(string words, string saying) =>
        (await Labckf.RunAsync($"{words} --out", _folder["run"])).AssertRefused(saying);

    private async Task<RunResult> TrainAsync(Lab lab, string toml, params (string Key, object Value)[] settings)
    {
        await File.WriteAllTextAsync(_folder["experiment.toml"], Brief + toml);
        var options = new LabOptions { ExperimentFile = _folder["experiment.toml"], OutFolder = _folder["run"] };
        Array.ForEach(settings, setting => options.Settings[setting.Key] = setting.Value);
        return await lab.TrainAsync(options);
    }

    private sealed record LossySettings
    {
        [Setting("snr_db", "Before the penalty.")]
        public double SnrDb { get; init; } = 10;

        [Setting("penalty_db", "Taken off the SNR.")]
        public double PenaltyDb { get; init; }
    }

    private sealed class LossyChannel(LossySettings own) : SimulatedChannel<LossySettings>("lossy", own)
    {
        public static ChannelKind Kind { get; } =
            ChannelKind.Of("lossy", "Noise.", new LossySettings(), (own, _) => new LossyChannel(own), _ => "a loss");

        protected override ReceivedFrame Propagate(
            LossySettings settings,
            ChannelQuery query,
            Frame frame,
            ulong noiseSeed
        )
        {
            (float[] i, float[] q) = frame.Modulate();
            AddNoise(noiseSeed, settings.SnrDb - settings.PenaltyDb, i, q);
            return new ReceivedFrame(i, q);
        }
    }

    private sealed record TurningSettings
    {
        [Setting("step_rad", "The turn in each iteration.")]
        public double StepRad { get; init; }
    }

    /// <summary>Turns QAM by a step each time that the channel answers.</summary>
    private sealed class TurningTrainer(TrainingSetup setup, TurningSettings settings) : ITrainer
    {
        private double _turnRad;

        public static Method Method { get; } =
            Method.Of<TurningSettings>("turning", (setup, own) => new TurningTrainer(setup, own));

        public TrainerPlan Plan => new(DefaultIterations: 1, QueriesPerIteration: 1, settings);

        public Constellation Constellation =>
            Qam.Create(setup.Order)
                .ToPoints()
                .Select(point => point * Complex.FromPolarCoordinates(1, _turnRad))
                .ToConstellation();

        public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
        {
            var frame = new Frame(Constellation, SymbolSequences.Balanced(setup.Order, 256, setup.Seed));
            return Step.Send(new ChannelQuery([frame], setup.Seed))
                .Finish(_ =>
                {
                    _turnRad += settings.StepRad;
                    return new IterationResult(RateBits: 1);
                });
        }

        public void Save(BinaryWriter writer) => writer.Write(_turnRad);

        public void Load(BinaryReader reader) => _turnRad = reader.ReadDouble();
    }

    private sealed class NoRecovery : ICarrierRecovery
    {
        public static RecoveryKind Kind { get; } = new("none", _ => new NoRecovery());

        public ReceivedFrame RecoverInPlace(
            Frame frame,
            float[] i,
            float[] q,
            bool isTest,
            ReadOnlySpan<float> truePhaseRad
        ) => new(i, q);
    }
}
