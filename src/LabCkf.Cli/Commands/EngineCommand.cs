using System.CommandLine;
using LabCkf.Files;

namespace LabCkf.Cli;

/// <summary>What the Python and MATLAB packages start. Their keywords are the options of the other commands.</summary>
internal static class EngineCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Option<string>("--folder") { Hidden = true };
        var caller = new Option<int?>("--caller") { Hidden = true };
        var command = new Command("engine") { folder, caller };
        command.Hidden = true;
        command.SetAction(
            (parsed, stop) =>
                EngineSession.RunAsync(
                    parsed.GetValue(folder),
                    parsed.GetValue(caller),
                    (name, keywords) => Parse(CommandLine.Create(terminal), name, keywords),
                    terminal.Clock,
                    stop
                )
        );
        return command;
    }

    private static Request Parse(Command root, string name, IReadOnlyDictionary<string, string[]> keywords)
    {
        Dictionary<string, Option> options = root
            .Subcommands.Single(command => command.Name == name)
            .Options.Where(option => option is IKeyOption)
            .ToDictionary(option => option.Name.TrimStart('-').Replace('-', '_'));
        if (keywords.Keys.Except(options.Keys).FirstOrDefault() is { } unknown)
        {
            string advice = Spelling.Nearest(unknown, options.Keys) is { } nearest
                ? $"Did you mean '{nearest}'?"
                : "A key of an experiment file goes in 'settings'.";
            throw new BadInputException($"{name} does not take '{unknown}'. {advice}");
        }

        // Each is parsed alone, after a stand-in for the command's argument, so that an error can name its keyword.
        return new(keywords.Select(each => Read(root, name, options[each.Key], each.Key, each.Value)));
    }

    private static GivenSetting Read(Command root, string name, Option option, string keyword, string[] values)
    {
        string[] words = option.Arity.MaximumNumberOfValues > 1 ? values : [string.Join(',', values)];
        ParseResult parsed = root.Parse(
            [name, "ARGUMENT", .. words.Select(word => $"{option.Name}={word}")],
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        return parsed.Errors.Count == 0 && ((IKeyOption)option).Read(parsed) is { } given
            ? given with
            {
                Origin = keyword,
            }
            : throw new BadInputException(
                $"{keyword} cannot be '{string.Join(',', values)}'. Give {option.HelpName ?? "true or false"}."
            );
    }
}
