using System.Text;
using CsCheck;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

public sealed class SettingsFileTests
{
    private const string Whole = """
        # 5 µs
        mode = "Slow_Sweep"
        count = 1e3
        [link]
        gain_db = -3
        taps = [1, 2]
        [[stop]]
        name = "a"
        [[stop]]
        name = 'C:\temp'
        """;

    private enum Mode
    {
        Fast,
        SlowSweep,
    }

    [Fact]
    public void Tables_lists_and_choices_are_bound_and_the_rest_keeps_its_default()
    {
        Sample sample = SettingsFile.Parse<Sample>(Whole, "f.toml");

        Assert.Equal((Mode.SlowSweep, 1000, null), (sample.Mode, sample.Count, sample.Seed));
        Assert.Equal((-3, 7), (sample.Link.GainDb, sample.Link.Width));
        Assert.Equal([1, 2], sample.Link.Taps);
        Assert.Equal(["a", @"C:\temp"], sample.Stops.Select(stop => stop.Name));
    }

    [Theory]
    [InlineData("cuont = 1", "line 1: unknown key 'cuont'. Did you mean 'count'?")]
    [InlineData("[link]\ngain = 1", "line 2: unknown key 'gain' in [link]. Did you mean 'gain_db'?")]
    [InlineData("gain_db = 1", "It belongs in [link].")]
    [InlineData("gian_db = 1", "Did you mean 'gain_db' in [link]?")]
    [InlineData("[link]\n\ncount = 1", "line 3: unknown key 'count' in [link]. It belongs at the top")]
    [InlineData("[lnik]", "unknown table 'lnik'. Did you mean 'link'?")]
    [InlineData("zzz = 1", "Choose from: mode, count, seed, link, stop.")]
    [InlineData("link.gain_db = nan", "'link.gain_db' must be a finite number from -10 to 10, not NaN.")]
    [InlineData("link = { gain_db = -inf }", "not -Infinity")]
    [InlineData("link.gain_db = 10.5", "from -10 to 10, not 10.5.")]
    [InlineData("count = 1.5", "whole number of at least 1, not 1.5.")]
    [InlineData("count = 3000000000", "Give a smaller number.")]
    [InlineData("seed = -1", "Give a larger number.")]
    [InlineData("count = \"5\"", "Remove the quotes.")]
    [InlineData("mode = \"quick\"", "Choose from: fast, slow-sweep.")]
    [InlineData("mode = 0", "Choose from: fast, slow-sweep.")]
    [InlineData("mode = fast", "Put text in quotes")]
    [InlineData("mode = “fast”", "Use straight quotes")]
    [InlineData(
        "\nlink.gain_db = 1,5",
        "line 2: 'link.gain_db = 1,5' is not valid TOML. Write numbers with a decimal point"
    )]
    [InlineData("link.gain_db = 3 dB", "Give the number alone")]
    [InlineData("count = 1\ncount = 2", "line 2")]
    [InlineData("count = 1\nCount = 2", "line 2: 'Count' is given twice")]
    [InlineData("link = 1", "must be a table")]
    [InlineData("[stop]\nname = 'a'", "Write [[stop]]")]
    [InlineData("[[stop]]\nname = 'a'\n[[stop]]", "line 3: 'name' in [stop] is missing")]
    [InlineData("[[stop]]\nname = \"C:\\temp\"", "single quotes")]
    [InlineData("[[stop]]\nname = \"C:\\Users\"", "single quotes")]
    [InlineData("count = 2026-01-01", "a date")]
    public void A_fault_is_named_in_one_line(string toml, string saying)
    {
        string message = Assert.Throws<BadInputException>(() => SettingsFile.Parse<Sample>(toml, "f.toml")).Message;

        Assert.StartsWith("f.toml, line ", message, StringComparison.Ordinal);
        Assert.Contains(saying, message, StringComparison.Ordinal);
    }

    [Fact]
    public void No_corruption_of_a_file_gives_anything_but_a_one_line_refusal()
    {
        const string Marks = "[]{}=.,\"'#\n\\ 0e-x";
        var random = new PCG(1, 2);
        int refused = 0;
        for (int trial = 0; trial < 2000; trial++)
        {
            string toml = Whole.Remove((int)random.Next((uint)Whole.Length - 3), (int)random.Next(4));
            toml = toml.Insert(
                (int)random.Next((uint)toml.Length),
                Marks[(int)random.Next((uint)Marks.Length)].ToString()
            );
            if (Record.Exception(() => SettingsFile.Parse<Sample>(toml, "f.toml")) is { } error)
            {
                Assert.True(error is BadInputException && !error.Message.Contains('\n'), $"{toml}\n{error}");
                refused++;
            }
        }

        Assert.InRange(refused, 1000, 1999);
    }

    [Fact]
    public void Endless_nesting_is_refused() =>
        Assert.Throws<BadInputException>(() =>
            SettingsFile.Parse<Sample>("count = " + new string('[', 100_000), "f.toml")
        );

    [Fact]
    public void Settings_survive_json_to_the_last_digit() =>
        Gen.Select(Gen.ULong, Gen.Double[-10, 10])
            .SampleSeeded(100, (seed, gain) =>
            {
                string json = SettingsJson
                    .ToJson(
                        new Sample
                        {
                            Seed = seed,
                            Mode = Mode.SlowSweep,
                            Link = new Link { GainDb = gain },
                        }
                    )
                    .ToJsonString();
                Sample back = SettingsJson.FromJson<Sample>(System.Text.Json.Nodes.JsonNode.Parse(json), "run.json");
                Assert.Equal((seed, gain, Mode.SlowSweep), (back.Seed.Value, back.Link.GainDb, back.Mode));
            });

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\r")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void Any_usual_encoding_reads_alike(string name, bool marked, string lineEnd)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            folder["f"],
            [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Whole.ReplaceLineEndings(lineEnd))]
        );

        Assert.Equal(Whole, TextFile.Read(folder["f"]));
    }

    [Fact]
    public void Files_that_are_missing_binary_or_too_large_are_refused()
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["binary"], [80, 75, 3, 4, 0, 0, 8]);
        File.WriteAllText(folder["large"], new string('#', TextFile.DefaultMaxBytes + 1));

        Assert.All(
            new[] { ("none", "no file"), ("binary", "not a text file"), ("large", "1024 KiB"), ("", "is a folder") },
            each =>
                Assert.Contains(
                    each.Item2,
                    Assert.Throws<BadInputException>(() => TextFile.Read(folder[each.Item1])).Message,
                    StringComparison.Ordinal
                )
        );
    }

    private sealed record Sample
    {
        [Setting("mode", "")]
        public Mode Mode { get; init; }

        [Setting("count", "", Min = 1)]
        public int Count { get; init; } = 4;

        [Setting("seed", "")]
        public ulong? Seed { get; init; }

        [Setting("link", "")]
        public Link Link { get; init; } = new() { Width = 7 };

        [Setting("stop", "")]
        public IReadOnlyList<Stop> Stops { get; init; } = [];
    }

    private sealed record Link
    {
        [Setting("gain_db", "", Min = -10, Max = 10)]
        public double GainDb { get; init; }

        [Setting("width", "")]
        public int Width { get; init; }

        [Setting("taps", "")]
        public int[] Taps { get; init; } = [];
    }

    private sealed record Stop
    {
        [Setting("name", "")]
        public required string Name { get; init; }
    }
}
