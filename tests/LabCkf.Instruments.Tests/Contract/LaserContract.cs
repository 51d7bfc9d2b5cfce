using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

[Collection(Cases.Collection)]
public sealed class LaserContract
{
    private static readonly string[] Virtuals = Cases.Of(VirtualModels.Lasers);

    public static TheoryData<string> All => Cases.WithQuirksAndBench(Virtuals, bench => bench.Laser);

    [Theory]
    [MemberData(nameof(All))]
    public async Task It_sets_and_reads_back_and_is_on_only_when_told(string name)
    {
        await using Rig<ILaser> rig = await Rig<ILaser>.OpenAsync(name);
        ILaser laser = rig.Driver;
        LaserState found = await laser.ReadStateAsync(default);
        Assert.InRange(found.WavelengthNm, laser.WavelengthRangeNm.Min, laser.WavelengthRangeNm.Max);
        if (rig.Bench is not null && found.IsOn)
        {
            return; // Somebody switched it on by hand, so it is only read.
        }

        // A real laser is used at its least power, and only if that is within its file's.
        double wavelengthNm = rig.Bench is null ? 1551.234 : rig.Bench.Signal.WavelengthNm ?? found.WavelengthNm;
        double powerDbm = rig.Bench is null ? 9.25 : Math.Min(laser.PowerRangeDbm.Min, rig.Bench.Laser.PowerDbm);
        Assert.Equal(wavelengthNm, await laser.SetWavelengthAsync(wavelengthNm, default), 0.002);
        Assert.Equal(powerDbm, await laser.SetPowerAsync(powerDbm, default), 0.011);
        Assert.False((await laser.ReadStateAsync(default)).IsOn);

        foreach (bool emit in rig.Bench?.Laser.SwitchOn == false ? [false] : new[] { true, false })
        {
            await laser.SetOutputAsync(emit, default);
            Assert.Equal(emit, (await laser.ReadStateAsync(default)).IsOn);
            if (rig.Virtual?.Laser is { } truth)
            {
                Assert.Equal(
                    (emit, 9.25, 1551.234),
                    (truth.IsOn, Math.Round(truth.PowerDbm, 6), Math.Round(1e9 * truth.WavelengthM, 6))
                );
            }
        }

        Assert.Empty(rig.Virtual?.Errors ?? []);
    }

    [Fact]
    public Task Opening_changes_nothing_and_bad_values_are_never_sent() =>
        Rig<ILaser>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            rig.AssertOnlyQuestionsWereSent();
            await rig.AssertRefusedUnsentAsync(() =>
                rig.Driver.SetPowerAsync(rig.Driver.PowerRangeDbm.Max + 0.01, default)
            );
            await rig.AssertRefusedUnsentAsync(() => rig.Driver.SetPowerAsync(double.NaN, default));
            await rig.AssertRefusedUnsentAsync(() =>
                rig.Driver.SetWavelengthAsync(rig.Driver.WavelengthRangeNm.Min - 0.01, default)
            );
        });

    [Fact]
    public Task Switching_on_is_never_retried() =>
        Rig<ILaser>.OnEachAsync(Virtuals, Wire.Patient with { Retries = 3 }, async rig =>
        {
            await rig.SurviveAsync("DroppedConnection", "STAT 1", () =>
                Assert.ThrowsAsync<LinkFaultException>(() => rig.Driver.SetOutputAsync(true, default))
            );
            Assert.False((await rig.Driver.ReadStateAsync(default)).IsOn);
        });

    [Fact]
    public Task It_does_not_come_on_at_more_than_the_power_last_set() =>
        Rig<ILaser>.OnEachAsync(Virtuals, Wire.Patient with { Retries = 3 }, async rig =>
        {
            double leastDbm = await rig.Driver.SetPowerAsync(rig.Driver.PowerRangeDbm.Min, default);
            await using (
                ILaser other = await DriverCatalog.BuiltIn.OpenAsync<ILaser>(
                    rig.Virtual.Resource,
                    new() { Link = Wire.Patient },
                    default
                )
            )
            {
                await other.SetPowerAsync(10, default);
            }

            await Assert.ThrowsAsync<InstrumentErrorException>(() => rig.Driver.SetOutputAsync(true, default));
            Assert.False(rig.Virtual.Laser.IsOn);

            await rig.Driver.SetPowerAsync(leastDbm, default);
            await rig.Driver.SetOutputAsync(true, default);
            Assert.True(rig.Virtual.Laser.IsOn);
        });

    [Fact]
    public Task It_goes_off_after_a_cancelled_change_and_through_a_dropped_link() =>
        Rig<ILaser>.OnEachAsync(Virtuals, Wire.Patient with { Retries = 3 }, async rig =>
        {
            await rig.Driver.SetOutputAsync(true, default);
            await rig.CancelAsync("ERR?", ct => rig.Driver.SetPowerAsync(9, ct));
            await rig.SurviveAsync("DroppedConnection", "STAT 0", () => rig.Driver.SetOutputAsync(false, default));
            Assert.False(rig.Virtual.Laser.IsOn);
        });

    [Fact]
    public async Task A_locked_laser_stays_locked_without_its_code()
    {
        using var instrument = VirtualInstrument.Start("N7776C");
        await using ILaser laser = await DriverCatalog.BuiltIn.OpenAsync<ILaser>(
            instrument.Resource,
            new() { Link = Wire.Patient },
            default
        );
        Assert.Contains(
            "unlock",
            (await Assert.ThrowsAsync<InstrumentErrorException>(() => laser.SetOutputAsync(true, default))).Message
        );
        Assert.False(instrument.Laser.IsOn);
    }
}
