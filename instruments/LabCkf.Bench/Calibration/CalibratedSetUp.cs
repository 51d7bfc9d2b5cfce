using LabCkf.Dsp;
using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>What a transmitter's response depends on, as far as LabCkf can know it.</summary>
internal sealed record CalibratedSetUp
{
    [Setting("symbol_rate_baud", "As in the bench file.", Min = 1, Max = 1e12)]
    public required double SymbolRateBaud { get; init; }

    [Setting("roll_off", "As in the bench file.", Min = 0.01, Max = 1)]
    public required double RollOff { get; init; }

    [Setting("awg_sample_rate_hz", "The rate that the AWG played at.", Min = 1, Max = 1e13)]
    public required double AwgRateHz { get; init; }

    [Setting("awg_model", "As the AWG gave it.")]
    public string? AwgModel { get; init; }

    [Setting("awg_serial", "As the AWG gave it.")]
    public string? AwgSerial { get; init; }

    [Setting("awg_channels", "The output of each tributary.", Min = 1, Max = 64)]
    public required IReadOnlyList<int> AwgOutputs { get; init; }

    public SignalFormat Format => new(SymbolRateBaud, RollOff);

    /// <summary>With no AWG at hand, as for an export.</summary>
    public static CalibratedSetUp Of(UploadPlan plan, IReadOnlyList<int> outputs) =>
        new()
        {
            SymbolRateBaud = plan.Format.SymbolRateHz,
            RollOff = plan.Format.RollOff,
            AwgRateHz = plan.AwgRateHz,
            AwgOutputs = outputs,
        };

    public static CalibratedSetUp Of(Testbed testbed, UploadPlan plan)
    {
        // The name of a caller's function says nothing of the AWG behind it.
        InstrumentIdentity? awg = testbed.Settings.Awg.IsFunction ? null : testbed.Awg.Identity;
        return Of(plan, testbed.Settings.AwgOutputs) with { AwgModel = awg?.Model, AwgSerial = awg?.SerialNumber };
    }

    /// <summary>This one and the other in words, where they first differ. Null if this serves the other.</summary>
    public (string Then, string Now)? DifferenceFrom(CalibratedSetUp other)
    {
        static bool Differ(double a, double b) => Math.Abs((a / b) - 1) > 1e-6;
        static bool Disagree(string? a, string? b) =>
            a is { Length: > 0 } && b is { Length: > 0 } && !a.Equals(b, StringComparison.OrdinalIgnoreCase);
        (bool Differs, Func<CalibratedSetUp, string> Describe)[] aspects =
        [
            (Differ(SymbolRateBaud, other.SymbolRateBaud), each => Si.Format(each.SymbolRateBaud, "Bd")),
            (Differ(RollOff, other.RollOff), each => FormattableString.Invariant($"a roll-off of {each.RollOff}")),
            (Disagree(AwgModel, other.AwgModel), each => $"the AWG model {each.AwgModel}"),
            (Disagree(AwgSerial, other.AwgSerial), each => $"the AWG with serial {each.AwgSerial}"),
            (Differ(AwgRateHz, other.AwgRateHz), each => $"an AWG rate of {Si.Format(each.AwgRateHz, "Sa/s")}"),
            (!AwgOutputs.Take(other.AwgOutputs.Count).SequenceEqual(other.AwgOutputs), each =>
                $"the AWG outputs {string.Join(", ", each.AwgOutputs)}"
            ),
        ];
        return aspects.FirstOrDefault(aspect => aspect.Differs).Describe is { } describe
            ? (describe(this), describe(other))
            : null;
    }
}
