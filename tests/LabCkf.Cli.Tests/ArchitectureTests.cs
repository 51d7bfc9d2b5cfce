using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Xml.Linq;

namespace LabCkf.Cli.Tests;

/// <summary>References point inward, and only LabCkf.Lab wires the parts together.</summary>
public sealed class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["LabCkf.Numerics"] = [],
        ["LabCkf"] = ["LabCkf.Numerics"],
        ["LabCkf.Dsp"] = ["LabCkf.Numerics", "LabCkf"],
        ["LabCkf.Files"] = ["LabCkf.Numerics", "LabCkf"],
        ["LabCkf.Runs"] = ["LabCkf.Numerics", "LabCkf", "LabCkf.Files"],
        ["LabCkf.Channels"] = ["LabCkf.Numerics", "LabCkf", "LabCkf.Dsp"],
        ["LabCkf.External"] = ["LabCkf.Numerics", "LabCkf"],
        ["LabCkf.Scpi"] = [],
        ["LabCkf.Instruments"] = ["LabCkf.Scpi"],
        ["LabCkf.Bench"] =
        [
            "LabCkf.Numerics",
            "LabCkf",
            "LabCkf.Dsp",
            "LabCkf.Files",
            "LabCkf.Scpi",
            "LabCkf.Instruments",
        ],

        // It shares nothing with the drivers or the receiver, so one wrong guess cannot sit on both sides.
        ["LabCkf.VirtualBench"] = ["LabCkf.Numerics", "LabCkf"],
        ["LabCkf.Lab"] =
        [
            "LabCkf.Numerics",
            "LabCkf",
            "LabCkf.Dsp",
            "LabCkf.Files",
            "LabCkf.Runs",
            "LabCkf.Channels",
            "LabCkf.External",
            "LabCkf.Scpi",
            "LabCkf.Instruments",
            "LabCkf.Bench",
            "LabCkf.VirtualBench",
        ],

        // It parses and prints, so it names no model, driver or signal processing.
        ["LabCkf.Cli"] = ["LabCkf", "LabCkf.Files", "LabCkf.Runs", "LabCkf.Scpi", "LabCkf.Bench", "LabCkf.Lab"],
    };

    private static readonly string[] Projects =
    [
        .. new[] { "src", "instruments", "simulators" }.SelectMany(folder =>
            Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.csproj", SearchOption.AllDirectories)
        ),
    ];

    public static TheoryData<string> Parts => [.. Projects.Select(Path.GetFileNameWithoutExtension)];

    [Theory]
    [MemberData(nameof(Parts))]
    public void A_part_uses_only_what_lies_inward_of_it(string part)
    {
        XElement project = ProjectOf(part);
        IEnumerable<string> declared = project
            .Descendants("ProjectReference")
            .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include").Value));
        IEnumerable<string> used = Assembly
            .Load(part)
            .GetReferencedAssemblies()
            .Select(assembly => assembly.Name)
            .Where(name => name.StartsWith("LabCkf", StringComparison.Ordinal));

        Assert.Empty(declared.Concat(used).Except(MayUse[part]));

        // Source linked in from another project would be a reference by another road.
        Assert.DoesNotContain(project.Descendants("Compile"), item => item.Attribute("Include") is not null);
    }

    [Fact]
    public void Trainers_live_where_no_simulator_or_driver_can_be_named() =>
        Assert.Equal(
            ["LabCkf"],
            MayUse.Keys.Where(part =>
                Assembly.Load(part).GetTypes().Any(type => type.IsClass && type.IsAssignableTo(typeof(ITrainer)))
            )
        );

    [Theory]
    [MemberData(nameof(Parts))]
    public void A_part_has_only_friends_with_a_stated_reason_who_use_its_internals(string part)
    {
        XElement[] stated = [.. ProjectOf(part).Descendants("InternalsVisibleTo")];
        string[] friends =
        [
            .. Assembly.Load(part).GetCustomAttributes<InternalsVisibleToAttribute>().Select(each => each.AssemblyName),
        ];
        string[] tests = [.. Directory.GetDirectories(Path.Combine(Repository.Root, "tests")).Select(Path.GetFileName)];

        Assert.All(stated, item => Assert.NotEmpty((string)item.Attribute("Reason") ?? ""));
        Assert.Equal(stated.SelectMany(item => item.Attribute("Include").Value.Split(';')).Order(), friends.Order());
        Assert.All(friends.Except(tests), friend => Assert.Contains(TypesUsed(friend, part), type => !type.IsVisible));
    }

    [Fact]
    public void Only_the_command_knows_the_command_line_and_the_terminal() =>
        Assert.Equal(
            ["LabCkf.Cli"],
            MayUse.Keys.Where(part =>
                Assembly
                    .Load(part)
                    .GetReferencedAssemblies()
                    .Any(used => used.Name is "System.CommandLine" or "Spectre.Console")
            )
        );

    [Fact]
    public void The_command_is_under_2000_lines()
    {
        IEnumerable<string> files = Directory
            .GetFiles(Path.Combine(Repository.Root, "src", "LabCkf.Cli"), "*.cs", SearchOption.AllDirectories)
            .Where(path =>
                !Path.GetRelativePath(Repository.Root, path).Split(Path.DirectorySeparatorChar).Contains("obj")
            );

        Assert.InRange(files.Sum(path => File.ReadLines(path).Count()), 1, 1999);
    }

    private static XElement ProjectOf(string part) =>
        XElement.Load(Projects.Single(path => Path.GetFileNameWithoutExtension(path) == part));

    /// <summary>The types of a part that another's compiled code names.</summary>
    private static Type[] TypesUsed(string user, string part)
    {
        using var image = new PEReader(File.OpenRead(Assembly.Load(user).Location));
        MetadataReader metadata = image.GetMetadataReader();
        HashSet<string> named =
        [
            .. metadata
                .TypeReferences.Select(metadata.GetTypeReference)
                .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}"),
        ];
        return [.. Assembly.Load(part).GetTypes().Where(type => named.Contains(type.FullName))];
    }
}
