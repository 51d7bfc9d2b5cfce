using CsCheck;

namespace LabCkf.Dsp.Tests;

public class UploadPlanTests
{
    private static readonly CaptureLimits DeepScope = new(80e9, 50_000_000);

    private static readonly Dictionary<string, WaveformLimits> Awgs = new()
    {
        ["M8195A"] = Trial.M8195A,
        ["M8195A, divider 2"] = new([new(26.88e9, 32.5e9)], 256, 1280, 8_000_000_000),
        ["M8196A"] = new([new(82.24e9, 93.4e9)], 128, 128, 524288),
        ["M8194A"] = new([new(95.6e9, 100.2e9), new(107.2e9, 112.2e9), new(115.2e9, 120.2e9)], 128, 128, 524288),
        ["AWG70001"] = new([new(1490, 50e9)], 2, 4800, 2_000_000_000),
        ["AWG70002"] = new([new(1490, 25e9)], 1, 2400, 2_000_000_000),
        ["33512B"] = new([new(1e-6, 160e6)], 1, 8, 1_000_000),
        ["33622A"] = new([new(1e-6, 1e9)], 1, 32, 64_000_000),
        ["fixed at 92 GSa/s"] = new([new(92e9, 92e9)], 128, 128, 524288),
    };

    [Theory]
    [InlineData("M8195A", 32e9, 80e9)]
    [InlineData("M8195A", 56e9, 128e9)]
    [InlineData("M8195A", 2e9, 6.25e9)]
    [InlineData("M8195A, divider 2", 20e9, 50e9)]
    [InlineData("M8196A", 32e9, 100e9)]
    [InlineData("M8194A", 32e9, 256e9)]
    [InlineData("M8194A", 96e9, 128e9)]
    [InlineData("AWG70001", 32e9, 40e9)]
    [InlineData("AWG70002", 16e9, 25e9)]
    [InlineData("33512B", 10e6, 25e6)]
    [InlineData("33622A", 10e6, 1.25e9)]
    [InlineData("fixed at 92 GSa/s", 32e9, 80e9)]
    public void Every_kind_of_awg_gets_a_waveform_that_it_can_play_and_that_comes_back(
        string model,
        double symbolRateHz,
        double scopeRateHz
    )
    {
        WaveformLimits awg = Awgs[model];
        Trial trial = Trial.Of(
            Trial.QamFrames(2, 1000),
            new SignalFormat(symbolRateHz),
            awg with
            {
                MaxSamples = Math.Min(awg.MaxSamples, 1 << 20),
            },
            scopeRateHz
        );

        AssertPlayable(awg, trial.Plan, trial.Upload.Loop.Length, trial.Upload.I.Length);
        Assert.InRange(trial.Measure(trial.Accepted(new ReferenceLink { ScopeRateHz = scopeRateHz })).SnrDb, 48, 100);
    }

    [Fact]
    public void Any_symbol_rate_that_an_awg_can_carry_is_planned_within_every_limit() =>
        Gen.Select(
                SeededSampling.OneOf([.. Awgs.Keys.SkipLast(1)]),
                SeededSampling.Between(1.2, 20),
                SeededSampling.Between(1.2, 8),
                Gen.Int[200_000, 100_000_000]
            )
            .SampleSeeded(200, drawn =>
            {
                (string model, double awgSamplesPerSymbol, double scopeSamplesPerSymbol, int scopeSamples) = drawn;
                WaveformLimits awg = Awgs[model];
                double rateHz = awg.Rates[^1].HighHz / awgSamplesPerSymbol;
                var plan = new UploadPlan(
                    new SignalFormat(rateHz),
                    awg,
                    new CaptureLimits(rateHz * scopeSamplesPerSymbol, scopeSamples)
                );

                AssertPlayable(awg, plan, plan.MaxLoopSymbols, plan.AwgSamples(plan.MaxLoopSymbols));
                AssertPlayable(awg, plan, plan.LoopSymbols(1), plan.AwgSamples(plan.LoopSymbols(1)));
                Assert.InRange(
                    plan.MaxCaptureSamples,
                    (plan.MaxLoopSymbols + plan.MaxFrameSymbols) * scopeSamplesPerSymbol,
                    scopeSamples
                );
                Assert.InRange(plan.MaxFrameSymbols, 1024, plan.MaxBatchSymbols / 2);
            });

    [Fact]
    public void An_M8195A_runs_slowly_so_that_an_iteration_takes_four_uploads_and_not_five()
    {
        var plan = new UploadPlan(Trial.Format, Trial.M8195A, DeepScope);

        Assert.Equal(54.4e9, plan.AwgRateHz);
        Assert.InRange(plan.FramesPerUpload(2048), 64, 74);
    }

    [Fact]
    public void Fitted_frames_are_near_the_wanted_length_and_never_cost_an_extra_upload() =>
        Gen.Select(Gen.Int[1, 512], SeededSampling.OneOf(4, 16, 64, 256), Gen.Int[16, 64])
            .SampleSeeded(300, drawn =>
            {
                (int frames, int order, int wanted) = (2 * drawn.Item1, drawn.Item2, drawn.Item2 * drawn.Item3);
                var plan = new UploadPlan(Trial.Format, Trial.M8195A, DeepScope);
                int Uploads(int symbols) => ((frames - 1) / plan.FramesPerUpload(symbols)) + 1;

                int fitted = UploadPlan.FitWithin(plan.MaxBatchSymbols, plan.MaxFrameSymbols)(frames, wanted, order);

                Assert.Equal(0, fitted % order);
                Assert.InRange(fitted, 0.8 * wanted, 1.25 * wanted);
                Assert.InRange(Uploads(fitted), 1, Uploads(wanted));
                Assert.True(
                    Uploads(fitted) == 1 || fitted + order > 1.25 * wanted || Uploads(fitted + order) > Uploads(fitted),
                    "There was room for longer frames."
                );
            });

    [Theory]
    [InlineData("AWG70002", 32e9, 80e9, 1e7, "Lower the symbol rate to 22.7273 GBd")]
    [InlineData("M8195A", 32e9, 25e9, 1e7, "Raise it to 35.2 GSa/s")]
    [InlineData("M8195A", 10e6, 25e9, 1e9, "Raise the symbol rate")]
    [InlineData("M8195A", 32e9, 80e9, 1e4, "allow more samples")]
    [InlineData("fixed at 92 GSa/s", 31.41592653e9, 80e9, 1e7, "such as 30.6667 GBd")]
    [InlineData("M8195A", double.NaN, 80e9, 1e7, "symbol rate of NaN")]
    public void An_impossible_bench_is_refused_with_the_remedy(
        string model,
        double symbolRateHz,
        double scopeRateHz,
        double scopeSamples,
        string remedy
    ) =>
        Assert.Contains(
            remedy,
            Assert
                .Throws<BadInputException>(() =>
                    new UploadPlan(new(symbolRateHz), Awgs[model], new(scopeRateHz, (long)scopeSamples))
                )
                .Message
        );

    private static void AssertPlayable(WaveformLimits awg, UploadPlan plan, int symbols, int samples)
    {
        Assert.Contains(awg.Rates, band => plan.AwgRateHz >= band.LowHz && plan.AwgRateHz <= band.HighHz);
        Assert.Equal(0, samples % awg.Granularity);
        Assert.InRange(samples, awg.MinSamples, awg.MaxSamples);
        Assert.Equal(1, samples / plan.AwgRateHz / (symbols / plan.Format.SymbolRateHz), 1e-12);
    }
}
