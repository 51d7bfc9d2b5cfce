using LabCkf.Instruments;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>What a setting and a reading have in common. The commands are for a described instrument alone.</summary>
internal abstract record AuxiliaryQuantity
{
    [Setting("unit", "Follows its values in messages, such as \"V\".")]
    public string Unit { get; init; } = "";

    [Setting("min", "The least that it may be.")]
    public double? Min { get; init; }

    [Setting("max", "The most that it may be.")]
    public double? Max { get; init; }

    [Setting("read", "The query that reads it.")]
    public string? Read { get; init; }

    [Setting("reply", "Where the number stands in the reply, such as \"PWR={value}dBm\". A * stands for any text.")]
    public string? Reply { get; init; }

    [Setting(
        "scale",
        "The instrument's number for one unit: 1e-9 for nm, if it speaks in metres.",
        Min = 1e-12,
        Max = 1e12
    )]
    public double Scale { get; init; } = 1;

    public string Amount(double value) => Invariant($"{value:G7} {Unit}").TrimEnd();
}

internal sealed record AuxiliaryReading : AuxiliaryQuantity
{
    [Setting("interval_s", "The least time between two readings after captures, for a slow one.", Min = 0, Max = 1e6)]
    public double IntervalSeconds { get; init; }
}

internal sealed record AuxiliarySetting : AuxiliaryQuantity
{
    private const double UsualRelativeTolerance = 1e-3;

    [Setting("value", "The value to run at. Left out, a run does not set it.")]
    public double? Value { get; init; }

    [Setting("step", "The largest single change. A longer move is ramped.", Min = 1e-12)]
    public double? Step { get; init; }

    [Setting("safe", "Where the safe state leaves it. Left out, a number stays as it is and a switch goes off.")]
    public double? Safe { get; init; }

    [Setting("tolerance", "How far the value read back may lie from the one set.", Min = 0)]
    public double? Tolerance { get; init; }

    [Setting("set_again", "Sets it again when it is found at its safe value during a run, whoever put it there.")]
    public bool SetAgain { get; init; }

    [Setting("set", "The command that sets a number, such as \"VOLT {value}\".")]
    public string? Set { get; init; }

    [Setting(
        "decimals",
        "The decimals that {value} is written with. Left out, as many as it needs.",
        Min = 0,
        Max = 15
    )]
    public int? Decimals { get; init; }

    [Setting("range", "Asks the instrument for its own range, with {min} and {max} in 'expect'.")]
    public Question? Range { get; init; }

    [Setting("on", "The command that switches a switch on.")]
    public string? On { get; init; }

    [Setting("off", "The command that switches it off.")]
    public string? Off { get; init; }

    [Setting("on_reply", "What 'read' answers when it is on. Left out, 1 or ON.")]
    public string? OnReply { get; init; }

    [Setting("off_reply", "What 'read' answers when it is off. Left out, 0 or OFF.")]
    public string? OffReply { get; init; }

    public bool IsSwitch => On is not null || Off is not null;

    public ValueRange Limits => IsSwitch ? new(0, 1) : new(Min ?? double.NaN, Max ?? double.NaN);

    public double? SafeValue => Safe ?? (IsSwitch ? 0 : null);

    /// <summary>The smallest change that a command can express. 0 where it has no fixed decimals.</summary>
    public double Resolution => Decimals is { } decimals ? Math.Pow(10, -decimals) / Scale : 0;

    /// <summary>Whether a value read back stands for this one.</summary>
    public bool Matches(double? found, double? value)
    {
        double largest = Math.Max(Math.Abs(Limits.Min), Math.Abs(Limits.Max));
        double tolerance = Math.Max(Tolerance ?? UsualRelativeTolerance * largest, 1.001 * Resolution);
        return found - value is { } error && Math.Abs(error) <= tolerance + (1e-12 * largest);
    }

    public string Describe(double value) =>
        !IsSwitch ? Amount(value)
        : value == 0 ? "off"
        : "on";
}
