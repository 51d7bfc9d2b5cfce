using System.Text;
using System.Text.RegularExpressions;

namespace LabCkf.Testing;

/// <summary>Seeded damage, of the kinds that disks, links, editors and faulty firmware do.</summary>
internal static partial class Corruption
{
    private static readonly uint[] Words =
    [
        0,
        1,
        0x7F,
        0xFFFF,
        0x0100_0000,
        0x0FFF_FFFF,
        0x7F80_0000,
        0x7FC0_0000,
        0x7F7F_FFFF,
        0x7FFF_FFFF,
        0x8000_0000,
        0xFFFF_FFFF,
    ];

    private static readonly string[] Tokens =
    [
        "",
        "0",
        "-1",
        "1",
        "2.5",
        "255",
        "1e9",
        "2147483647",
        "-2147483649",
        "9223372036854775807",
        "1e38",
        "1e300",
        "1e999",
        "1e-320",
        "nan",
        "inf",
        "null",
        "true",
        "\"\"",
        "\"text\"",
        "\"\\u0000\"",
        "\"\\ud800\"",
        "[]",
        "{}",
        "[null]",
        "#",
        "#0",
        "#9499999999",
        "#(99999999999999999999)",
        ",",
        ";",
        "'",
        "\n",
    ];

    /// <summary>LABCKF_FUZZ=100 tries a hundred times as many cases.</summary>
    public static IEnumerable<int> Seeds(int usual) =>
        Enumerable.Range(
            0,
            usual * (int.TryParse(Environment.GetEnvironmentVariable("LABCKF_FUZZ"), out int times) ? times : 1)
        );

    /// <param name="headerBytes">Most damage falls within these, where lengths and scales are.</param>
    public static byte[] OfBytes(byte[] whole, Random random, int headerBytes = int.MaxValue)
    {
        if (whole.Length == 0)
        {
            return whole;
        }

        int at = random.Next(random.Next(4) == 0 ? whole.Length : Math.Min(whole.Length, headerBytes)),
            end = Math.Min(whole.Length, at + 1 + random.Next(16));
        byte[] word = BitConverter.GetBytes(Words[random.Next(Words.Length)]),
            noise = new byte[end - at];
        random.NextBytes(noise);
        byte[] Overwritten(int start, byte[] with) =>
            [.. whole[..start], .. with, .. whole[Math.Min(whole.Length, start + with.Length)..]];
        return random.Next(8) switch
        {
            0 => whole[..at],
            1 => [.. whole[..at], .. whole[end..]],
            2 => [.. whole[..end], .. whole[at..]],
            3 => Overwritten(at, noise),
            4 => Overwritten(at, [(byte)(whole[at] ^ (1 << random.Next(8)))]),
            5 => Overwritten(at & ~3, [.. Enumerable.Reverse(word)]),
            _ => Overwritten(at & ~3, word),
        };
    }

    /// <summary>
    /// Mostly swaps one number, word or quoted text for an awkward one, which keeps the syntax and so reaches the
    /// checks behind it.
    /// </summary>
    public static byte[] OfText(byte[] whole, Random random, int headerBytes = int.MaxValue)
    {
        string text = Encoding.Latin1.GetString(whole);
        Match[] values = [.. Value().Matches(text).TakeWhile(value => value.Index < headerBytes)];
        if (values.Length == 0 || random.Next(4) == 0)
        {
            return OfBytes(whole, random, headerBytes);
        }

        Match value = values[random.Next(values.Length)];
        return Encoding.Latin1.GetBytes(text[..value.Index] + Token(random) + text[(value.Index + value.Length)..]);
    }

    public static string Token(Random random) => Tokens[random.Next(Tokens.Length)];

    /// <summary>Bytes that the work allocates on this thread.</summary>
    public static long Allocated(Action work)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>Fails with one case for each place that threw, so that one run shows every kind of fault.</summary>
    public static async Task EachAsync(int usualCases, Func<Random, Task> check)
    {
        var faults = new Dictionary<string, string>();
        foreach (int seed in Seeds(usualCases))
        {
            if (await Record(() => check(new Random(seed))) is { } error)
            {
                string place = string.Join(
                    '\n',
                    (error.StackTrace ?? "")
                        .Split('\n')
                        .Where(line => line.Contains("LabCkf", StringComparison.Ordinal))
                        .Take(2)
                );
                faults.TryAdd(place, $"Seed {seed}: {error.GetType().Name}: {error.Message}\n{place}");
            }
        }

        if (faults.Count > 0)
        {
            throw new InvalidOperationException(string.Join("\n\n", faults.Values));
        }
    }

    private static async Task<Exception?> Record(Func<Task> work)
    {
        Task done = Task.Run(work).WaitAsync(TimeSpan.FromMinutes(3));
        await done.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return done.Exception?.GetBaseException();
    }

    [GeneratedRegex(@"""[^""\n]*""|[-+]?\d[\d.]*([eE][-+]?\d+)?|\b(true|false|null|ON|OFF)\b")]
    private static partial Regex Value();
}
