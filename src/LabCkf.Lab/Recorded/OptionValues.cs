using System.CommandLine;
using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>Checks options against a settings record whose keys are the options' names.</summary>
internal static class OptionValues
{
    public static T Bind<T>(ParseResult parsed)
    {
        var given = SettingNode.NewTable("the command line");
        foreach (Option<string> option in parsed.CommandResult.Command.Options.OfType<Option<string>>())
        {
            if (
                SettingKey.Of(typeof(T)).FirstOrDefault(key => $"--{key.Name}" == option.Name) is { } key
                && parsed.Given(option) is { } text
            )
            {
                given.Set(
                    key.Name,
                    new SettingNode(key.Type == typeof(string) ? text : Options.NumberOrText(text), option.Name)
                );
            }
        }

        return SettingsBinder.Bind<T>(given);
    }

    /// <summary>So that no option is silently ignored, whichever ones the command has.</summary>
    public static void RequireOnly(ParseResult parsed, IEnumerable<Option> usable, string circumstance)
    {
        if (
            parsed
                .CommandResult.Command.Options.Except(usable)
                .FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is
            { } idle
        )
        {
            throw new BadInputException($"{idle.Name} has no effect {circumstance}. Leave it out.");
        }
    }
}
