using System.Reflection;
using System.Xml.Linq;

namespace LabCkf.Cli.Tests;

/// <summary>References point inward, and only the command wires the parts together.</summary>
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
    };

    private static readonly string[] Projects =
    [
        .. new[] { "src", "instruments", "simulators" }.SelectMany(folder =>
            Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.csproj", SearchOption.AllDirectories)
        ),
    ];

    public static TheoryData<string> Parts =>
        [
            .. Projects
                .Select(Path.GetFileNameWithoutExtension)
                .Where(name => name is not ("LabCkf.Cli" or "LabCkf.Lab")),
        ];

    [Theory]
    [MemberData(nameof(Parts))]
    public void A_part_uses_only_what_lies_inward_of_it(string part)
    {
        var project = XElement.Load(Projects.Single(path => Path.GetFileNameWithoutExtension(path) == part));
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
            MayUse
                .Keys.Append("LabCkf.Cli")
                .Where(part =>
                    Assembly.Load(part).GetTypes().Any(type => type.IsClass && type.IsAssignableTo(typeof(ITrainer)))
                )
        );
}
