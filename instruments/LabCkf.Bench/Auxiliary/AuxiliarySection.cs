using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>An instrument with settings or readings of its own: a table such as <c>[instruments.bias]</c>.</summary>
internal sealed record AuxiliarySection() : DescribableSection("instruments", "instrument")
{
    /// <summary>Stands before the name of each of its settings and readings, as in "bias.i_v".</summary>
    public string Name { get; private init; } = "";

    /// <summary>Those that a run sets. One with no value is left to a person, apart from its safe value.</summary>
    public IEnumerable<(string Name, AuxiliarySetting Setting)> UsedSettings =>
        AllSettings.Where(each => each.Setting.Value is not null);

    public IEnumerable<Parameter> Parameters => UsedSettings.Select(each => ParameterOf(each.Name));

    public AuxiliarySection Called(string name) =>
        this with
        {
            Name = name,
            Table = $"instruments.{name}",
            Role = $"instrument '{name}'",
        };

    public string KeyOf(string name) => $"{Name}.{name}";

    public Parameter ParameterOf(string name)
    {
        AuxiliarySetting setting = Settings![name];
        ValueRange range = setting.Limits;
        return new(KeyOf(name), setting.Value, new(range.Min, "its 'min'"), new(range.Max, "its 'max'"))
        {
            Unit = setting.Unit,
            IsWhole = setting.IsSwitch,
            IsSwitch = setting.IsSwitch,
            Step = setting.Step,
            SafeValue = setting.SafeValue,
        };
    }

    /// <summary>A copy that starts at those of the point's values that are its own.</summary>
    public AuxiliarySection At(OperatingPoint point) =>
        this with
        {
            Settings = Settings?.ToDictionary(
                each => each.Key,
                each => each.Value with { Value = point.Find(KeyOf(each.Key)) ?? each.Value.Value }
            ),
        };
}
