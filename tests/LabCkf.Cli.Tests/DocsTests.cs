using System.Globalization;
using System.Text.RegularExpressions;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>With LABCKF_UPDATE_DOCS=1 these rewrite the list of keys in place of checking it.</summary>
public sealed class DocsTests
{
    private const string KeysHeading = "## Keys\n";

    private static readonly Terminal Silent = new(TextWriter.Null, TextWriter.Null);

    public static TheoryData<string> Examples =>
        [
            .. Directory
                .GetFiles(Path.Combine(Repository.Root, "examples"), "*.toml", SearchOption.AllDirectories)
                .Where(path => !Path.GetFileName(path).Contains(".bench.", StringComparison.Ordinal))
                // It needs a bench with a bias, and AuxiliaryTests runs it on one.
                .Where(path => Path.GetFileName(path) != "bias.toml")
                .Select(path => Path.GetRelativePath(Repository.Root, path))
                .Where(path =>
                    !path.StartsWith(Path.Combine("examples", "sweeps"), StringComparison.Ordinal)
                    && !path.EndsWith(".sweep.toml", StringComparison.Ordinal)
                ),
        ];

    [Fact]
    public void The_keys_in_the_docs_are_those_of_the_code()
    {
        string path = Path.Combine(Repository.Root, "docs", "reference", "experiments.md");
        string page = File.ReadAllText(path);
        string expected =
            page[..page.IndexOf(KeysHeading, StringComparison.Ordinal)]
            + KeysHeading
            + Section(new Experiment(BuiltIn.Catalog));
        if (Environment.GetEnvironmentVariable("LABCKF_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, page = expected);
        }

        Assert.True(
            expected == page,
            "docs/reference/experiments.md is out of date. Run this test with LABCKF_UPDATE_DOCS=1."
        );
    }

    [Theory]
    [InlineData("train")]
    [InlineData("evaluate")]
    [InlineData("resume")]
    public void Every_option_is_in_the_docs(string name)
    {
        string page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "reference", "commands.md"));

        Assert.All(
            CommandLine
                .Create(Silent)
                .Subcommands.Single(command => command.Name == name)
                .Options.Except([EvaluateCommand.Attenuations]),
            option => Assert.Matches($@"\| `{option.Name}[ `]", page)
        );
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void An_example_loads_as_it_is_and_with_its_commented_keys_switched_on(string example)
    {
        using var folder = new TempFolder();
        string path = Path.Combine(Repository.Root, example);
        File.WriteAllText(folder["all.toml"], Regex.Replace(File.ReadAllText(path), @"(?m)^# (\w+ = )", "$1"));

        Assert.All([path, folder["all.toml"]], file =>
            Assert.Null(Record.Exception(() => SettingsFile.ForTraining(file)))
        );
    }

    private static string Section(object defaults)
    {
        SettingKey[] tables = [.. SettingKey.Of(defaults).Where(key => key.TableType is not null)];
        return $"\n{string.Concat(Lines(defaults))}"
            + string.Concat(tables.Select(table => Table(table, tables, defaults)));
    }

    // A table that extends another lists only the lines that differ.
    private static string Table(SettingKey table, SettingKey[] tables, object defaults)
    {
        IEnumerable<string> LinesOf(SettingKey key) =>
            Lines(key.GetValue(defaults) ?? Activator.CreateInstance(key.TableType));

        Assert.All(SettingKey.Of(table.TableType), key => Assert.Null(key.TableType));
        string heading = SettingKey.ElementOf(table.Type) is null ? $"[{table.Name}]" : $"[[{table.Name}]]";
        string description = table.Setting.Description;
        IEnumerable<string> lines = LinesOf(table);
        if (tables.FirstOrDefault(other => other.TableType == table.TableType.BaseType) is { } parent)
        {
            description += $" It has the keys of [`[{parent.Name}]`](#{parent.Name}), and these.";
            lines = lines.Except(LinesOf(parent));
        }

        return $"\n### {heading}\n\n{description}\n\n{string.Concat(lines)}";
    }

    private static IEnumerable<string> Lines(object defaults) =>
        SettingKey
            .Of(defaults)
            .Where(key => key.TableType is null)
            .Select(key => $"- `{WithDefault(key, defaults)}`{Values(key)}: {key.Setting.Description}\n");

    private static string WithDefault(SettingKey key, object defaults) =>
        key.GetValue(defaults) switch
        {
            _ when key.IsRequired => key.Name,
            null => key.Name,
            double number => $"{key.Name} = {Number(number)}",
            _ => $"{key.Name} = {SettingsJson.ToJson(defaults)[key.Name].ToJsonString()}",
        };

    private static string Values(SettingKey key) =>
        key switch
        {
            { IsRequired: true } => " (required)",
            { Choices: { } names } => $" ({string.Join(", ", names)})",
            { Type.IsEnum: true } =>
                $" ({string.Join(", ", Enum.GetValues(key.Type).Cast<Enum>().Select(SettingKey.NameOf))})",
            { Setting: { Min: > double.MinValue, Max: < double.MaxValue } range } =>
                $" ({Number(range.Min)} to {Number(range.Max)})",
            { Setting.Min: > double.MinValue } => $" (from {Number(key.Setting.Min)})",
            _ => SettingKey.ElementOf(key.Type) is null ? "" : " (list)",
        };

    private static string Number(double value) =>
        value.ToString(
            (Math.Abs(value) >= 1e6 && value % 1000 == 0) || Math.Abs(value) is > 0 and < 1e-3 ? "0.######e0" : "R",
            CultureInfo.InvariantCulture
        );
}
