using static System.FormattableString;

namespace LabCkf;

/// <summary>One end of a parameter's range.</summary>
/// <param name="Source">What sets it, to follow "above" or "below": "'limits.max_amplitude_vpp' in b.toml".</param>
internal readonly record struct Limit(double Value, string Source);

/// <summary>A setting that may change from one query to the next, whether it is tuned, drifts or is swept.</summary>
/// <param name="Key">Its dotted key in the experiment file or the bench file.</param>
/// <param name="Value">What a query that does not name it is sent at. Null if that is left to the channel.</param>
internal sealed record Parameter(string Key, double? Value, Limit Min, Limit Max)
{
    /// <summary>Empty for a plain number, and where the key says it.</summary>
    public string Unit { get; init; } = "";

    /// <summary>A count or a switch.</summary>
    public bool IsWhole { get; init; }

    /// <summary>0 or 1, with nothing between.</summary>
    public bool IsSwitch { get; init; }

    /// <summary>The key without its table.</summary>
    public string Name => Key[(Key.LastIndexOf('.') + 1)..];

    /// <summary>The largest move in one go; a longer one is ramped. Null where any jump is harmless.</summary>
    public double? Step { get; init; }

    /// <summary>Where the safe state leaves it. Null if it is no hazard.</summary>
    public double? SafeValue { get; init; }

    /// <summary>Within the range of its <c>[Setting]</c>.</summary>
    public static Parameter Of(string key, SettingKey declared, double? value) =>
        new(
            key,
            value,
            new Limit(declared.Setting.Min, "the least that it can be"),
            new Limit(declared.Setting.Max, "the most that it can be")
        )
        {
            IsWhole = declared.Type != typeof(double),
            IsSwitch = declared.Type == typeof(bool),
        };

    /// <summary>This is the one place where a value is held to its limits.</summary>
    /// <param name="subject">Who wants the value, to open the message: "Tuning", "The drift".</param>
    /// <exception cref="BadInputException">The value is beyond a limit, or is no number.</exception>
    public double Require(double value, string subject)
    {
        if (value >= Min.Value && value <= Max.Value)
        {
            return value;
        }

        (string side, Limit limit) = value > Max.Value ? ("above", Max) : ("below", Min);
        string Amount(double number) => Invariant($"{number} {Unit}").TrimEnd();
        throw new BadInputException(
            $"{subject} would take '{Key}' to {Amount(value)}, {side} {limit.Source}, {Amount(limit.Value)}. "
                + "Nothing was sent. Keep within the limit."
        );
    }

    /// <summary>The same with the tighter of each limit. A limit can never be widened.</summary>
    public Parameter Within(double? min, double? max, string source) =>
        this with
        {
            Min = min > Min.Value ? new Limit(min.Value, source) : Min,
            Max = max < Max.Value ? new Limit(max.Value, source) : Max,
        };
}

/// <summary>A channel's parameters.</summary>
internal sealed class Parameters(IEnumerable<Parameter> all)
{
    public static Parameters None { get; } = new([]);

    public IReadOnlyList<Parameter> All { get; } = [.. all];

    /// <summary>Every number and switch of a settings record, within the range of its <c>[Setting]</c>.</summary>
    /// <param name="table">The name of the record's table.</param>
    public static Parameters Of(string table, object settings) =>
        new(
            from key in SettingKey.Of(settings)
            where key.Type.IsPrimitive
            select Parameter.Of($"{table}.{key.Name}", key, SettingPath.Find(settings, key.Name))
        );

    public Parameter? Find(string key) => All.FirstOrDefault(parameter => parameter.Key == key);

    public Parameters With(Parameters more) => new([.. All, .. more.All]);

    /// <inheritdoc cref="Parameter.Require"/>
    public void Require(IEnumerable<KeyValuePair<string, double>> values, string subject)
    {
        foreach ((string key, double value) in values)
        {
            Parameter parameter = Find(key)
                ?? throw new BadInputException(
                    $"{subject} sets '{key}', which this channel does not have. Add its table, or leave it out."
                );
            parameter.Require(value, subject);
        }
    }
}
