using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

[Collection(Cases.Collection)]
public sealed class PowerMeterContract
{
    private static readonly string[] Virtuals = Cases.Of(VirtualModels.PowerMeters);

    public static TheoryData<string> All => Cases.WithQuirksAndBench(Virtuals, bench => bench.PowerMeter);

    [Theory]
    [MemberData(nameof(All))]
    public async Task Each_reading_is_new_and_in_dBm(string name)
    {
        await using Rig<IPowerMeter> rig = await Rig<IPowerMeter>.OpenAsync(name);
        if ((rig.Bench is null ? 1550 : rig.Bench.Signal.WavelengthNm) is { } wavelengthNm)
        {
            Assert.Equal(wavelengthNm, await rig.Driver.SetWavelengthAsync(wavelengthNm, default), 0.5);
        }

        foreach (
            (double inputDbm, double least, double most) in new[]
            {
                (-12.5, -12.51, -12.49),
                (3, 2.99, 3.01),
                (double.NegativeInfinity, double.NegativeInfinity, -60),
            }
        )
        {
            rig.Virtual?.PowerMeter.InputDbm = inputDbm;
            Assert.InRange(
                await rig.Driver.ReadPowerDbmAsync(default),
                rig.Virtual is null ? double.NegativeInfinity : least,
                rig.Virtual is null ? 30 : most
            );
        }
    }

    [Fact]
    public Task Opening_changes_nothing_and_bad_values_are_never_sent() =>
        Rig<IPowerMeter>.OnEachAsync(Virtuals, Wire.Patient, async rig =>
        {
            rig.AssertOnlyQuestionsWereSent();
            await rig.AssertRefusedUnsentAsync(() => rig.Driver.SetWavelengthAsync(1.55e-6, default));
        });

    [Theory]
    [InlineData("DroppedConnection")]
    [InlineData("LateReply")]
    [InlineData("PowerCycle")]
    public Task It_reads_through_a_fault(string fault) =>
        Rig<IPowerMeter>.OnEachAsync(Virtuals, Cases.Faulty, async rig =>
        {
            await rig.Driver.SetWavelengthAsync(1490, default);
            rig.Virtual.PowerMeter.InputDbm = -7;
            await rig.SurviveAsync(fault, "READ", async () =>
                Assert.Equal(-7, await rig.Driver.ReadPowerDbmAsync(default), 0.01)
            );
        });
}
