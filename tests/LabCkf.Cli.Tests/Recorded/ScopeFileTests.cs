using System.Text;
using LabCkf.Bench;
using static System.FormattableString;

namespace LabCkf.Cli.Tests;

public sealed class ScopeFileTests
{
    private const int Samples = 100;

    private static readonly Dictionary<string, byte[]> Files = new()
    {
        ["C1.trc"] = Trc(),
        ["scope.bin"] = Bin(),
        ["scope.csv"] = Encoding.ASCII.GetBytes(Csv("XInc:,1e-9\nTime,CH1\n")),
    };

    [Theory]
    [InlineData("C1.trc")]
    [InlineData("scope.bin")]
    [InlineData("scope.csv")]
    public async Task A_damaged_file_is_read_or_refused_in_little_memory(string name)
    {
        SavedTrace whole = Assert.Single(Read(Files[name], name));
        Assert.Equal(Enumerable.Range(0, Samples).Select(Volts), Assert.Single(whole.Segments));
        Assert.Equal(1, whole.IntervalSeconds.Value / 1e-9, 1e-6);

        await Corruption.EachAsync(600, random =>
        {
            byte[] damaged = name.EndsWith(".csv", StringComparison.Ordinal)
                ? Corruption.OfText(Files[name], random)
                : Corruption.OfBytes(Files[name], random, headerBytes: 200);
            Assert.InRange(Corruption.Allocated(() => ReadOrRefuse(damaged, name)), 0, 1 << 20);
            return Task.CompletedTask;
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData('\n')]
    [InlineData('7')]
    [InlineData(0xFF)]
    public void A_large_file_that_is_no_table_is_refused_from_its_start(byte filling)
    {
        using var file = new MemoryStream([.. Enumerable.Repeat(filling, 4 << 20)]);

        Assert.Throws<BadInputException>(() => ScopeFile.Read(file, "big.csv"));
        Assert.InRange(file.Position, 0, 1 << 17);
    }

    [Fact]
    public void A_broken_row_among_the_samples_is_named_and_one_at_the_end_is_passed_over()
    {
        string[] lines = Csv("Time,CH1\n").Split('\n');
        byte[] With(int line) =>
            Encoding.ASCII.GetBytes(string.Join('\n', [.. lines[..(line - 1)], "5e-8,", .. lines[line..]]));

        Assert.Contains(
            "line 61: '5e-8,'",
            Assert.Throws<BadInputException>(() => Read(With(61), "a.csv")).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(Samples - 1, Read(With(Samples + 1), "a.csv")[0].Samples);
    }

    [Theory]
    [InlineData("\n", ",\"ok, checked\"\n")]
    [InlineData("1", "１")]
    [InlineData("\n", "\r\n\r\n")]
    public void Notes_after_the_numbers_and_wide_digits_change_no_sample(string plain, string saved) =>
        Assert.Equal(
            Enumerable.Range(0, Samples).Select(Volts),
            Assert
                .Single(
                    Read(
                        Encoding.UTF8.GetBytes(Csv("Time,CH\n").Replace(plain, saved, StringComparison.Ordinal)),
                        "a.csv"
                    )
                )
                .Segments[0]
        );

    [Fact]
    public void A_row_lost_at_the_top_of_one_channel_cannot_skew_it_against_the_other()
    {
        SavedTrace Channel(string text) => Read(Encoding.ASCII.GetBytes(text), "a.csv")[0];
        SavedTrace[] traces =
        [
            Channel(Csv("")),
            Channel(Csv("").Replace("\n5e-9,", "\nNaN,", StringComparison.Ordinal)),
        ];

        Assert.Contains(
            "not of one acquisition",
            Assert.Throws<BadInputException>(() => SavedCapture.Join(traces, null)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Times_that_are_uneven_give_no_rate() =>
        Assert.Null(
            Read(
                Encoding.ASCII.GetBytes(
                    string.Concat(
                        Enumerable.Range(0, 400).Select(n => Invariant($"{(n < 200 ? n : n + 50)}e-9,{Volts(n)}\n"))
                    )
                ),
                "a.csv"
            )[0].IntervalSeconds
        );

    private static float Volts(int sample) => ((sample * 37 % 101) - 50) / 64f;

    private static IReadOnlyList<SavedTrace> Read(byte[] bytes, string name) =>
        ScopeFile.Read(new MemoryStream(bytes), name);

    private static void ReadOrRefuse(byte[] bytes, string name)
    {
        try
        {
            Assert.All(Read(bytes, name), trace =>
                Assert.True(trace.Segments.All(segment => segment.Length > 0) && trace.IntervalSeconds is null or > 0)
            );
        }
        catch (BadInputException error)
        {
            Assert.StartsWith(name, error.Message, StringComparison.Ordinal);
        }
    }

    private static string Csv(string header) =>
        header + string.Concat(Enumerable.Range(0, Samples).Select(n => Invariant($"{n}e-9,{Volts(n)}\n")));

    private static byte[] Trc() =>
        Laid(
            346,
            [.. Enumerable.Range(0, Samples).Select(n => (byte)(sbyte)(64 * Volts(n)))],
            (0, "WAVEDESC"),
            (34, 1),
            (36, 346),
            (116, Samples),
            (144, 1),
            (156, 1 / 64f),
            (164, 126f),
            (168, -127f),
            (176, 1e-9f)
        );

    private static byte[] Bin() =>
        Laid(
            164,
            [.. Enumerable.Range(0, Samples).SelectMany(n => BitConverter.GetBytes(Volts(n)))],
            (0, "AG10"),
            (8, 1),
            (12, 140),
            (16, 1),
            (20, 1),
            (24, Samples),
            (44, 1e-9),
            (60, 2),
            (124, "1"),
            (152, 12),
            (156, 0x0004_0001),
            (160, 4 * Samples)
        );

    private static byte[] Laid(int headerBytes, byte[] samples, params (int At, object Value)[] fields)
    {
        byte[] header = new byte[headerBytes];
        foreach ((int at, object value) in fields)
        {
            byte[] bytes = value switch
            {
                string text => Encoding.ASCII.GetBytes(text),
                int whole => BitConverter.GetBytes(whole),
                float single => BitConverter.GetBytes(single),
                _ => BitConverter.GetBytes((double)value),
            };
            bytes.CopyTo(header, at);
        }

        return [.. header, .. samples];
    }
}
