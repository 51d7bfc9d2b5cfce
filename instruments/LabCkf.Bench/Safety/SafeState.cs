using LabCkf.Instruments;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>One thing to do to leave a bench safe.</summary>
/// <param name="Action">Completes the sentence "Could not …".</param>
internal sealed record SafeStep(
    InstrumentSection Instrument,
    string Action,
    Func<InstrumentRack, CancellationToken, Task> RunAsync
);

internal sealed record SafeStepFailure(SafeStep Step, string Reason);

/// <summary>The state that a bench file declares safe, and the way there from any other.</summary>
internal static class SafeState
{
    public static IEnumerable<SafeStep> Steps(BenchSettings bench)
    {
        SafeStateSection safe = bench.SafeState;
        if (bench.Attenuator is not null && safe.CloseShutter)
        {
            yield return new(bench.Attenuator, "close the attenuator's shutter", async (rack, ct) =>
                await (await rack.OpenAsync<IAttenuator>(bench.Attenuator, ct)).SetShutterAsync(false, ct)
            );
        }

        if (bench.Laser is not null && safe.LaserOff)
        {
            yield return new(bench.Laser, "switch the laser off", async (rack, ct) =>
                await (await rack.OpenAsync<ILaser>(bench.Laser, ct)).SetOutputAsync(false, ct)
            );
        }

        yield return new(bench.Awg, "switch the AWG's outputs off", async (rack, ct) =>
            await (await rack.OpenAsync<IAwg>(bench.Awg, ct)).StopAsync(ct)
        );

        if (bench.Attenuator is not null && safe.AttenuationDb is { } leastDb)
        {
            yield return new(bench.Attenuator, Invariant($"raise the attenuation to {leastDb} dB"), async (rack, ct) =>
                await RaiseAsync(await rack.OpenAsync<IAttenuator>(bench.Attenuator, ct), leastDb, bench.Limits, ct)
            );
        }
    }

    /// <summary>Tries every step, whatever becomes of the others, and cannot be cancelled. The drivers' deadlines bound it.</summary>
    public static async Task<IReadOnlyList<SafeStepFailure>> ApplyAsync(BenchSettings bench, InstrumentRack rack)
    {
        // Instruments go side by side, so that a silent one does not keep the laser on while it times out.
        List<SafeStepFailure>[] failures = await Task.WhenAll(
            Steps(bench)
                .GroupBy(step => VisaResource.Parse(step.Instrument.Address).LockKey)
                .Select(steps =>
                    Task.Run(async () =>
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
                    })
                )
        );
        return [.. failures.SelectMany(failed => failed)];
    }

    /// <param name="told">What has just been said, so that a reason is not given twice.</param>
    public static string Describe(IEnumerable<SafeStepFailure> failures, string told = "")
    {
        string Why(SafeStepFailure failure) =>
            told.Contains(failure.Reason, StringComparison.Ordinal) ? "" : $" ({failure.Reason.TrimEnd('.')})";
        return $"THE BENCH MAY NOT BE SAFE. {string.Concat(failures.Select(failure => $"Could not {failure.Step.Action}{Why(failure)}. "))}Do that by hand now.";
    }

    private static async Task RaiseAsync(
        IAttenuator attenuator,
        double leastDb,
        LimitsSection limits,
        CancellationToken ct
    )
    {
        AttenuatorState state = await attenuator.ReadStateAsync(ct);
        if (state.AttenuationDb >= leastDb)
        {
            return;
        }

        double fromDb = state.ShutterOpen ? Math.Max(state.AttenuationDb, limits.MinAttenuationDb ?? 0) : leastDb;
        foreach (double stepDb in Ramp.Steps(fromDb, leastDb, limits.RampStepDb))
        {
            await attenuator.SetAttenuationAsync(stepDb, ct);
            await Task.Delay(TimeSpan.FromSeconds(limits.RampDwellSeconds), ct);
        }
    }
}
