using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>One thing to do to leave a bench safe.</summary>
/// <param name="Action">Completes the sentence "Could not …".</param>
/// <param name="Result">A sentence for when it is done.</param>
/// <param name="Cuts">The output that is off afterwards, if any.</param>
internal sealed record SafeStep(
    InstrumentSection Instrument,
    string Action,
    string Result,
    BenchOutput? Cuts,
    Func<InstrumentRack, CancellationToken, Task> RunAsync
)
{
    /// <summary>The other instrument's switch that it sets, if any.</summary>
    public (string Key, bool IsOn)? Switch { get; init; }
}

/// <summary>The state that a bench file declares safe, and the way there from any other.</summary>
internal static class SafeState
{
    /// <summary>Within an instrument, those that cut the light come first.</summary>
    public static IEnumerable<SafeStep> Steps(BenchSettings bench)
    {
        SafeStateSection safe = bench.SafeState;
        foreach (SafeStep step in bench.Auxiliaries.SelectMany(each => AuxiliarySafeState.Steps(each, bench.Limits)))
        {
            yield return step;
        }

        if (bench.Attenuator is not null && safe.CloseShutter)
        {
            yield return new(
                bench.Attenuator,
                "close the attenuator's shutter",
                "The shutter is closed.",
                BenchOutput.Shutter,
                async (rack, ct) =>
                    await (await rack.OpenAsync<IAttenuator>(bench.Attenuator, ct)).SetShutterAsync(false, ct)
            );
        }

        if (bench.Laser is not null && safe.LaserOff)
        {
            yield return new(
                bench.Laser,
                "switch the laser off",
                "The laser is off.",
                BenchOutput.Laser,
                async (rack, ct) => await (await rack.OpenAsync<ILaser>(bench.Laser, ct)).SetOutputAsync(false, ct)
            );
        }

        if (!bench.Awg.IsFunction)
        {
            yield return new(
                bench.Awg,
                "switch the AWG's outputs off",
                "The AWG's outputs are off.",
                BenchOutput.Awg,
                async (rack, ct) => await (await rack.OpenAsync<IAwg>(bench.Awg, ct)).StopAsync(ct)
            );
        }

        if (bench.Attenuator is not null && safe.AttenuationDb is { } leastDb)
        {
            yield return new(
                bench.Attenuator,
                Invariant($"raise the attenuation to {leastDb} dB"),
                Invariant($"The attenuation is at least {leastDb} dB."),
                Cuts: null,
                async (rack, ct) =>
                    await RaiseAsync(await rack.OpenAsync<IAttenuator>(bench.Attenuator, ct), bench, rack.Clock, ct)
            );
        }
    }

    /// <summary>Tries every step, whatever becomes of the others. Only the drivers' deadlines bound it.</summary>
    public static async Task<SafeOutcome> ApplyAsync(BenchSettings bench, InstrumentRack rack)
    {
        // A function lives in the program that gave it, so no rescue can reach it.
        SafeStep[] steps =
        [
            .. Steps(bench).Where(step => !step.Instrument.IsFunction || rack[step.Instrument] is not null),
        ];
        List<Task<List<SafeStepFailure>>> begun = [];
        void Begin(SafeStep[] its) => begun.Add(Task.Run(() => Interlock.PassAsync(() => TryEachAsync(its, rack))));
        SafeStep[] rest = steps;
        foreach (string name in bench.Order.Safe ?? [])
        {
            SafeStep[] its = [.. rest.Where(step => OrderSection.IsSame(name, OrderSection.NameOf(step.Instrument)))];
            rest = [.. rest.Except(its)];
            Begin(its);
            Task waiting = begun[^1].WaitAsync(TimeSpan.FromSeconds(bench.Order.SafeWaitSeconds), rack.Clock);
            await waiting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // The rest go side by side, so that a silent one does not keep the laser on while it times out.
        foreach (IEnumerable<SafeStep> its in rest.GroupBy(step => PlaceOf(step.Instrument)))
        {
            Begin([.. its]);
        }

        List<SafeStepFailure>[] byInstrument = await Task.WhenAll(begun);
        SafeStepFailure[] failures = [.. byInstrument.SelectMany(failed => failed)];
        return new SafeOutcome([.. steps.Except(failures.Select(failure => failure.Step))], failures);
    }

    private static string PlaceOf(InstrumentSection section) =>
        section.IsFunction ? section.Table : VisaResource.Parse(section.Address).LockKey;

    private static async Task<List<SafeStepFailure>> TryEachAsync(IEnumerable<SafeStep> steps, InstrumentRack rack)
    {
        List<SafeStepFailure> failed = [];
        foreach (SafeStep step in steps)
        {
            try
            {
                await step.RunAsync(rack, CancellationToken.None);
            }
            catch (Exception error)
            {
                // A user's driver may throw anything.
                failed.Add(new(step, error.Message));
            }
        }

        return failed;
    }

    // The parameter is built inside this last step, so that no error of its own can keep the light on.
    private static async Task RaiseAsync(
        IAttenuator attenuator,
        BenchSettings bench,
        TimeProvider clock,
        CancellationToken ct
    )
    {
        Parameter attenuation = BenchParameters.Of(bench).Find(BenchParameters.AttenuationKey)!;
        double safeDb = attenuation.SafeValue!.Value;
        AttenuatorState state = await attenuator.ReadStateAsync(ct);
        if (state.AttenuationDb >= safeDb)
        {
            return;
        }

        bool needsRamp = state.ShutterOpen && double.IsFinite(state.AttenuationDb);
        foreach (double stepDb in Ramp.Steps(attenuation, needsRamp ? state.AttenuationDb : safeDb, safeDb))
        {
            await attenuator.SetAttenuationAsync(stepDb, ct);
            await Task.Delay(TimeSpan.FromSeconds(bench.Limits.RampDwellSeconds), clock, ct);
        }
    }
}
