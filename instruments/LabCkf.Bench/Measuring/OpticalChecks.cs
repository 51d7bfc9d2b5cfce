using LabCkf.Instruments;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Warns of optical instruments that work, yet not on the light that the bench file means.</summary>
internal sealed class OpticalChecks(Testbed testbed)
{
    /// <summary>A meter left at 1550 nm is good enough for the channels next to it.</summary>
    private const double ToleranceNm = 5;

    /// <summary>Less than any tap takes from a signal that can be received.</summary>
    private const double DarkDbm = -70;

    /// <summary>Small, since amplifier noise may reach the meter while the signal is blocked.</summary>
    private const double LeastRiseDb = 0.1;

    private readonly List<string> _concerns = [];
    private double? _blockedDbm;
    private bool _hasMetSignal;

    /// <summary>Each was reported as a warning when it was found.</summary>
    public IReadOnlyList<string> Concerns => _concerns;

    private BenchSettings Bench => testbed.Settings;

    /// <summary>Call before the light is brought up. Safe to repeat.</summary>
    public async Task BeforeLightAsync(CancellationToken ct)
    {
        LaserState? source = testbed.Laser is { } laser ? await laser.ReadStateAsync(ct) : null;
        AttenuatorState? gate = testbed.Attenuator is { } attenuator ? await attenuator.ReadStateAsync(ct) : null;
        IPowerMeter? meter = testbed.PowerMeter;
        if (Bench.Signal.WavelengthNm is null)
        {
            double? meterNm = meter is null ? null : await meter.ReadWavelengthNmAsync(ct);
            CompareWavelengths(source?.WavelengthNm, gate?.WavelengthNm, meterNm);
        }

        if (meter is null)
        {
            return;
        }

        if (Bench.PowerMeter!.Input is null && await meter.CountInputsAsync(ct) is not 1 and var inputs)
        {
            Raise(
                $"The power meter {(inputs is null ? "did not say how many inputs it has" : "has two inputs")}. "
                    + "Only input 1 is read, also for any power limit. Name the one that the light reaches, "
                    + "with 'input = 1' or 'input = 2' in [power_meter]."
            );
        }

        bool isBlocked = source is { IsOn: false } || gate is { ShutterOpen: false };
        if (isBlocked && Bench.Limits.MaxReceivedPowerDbm is not null)
        {
            _blockedDbm = await meter.ReadPowerDbmAsync(ct);
        }
    }

    /// <summary>Call with the meter's reading when a signal has come through. Only the first call counts.</summary>
    public void WithSignal(double? powerDbm)
    {
        bool isWatched = !_hasMetSignal && Bench.Limits.MaxReceivedPowerDbm is not null;
        _hasMetSignal = true;
        if (isWatched && (powerDbm < DarkDbm || powerDbm < _blockedDbm + LeastRiseDb))
        {
            string reading =
                powerDbm < DarkDbm ? "sees no light" : "reads no more than it did while the light was blocked";
            Raise(
                $"The signal reaches the scope, but the power meter {reading}, so 'limits.max_received_power_dbm' "
                    + "does not protect the receiver. Check the meter's fibre, and its 'slot' and 'input'."
            );
        }
    }

    private void CompareWavelengths(double? laserNm, double? attenuatorNm, double? meterNm)
    {
        (string Name, double? Nm)[] all =
        [
            ("the laser", laserNm),
            ("the attenuator", attenuatorNm),
            ("the power meter", meterNm),
            ("the dispersion", Bench.Signal.DispersionPsPerNm == 0 ? null : Bench.Signal.Format.WavelengthNm),
        ];
        all = [.. all.Where(each => each.Nm is not double.NaN)];
        if (all.Max(each => each.Nm) - all.Min(each => each.Nm) > ToleranceNm)
        {
            IEnumerable<string> found = all.Where(each => each.Nm is not null)
                .Select(each => Invariant($"{each.Name} at {each.Nm:0.#} nm"));
            string key = laserNm is null ? "'wavelength_nm'" : Invariant($"'wavelength_nm = {laserNm:0.###}'");
            Raise(
                $"The wavelengths differ: {string.Join(", ", found)}. Whatever is not at the light's wavelength gives "
                    + $"wrong figures, and any limit on it is off. Set them all with {key} in [signal]."
            );
        }
    }

    private void Raise(string concern)
    {
        if (!_concerns.Contains(concern))
        {
            _concerns.Add(concern);
            testbed.Report(new(EventKind.Warning, concern));
        }
    }
}
