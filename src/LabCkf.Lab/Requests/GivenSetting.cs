using System.Globalization;
using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>One thing that the caller asked for, before it is checked.</summary>
/// <param name="Key">A dotted key of the experiment file, or one of <see cref="RequestKey"/>.</param>
/// <param name="Value">As in a <see cref="SettingNode"/>. Text may stand for a number.</param>
/// <param name="Origin">What an error calls it, such as "--snr".</param>
internal sealed record GivenSetting(string Key, object Value, string Origin)
{
    public string Text =>
        Value is string or IFormattable
            ? Convert.ToString(Value, CultureInfo.InvariantCulture)!
            : throw new BadInputException($"{Origin} must be text or a number.");

    /// <summary>The items of a list. A single value counts as a list of one.</summary>
    public string[] Texts =>
        Value is List<SettingNode> items ? [.. items.Select(item => (this with { Value = item.Value }).Text)] : [Text];

    /// <summary>The value for a key of this settings record. Text becomes a number unless the key takes text.</summary>
    public SettingNode NodeFor(object record)
    {
        SettingKey? key = SettingKey.All(SettingKey.Of(record)).FirstOrDefault(each => each.Path == Key).Key;
        if (key is { Choices: null } && key.Type == typeof(string))
        {
            return new SettingNode(Text, Origin);
        }

        // People copy numbers from typeset pages, which have a minus sign of their own.
        object? number = Value is string text ? SettingsJson.ParseNumber(text.Replace('−', '-')) : null;
        return new SettingNode(number ?? Value, Origin);
    }

    public int Count(int most)
    {
        bool isWhole = int.TryParse(Text, NumberStyles.None, CultureInfo.InvariantCulture, out int count);
        return isWhole && count >= 1 && count <= most
            ? count
            : throw new BadInputException($"{Origin} must be a whole number from 1 to {most}, not '{Text}'.");
    }
}
