namespace LabCkf;

/// <summary>
/// Marks a property of a settings record as a key in the user's files. Its initial value is the default.
/// </summary>
/// <remarks>
/// A nullable property left null means "chosen from the other settings". Keys are a promise to users.
/// </remarks>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(string key, string description) : Attribute
{
    public string Key { get; } = key;

    public string Description { get; } = description;

    /// <summary>Inclusive.</summary>
    public double Min { get; init; } = double.MinValue;

    /// <summary>Inclusive.</summary>
    public double Max { get; init; } = double.MaxValue;
}
