using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Instruments;
using LabCkf.Scpi;
using LabCkf.VirtualBench;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>
/// What bench check would send. No address in the file is contacted, and no driver of the user's is loaded.
/// </summary>
internal static class DryRun
{
    public static async Task PrintAsync(BenchFile file, int order, TextWriter output, CancellationToken ct)
    {
        file.Functions.RequireFor(file);
        NamedModels.CheckBuiltIn(file);
        BenchSettings bench = file.Settings;
        output.WriteLine("Dry run: no instrument is contacted. A check would:");
        foreach ((int index, string step) in Steps(bench, order).Index())
        {
            output.WriteLine(Invariant($"  {index + 1}. {step}"));
        }

        output.WriteLine();
        DescribedDryRun.PrintCommands(bench, output);
        if (
            Twin(bench.Awg, VirtualModels.Awgs) is not { } awg
            || Twin(bench.Scope, VirtualModels.Scopes) is not { } scope
        )
        {
            output.WriteLine(
                "The SCPI commands depend on the models. To see them, add 'model' to each instrument's table, "
                    + $"choosing from {string.Join(", ", VirtualModels.All.Except([VirtualMainframe.Model]))}."
            );
            return;
        }

        using VirtualTestBed twins = VirtualBenchFile.Start(
            new VirtualBenchSettings
            {
                Awg = awg,
                Scope = scope,
                Laser = Twin(bench.Laser, VirtualModels.Lasers) ?? VirtualBenchSettings.None,
                Attenuator = Twin(bench.Attenuator, VirtualModels.Attenuators) ?? VirtualBenchSettings.None,
                Link = new VirtualLinkSettings
                {
                    Optical = false,
                    SymbolRateBaud = bench.Signal.SymbolRateBaud,
                    Polarisations = bench.Signal.Format.Lanes,
                },
                PowerMeter = Twin(bench.PowerMeter, VirtualModels.PowerMeters) ?? VirtualBenchSettings.None,
            },
            new VirtualQuirks { DualPowerSensors = bench.PowerMeter?.Input is not null }
        );
        try
        {
            await RehearseAsync(file with { Settings = Readdress(bench, twins) }, twins, order, output, ct);
        }
        catch (InstrumentException error)
        {
            throw Testbed.Translate(error, "In the rehearsal: ");
        }
    }

    private static IEnumerable<string> Steps(BenchSettings bench, int order)
    {
        string ramp = Invariant($"in steps of at most {bench.Limits.RampStepDb} dB");
        IEnumerable<string> places = bench.Instruments.Select(each =>
            string.IsNullOrWhiteSpace(each.Address)
                ? $"the {each.Role}, which has no address yet"
                : $"the {each.Role} at {each.Address}"
        );
        string scopeRate = bench.Scope.SampleRateHz is { } rateHz
            ? $"{Si.Format(rateHz, "Sa/s")} or its nearest rate"
            : Invariant($"its highest rate, up to {ScopeRate.MostSamplesPerSymbol} samples a symbol");
        string outputs = Invariant($"{string.Join(", ", bench.AwgOutputs.SkipLast(1))} and {bench.AwgOutputs[^1]}");
        yield return $"Lock and identify {string.Join("; ", places)}.";
        yield return $"Set the scope's inputs {string.Join(", ", bench.Scope.Channels)} "
            + $"to {scopeRate}, "
            + (
                bench.Scope.RangeVolts is { } volts
                    ? Invariant($"on a screen of {volts} V.")
                    : "on a screen fitted to the signal."
            );
        yield return Invariant($"Set the AWG's outputs {outputs} to {bench.Awg.AmplitudeVpp} ")
            + Invariant($"Vpp (limit {bench.Limits.MaxAmplitudeVpp} Vpp).");
        if (bench.Signal.WavelengthNm is { } wavelengthNm)
        {
            yield return Invariant($"Set the optical instruments to {wavelengthNm} nm.");
        }

        foreach (string step in DescribedDryRun.StartSteps(bench, StartStage.BeforeLaser))
        {
            yield return step;
        }

        if (bench.Laser is { } laser)
        {
            string first = laser.SwitchOn
                ? "SWITCH THE LASER ON. "
                : "Stop if the laser is off, since it may not be switched on. ";
            yield return first
                + Invariant($"Ramp it to {laser.PowerDbm} dBm {ramp} (limit {bench.Limits.MaxLaserPowerDbm} dBm).");
        }

        foreach (string step in DescribedDryRun.StartSteps(bench, StartStage.BeforeShutter))
        {
            yield return step;
        }

        if (bench.Attenuator is { } attenuator)
        {
            yield return Invariant(
                $"Open the shutter at up to {attenuator.AttenuationDb + OpticalPath.SoftStartDb} dB and "
            ) + Invariant($"ramp to {attenuator.AttenuationDb} dB {ramp} (limit {bench.Limits.MinAttenuationDb} dB).");
        }

        foreach (string step in DescribedDryRun.StartSteps(bench, StartStage.BeforePlaying))
        {
            yield return step;
        }

        string both = bench.Signal.Format.Multiplexing == Multiplexing.None ? "" : " on both polarisations";
        yield return Invariant($"Play {order}-QAM{both} at {Si.Format(bench.Signal.SymbolRateBaud, "Bd")} and ")
            + Invariant($"{LinkAdvice.Short(bench.Awg.AmplitudeVpp / 2 * bench.Signal.Format.DriveRms, "V")} RMS, ")
            + "capture it, and time two training iterations.";
        foreach (
            string step in DescribedDryRun
                .StartSteps(bench, StartStage.Last)
                .Concat(DescribedDryRun.ReadingSteps(bench))
        )
        {
            yield return $"Once it plays: {step}";
        }

        string ordered = bench.Order.Safe is [_, ..] names ? $", first {string.Join(", then ", names)}" : "";
        string actions = string.Join(", ", SafeState.Steps(bench).Select(step => step.Action));
        yield return $"Go to the safe state{ordered}: {actions}.";
    }

