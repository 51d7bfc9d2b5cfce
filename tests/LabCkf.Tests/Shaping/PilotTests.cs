using CsCheck;
using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class PilotTests
{
    [Fact]
    public void One_sector_holds_the_best_phase_of_the_whole_turn() =>
        Gen.Select(SeededSampling.OneOf(2, 4), Gen.Int[1, 9], Gen.Int[1, 40], Gen.ULong)
            .SampleSeeded(20, (fold, each, window, seed) =>
            {
                Constellation alphabet = Qam.Create(fold == 2 ? 8 : 16);
                ReceivedFrame received = NoisyPoints.Draw(16, 50, 0.5, seed).Received;
                float[] wide = new float[received.Length],
                    narrow = new float[received.Length];
                PhaseSearch.Search<Lanes512>(alphabet.Points, received.Samples, fold * each, window, wide, fold);
                PhaseSearch.Search<LanesNative>(alphabet.Points, received.Samples, fold * each, window, narrow, fold);

                for (int n = 0; n < received.Length; n += 3)
                {
                    double Cost(double turns) =>
                        PhaseSearch.WindowCostReference(alphabet.Points, received.Samples, window, n, turns);
                    double best = Enumerable.Range(0, fold * each).Min(phase => Cost((double)phase / (fold * each)));
                    Assert.All([wide[n], narrow[n]], turns =>
                        Assert.True(turns < 1.0 / fold && Cost(turns) < best + (1e-5 * window))
                    );
                }
            });

    [Fact]
    public void The_pilot_aided_receiver_reads_no_sent_symbol_but_the_pilots() =>
        Gen.Select(Gen.Int[2, 100], Gen.Int[1, 600], Gen.ULong)
            .SampleSeeded(20, (spacing, length, seed) =>
            {
                var frame = new Frame(Qam.Create(16), SymbolSequences.Uniform(16, length, seed));
                Frame pilotsOnly = frame with
                {
                    Symbols = frame
                        .Symbols.ToArray()
                        .Select((symbol, n) => n % spacing == 0 ? symbol : (ushort)0)
                        .ToArray(),
                };
                (float[] i, float[] q) = frame.Modulate();
                Rotation.Apply([.. i.Select((_, n) => 0.3f + (n * 2e-4f))], 1, i, q);
                GaussianNoise.Add(seed, 0.15f, i, q);
                ICarrierRecovery recovery = new BlindPhaseSearch(new() { WindowSymbols = 16, PilotSpacing = spacing });

                ReceivedFrame knowing = recovery.Recover(frame, new(i, q), isTest: true).PilotAided.Frame,
                    blind = recovery.Recover(pilotsOnly, new(i, q), isTest: true).PilotAided.Frame;

                Assert.All(Enumerable.Range(0, length), n =>
                    Assert.Equal(0, double.Hypot(knowing.I[n] - blind.I[n], knowing.Q[n] - blind.Q[n]), 1e-4)
                );
            });

    [Theory]
    [InlineData(2, 1000, 500)]
    [InlineData(64, 1000, 16)]
    [InlineData(65_536, 100, 1)]
    public async Task On_a_clean_link_the_rate_is_what_the_pilots_leave(int spacing, int symbols, int pilots)
    {
        Rates aided = (
            await new BpsChannel(new BpsSettings { SnrDb = 40, PilotSpacing = spacing }).ScoreAsync(
                Qam.Create(16),
                2,
                symbols
            )
        ).PilotAided;

        Assert.Equal(4.0 * (symbols - pilots) / symbols, aided.Mi.Mean, 1e-4);
        Assert.Equal(aided.Mi.Mean, aided.Gmi.Mean, 1e-4);
        Assert.Equal(1, aided.Ngmi.Mean, 1e-4);
        Assert.Equal(0, aided.PreFecBer.Mean);
    }

    [Fact]
    public async Task Pilots_undo_the_slips_that_ruin_qam_unless_they_are_too_few()
    {
        static Task<Score> QamAsync(int spacing, double linewidthHz) =>
            new BpsChannel(new BpsSettings { PilotSpacing = spacing, LinewidthHz = linewidthHz }).ScoreAsync(
                Qam.Create(64)
            );

        Score usual = await QamAsync(64, 100e3),
            sparse = await QamAsync(4096, 1e6);

        Assert.True(usual.Mi.Mean < 3);
        Assert.Equal(usual.MiSlipFree.Mean * 63 / 64, usual.PilotAided.Mi.Mean, 0.005);
        Assert.True(sparse.PilotAided.Mi.Mean < sparse.MiSlipFree.Mean - 1);
    }
}
