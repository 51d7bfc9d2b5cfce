using System.CommandLine;
using LabCkf.Files;

namespace LabCkf.Cli;

/// <summary>An option that stands for a key of a <see cref="Request"/>.</summary>
internal interface IKeyOption
{
    /// <summary>Null if it was not given.</summary>
    GivenSetting? Read(ParseResult parsed);
}

/// <summary>Its value stays text here. The library checks it as it checks the same key in a file.</summary>
internal sealed class KeyOption<T> : Option<T>, IKeyOption
{
    private readonly string _key;

    public KeyOption(string name, string key, string description)
        : base(name) => (_key, Description) = (key, description);

    /// <summary>The flag sets its key to false.</summary>
    public bool Negates { get; init; }

    public GivenSetting? Read(ParseResult parsed)
    {
        if (parsed.GetResult(this) is not { Implicit: false } result)
        {
            return null;
        }

        object value = result.GetValueOrDefault<T>() switch
        {
            bool flag => flag != Negates,
            string[] words => words.Select(word => new SettingNode(word, Name)).ToList(),
            string text when !string.IsNullOrWhiteSpace(text) && !text.StartsWith("--", StringComparison.Ordinal) =>
                text,
            _ => throw new BadInputException($"{Name} needs a value: {HelpName}."),
        };
        return new GivenSetting(_key, value, Name);
    }
}
