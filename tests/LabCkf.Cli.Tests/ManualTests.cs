using System.CommandLine;
using System.Text.RegularExpressions;

namespace LabCkf.Cli.Tests;

/// <summary>The manual's links, commands and quoted messages are those of the product.</summary>
public sealed class ManualTests
{
    private static readonly Terminal Silent = new(TextWriter.Null, TextWriter.Null);

    private static readonly string[] PagePaths =
    [
        "README.md",
        .. Directory
            .GetFiles(Path.Combine(Repository.Root, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path).Replace('\\', '/')),
    ];

    public static TheoryData<string> Pages => [.. PagePaths];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_link_leads_somewhere(string page)
    {
        string path = Path.Combine(Repository.Root, page);
        IEnumerable<string> links = Regex
            .Matches(Prose(path), @"\]\((?!https?:)([^)\s]+)\)")
            .Select(match => match.Groups[1].Value);

        Assert.All(links, link =>
        {
            string[] parts = link.Split('#');
            string target = parts[0] == "" ? path : Path.Combine(Path.GetDirectoryName(path), parts[0]);
            Assert.True(Path.Exists(target) && (parts.Length == 1 || Anchors(target).Contains(parts[1])), link);
        });
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_command_line_parses(string page)
    {
        IEnumerable<string> lines = Regex
            .Matches(Read(page), @"(?m)^labckf ([^#>|&\n]+)")
            .Select(match => match.Groups[1].Value);

        Assert.All(lines, line =>
        {
            ParseResult parsed = CommandLine.Create(Silent).Parse(line);
            Assert.Empty(parsed.Errors);
            Assert.DoesNotContain(parsed.Tokens, token =>
                token.Type == System.CommandLine.Parsing.TokenType.Argument
                && token.Value.StartsWith("--", StringComparison.Ordinal)
            );
        });
    }

    [Fact]
    public void Every_option_of_every_command_is_described()
    {
        static IEnumerable<Option> OptionsOf(Command command) =>
            command.Options.Concat(command.Subcommands.SelectMany(OptionsOf));
        string manual = string.Concat(PagePaths.Select(Read));

        Assert.All(OptionsOf(CommandLine.Create(Silent)).Where(option => !option.Hidden), option =>
            Assert.True(Regex.IsMatch(manual, $@"{option.Name}(?![\w-])"), option.Name)
        );
    }

    [Fact]
    public void The_readme_lists_every_page() =>
        Assert.All(PagePaths[1..], page => Assert.Contains($"({page})", Read("README.md"), StringComparison.Ordinal));

    [Fact]
    public void Every_message_under_troubleshooting_is_in_the_source()
    {
        string source = string.Concat(
            new[] { "src", "instruments", "simulators" }
                .SelectMany(folder =>
                    Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.cs", SearchOption.AllDirectories)
                )
                .Select(File.ReadAllText)
        );
        string[] messages =
        [
            .. Regex
                .Matches(Read("docs/how-to/troubleshooting.md"), @"(?m)^\| (?:`([^`]+)`(?:, )?)+ \|")
                .SelectMany(row => row.Groups[1].Captures, (_, message) => message.Value),
        ];

        Assert.NotEmpty(messages);
        Assert.All(messages, message => Assert.True(source.Contains(message, StringComparison.Ordinal), message));
    }

    private static string Read(string page) => File.ReadAllText(Path.Combine(Repository.Root, page));

    private static string Prose(string path) => Regex.Replace(File.ReadAllText(path), "(?s)```.*?```", "");

    private static IEnumerable<string> Anchors(string path) =>
        Regex
            .Matches(Prose(path), @"(?m)^#+ (.+)$")
            .Select(heading =>
                Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w\- ]", "").Replace(' ', '-')
            );
}
