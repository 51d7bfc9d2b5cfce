using System.IO.Enumeration;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Scpi;

namespace LabCkf.Cli.Tests;

public sealed class PackagingTests
{
    [Fact]
    public void Every_bundled_package_is_in_the_notices()
    {
        string[] patterns =
        [
            .. Regex
                .Matches(File.ReadAllText(Path.Combine(Repository.Root, "THIRD-PARTY-NOTICES.md")), "`([^`]+)`")
                .Select(match => match.Groups[1].Value),
        ];
        JsonNode dependencies = JsonNode.Parse(
            File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "LabCkf.Cli.deps.json"))
        );
        string[] bundled =
        [
            .. dependencies["libraries"]
                .AsObject()
                .Where(library => (string)library.Value["type"] == "package")
                .Select(library => library.Key.Split('/')[0]),
        ];

        Assert.Contains("Tomlyn", bundled);
        Assert.DoesNotContain(bundled, package =>
            !patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, package))
        );
    }

    [Fact]
    public void A_driver_built_against_the_first_release_can_still_bind() =>
        Assert.True(typeof(ScpiSession).Assembly.GetName().Version >= new Version(0, 1, 0, 0));
}
