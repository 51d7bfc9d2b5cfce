using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

[Collection(Cases.Collection)]
public sealed class AttenuatorContract
{
    private static readonly string[] Virtuals = Cases.Of(VirtualModels.Attenuators);

    public static TheoryData<string> All => Cases.WithQuirksAndBench(Virtuals, bench => bench.Attenuator);

    [Theory]
    [MemberData(nameof(All))]
    public async Task It_sets_and_reads_back(string name)
    {
        await using Rig<IAttenuator> rig = await Rig<IAttenuator>.OpenAsync(name);
        IAttenuator attenuator = rig.Driver;
        double wavelengthNm = rig.Bench is null
            ? 1550
            : rig.Bench.Signal.WavelengthNm ?? (await attenuator.ReadStateAsync(default)).WavelengthNm;
        Assert.Equal(wavelengthNm, await attenuator.SetWavelengthAsync(wavelengthNm, default), 0.5);

        // A real bench's shutter opens only on the most attenuation that there is.
        double attenuationDb = rig.Bench is null ? 12.34 : attenuator.AttenuationRangeDb.Max;
        Assert.Equal(attenuationDb, await attenuator.SetAttenuationAsync(attenuationDb, default), 0.011);
        foreach (bool open in new[] { true, false })
        {
            await attenuator.SetShutterAsync(open, default);
            AttenuatorState state = await attenuator.ReadStateAsync(default);
            Assert.Equal(open, state.ShutterOpen);
            Assert.Equal(attenuationDb, state.AttenuationDb, 0.011);
            if (rig.Virtual?.Attenuator is { } truth)
            {
                Assert.Equal(
                    (open, 12.34, 1550),
                    (truth.IsOpen, Math.Round(truth.AttenuationDb, 6), Math.Round(1e9 * truth.WavelengthM, 6))
                );
            }
        }

        Assert.Empty(rig.Virtual?.Errors ?? []);
    }

    [Fact]
    public Task Opening_changes_nothing_and_bad_values_are_never_sent() =>
        Rig<IAttenuator>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            rig.AssertOnlyQuestionsWereSent();
            foreach (double bad in new[] { -0.01, rig.Driver.AttenuationRangeDb.Max + 0.01, double.NaN })
            {
                await rig.AssertRefusedUnsentAsync(() => rig.Driver.SetAttenuationAsync(bad, default));
            }

            await rig.AssertRefusedUnsentAsync(() => rig.Driver.SetWavelengthAsync(1.55e-6, default));
        });

    [Theory]
    [InlineData("DroppedConnection")]
    [InlineData("LateReply")]
    [InlineData("PowerCycle")]
    public Task It_sets_through_a_fault(string fault) =>
        Rig<IAttenuator>.OnEachAsync(Virtuals, Cases.Faulty, async rig =>
        {
            await rig.SurviveAsync(fault, "ATT?", async () =>
                Assert.Equal(7.5, await rig.Driver.SetAttenuationAsync(7.5, default))
            );
            Assert.Equal(7.5, rig.Virtual.Attenuator.AttenuationDb);
        });

    [Fact]
    public Task After_a_power_cycle_the_shutter_opens_only_once_the_attenuation_is_back() =>
        Rig<IAttenuator>.OnEachAsync(Virtuals, Cases.Faulty, async rig =>
        {
            await rig.Driver.SetAttenuationAsync(30, default);
            rig.Virtual.Inject(VirtualFault.PowerCycle);

            await Assert.ThrowsAsync<InstrumentErrorException>(() => rig.Driver.SetShutterAsync(true, default));
            Assert.False(rig.Virtual.Attenuator.IsOpen);

            await rig.Driver.SetAttenuationAsync(30, default);
            await rig.Driver.SetShutterAsync(true, default);
            Assert.True(rig.Virtual.Attenuator.IsOpen);
        });

    [Fact]
    public async Task The_shutter_closes_after_a_cancelled_move()
    {
        await using Rig<IAttenuator> rig = await Rig<IAttenuator>.OpenAsync("N7764A Socket");
        await rig.Driver.SetShutterAsync(true, default);
        await rig.CancelAsync("ERR?", ct => rig.Driver.SetAttenuationAsync(20, ct));

        await rig.Driver.SetShutterAsync(false, default);
        Assert.False(rig.Virtual.Attenuator.IsOpen);
    }
}