    private static string? Twin(InstrumentSection? instrument, IReadOnlyList<string> models) =>
        models.FirstOrDefault(model => model.Equals(instrument?.Model?.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>An instrument without a twin is left out, so that no address of the file's remains.</summary>
    private static BenchSettings Readdress(BenchSettings bench, VirtualTestBed twins)
    {
        static T? At<T>(T? section, VirtualInstrument? twin)
            where T : InstrumentSection =>
            twin is null
                ? null
                : (T)((InstrumentSection)section! with { Address = twin.Resource, UseVisa = false, Terminator = null });

        return bench with
        {
            Drivers = [],
            VisaTransport = null,
            WireLog = null,
            NamedInstruments = null,
            Order = new(),
            Recovery = bench.Recovery with { RetryWaitSeconds = 0 },
            Awg = At(bench.Awg, twins.Awg)!,
            Scope = At(bench.Scope, twins.Scope)!,
            Laser = At(bench.Laser, twins.Laser),
            Attenuator = At(bench.Attenuator, twins.Attenuator),
            PowerMeter = At(bench.PowerMeter, twins.PowerMeter),

            // The twins know nothing of the losses in the real path.
            Limits = bench.Limits with
            {
                RampDwellSeconds = 0,
                MaxReceivedPowerDbm = null,
            },
        };
    }

    private static async Task RehearseAsync(
        BenchFile file,
        VirtualTestBed twins,
        int order,
        TextWriter output,
        CancellationToken ct
    )
    {
        if (file.Settings.Laser is { SwitchOn: false } byHand)
        {
            await using ILaser laser = await DriverCatalog.BuiltIn.OpenAsync<ILaser>(
                byHand.Address,
                byHand.Options(null) with
                {
                    LaserUnlockCode = VirtualBenchFile.LaserCode,
                },
                ct
            );
            await laser.SetWavelengthAsync(
                file.Settings.Signal.WavelengthNm ?? (await laser.ReadStateAsync(ct)).WavelengthNm,
                ct
            );
            await laser.SetOutputAsync(true, ct);
        }

        int[] before = [.. twins.Instruments.Select(twin => twin.Commands.Count)];
        await using (Testbed testbed = await Testbed.OpenAsync(file, _ => { }, lockFolder: null, ct))
        {
            // A calibration is for the real AWG, and changes no command.
            using BenchSession session = await BenchSession.StartAsync(testbed, BenchDsp.Of(file), probeSeed: 1, ct);
            await session.ProbeAsync(session.ProbeFrames(Qam.Create(order)), OperatingPoint.None, ct);
        }

        output.WriteLine(
            "The commands for one upload, rehearsed on virtual instruments of the models named. Queries are left out."
        );
        foreach ((VirtualInstrument twin, int skipped) in twins.Instruments.Zip(before))
        {
            output.WriteLine();
            output.WriteLine(twin.Model);
            foreach (
                string command in twin
                    .Commands.Skip(skipped)
                    .Where(command => !command.Contains('?', StringComparison.Ordinal))
            )
            {
                output.WriteLine($"  {command}");
            }
        }
    }
}
