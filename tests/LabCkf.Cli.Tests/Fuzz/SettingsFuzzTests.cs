using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.VirtualBench;

namespace LabCkf.Cli.Tests;

/// <summary>Files are only read here: nothing is started or contacted.</summary>
public sealed class SettingsFuzzTests
{
    [Theory]
    [InlineData("examples/bps.toml")]
    [InlineData("examples/tuning/transmitter.toml")]
    [InlineData("examples/bench/two-cables.bench.simulation.toml")]
    [InlineData("tests/LabCkf.Cli.Tests/Fixtures/format-1/bench.toml")]
    public async Task A_damaged_file_is_read_or_refused_in_a_short_message(string name)
    {
        using var folder = new TempFolder();
        object Load(string path) =>
            name.EndsWith("simulation.toml", StringComparison.Ordinal) ? SettingsFile.Load<VirtualBenchSettings>(path)
            : name.EndsWith("bench.toml", StringComparison.Ordinal) ? BenchFile.Load(path)
            : SettingsFile.ForTraining(path);
        byte[] whole = await File.ReadAllBytesAsync(Path.Combine(Repository.Root, name));
        Load(Path.Combine(Repository.Root, name));

        await Corruption.EachAsync(150, async random =>
        {
            await File.WriteAllBytesAsync(folder["damaged.toml"], Corruption.OfText(whole, random));
            if (Record.Exception(() => Load(folder["damaged.toml"])) is { } error)
            {
                Assert.True(error is BadInputException { Message.Length: < 1000 }, error.ToString());
            }
        });
    }

    [Fact]
    public void A_block_pasted_with_its_Markdown_fence_is_read_and_keeps_its_line_numbers()
    {
        Assert.Equal(16, SettingsFile.Experiment("```toml\norder = 16\n```\n", "a.toml").Order);
        Assert.Contains(
            "line 3",
            Assert.Throws<BadInputException>(() => SettingsFile.Experiment("\n```\nodrer = 16\n```", "a.toml")).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("order = ", "[", "", "nested")]
    [InlineData("bench = \"", "\\u0000", "\"", "null character")]
    [InlineData("", "a", " = 1", "unknown key")]
    public void Oversized_syntax_gets_a_short_refusal(string start, string repeated, string end, string saying)
    {
        string message = Assert
            .Throws<BadInputException>(() =>
                SettingsFile.Experiment(start + string.Concat(Enumerable.Repeat(repeated, 50_000)) + end, "a.toml")
            )
            .Message;

        Assert.Contains(saying, message, StringComparison.Ordinal);
        Assert.InRange(message.Length, 0, 1000);
    }
}
