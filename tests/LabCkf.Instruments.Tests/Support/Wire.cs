using System.Diagnostics;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

internal static class Wire
{
    /// <summary>With no serial number, since tests that met one unit would take turns at it.</summary>
    public const string Identity = "Acme,Mock,0,2.0";

    /// <summary>For tests of a deadline, which without it would hang the run rather than fail.</summary>
    public const int HangMs = 180_000;

    /// <summary>Long enough for a loaded machine. No passing test waits for it.</summary>
    public static readonly LinkOptions Patient = new() { Timeout = TimeSpan.FromSeconds(60), Retries = 0 };

    /// <summary>For tests that must see a timeout. A spurious one is absorbed by the retries.</summary>
    public static readonly LinkOptions Hasty = new() { Timeout = TimeSpan.FromSeconds(0.5), Retries = 12 };

    public static async Task UntilAsync(Func<bool> moment)
    {
        for (long start = Stopwatch.GetTimestamp(); !moment(); await Task.Delay(5))
        {
            Assert.True(Stopwatch.GetElapsedTime(start).TotalMilliseconds < HangMs, "The moment never came.");
        }
    }

    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    public static byte[] Block(byte[] data) => [.. Bytes(Invariant($"#9{data.Length:D9}")), .. data];

    public static byte[] Noise(int count)
    {
        byte[] bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        return bytes;
    }

    public static void AssertSame(byte[] expected, byte[] actual) =>
        Assert.Equal((expected.Length, expected.Length), (actual.Length, expected.AsSpan().CommonPrefixLength(actual)));

    public static Task<string> AskAsync(this ScpiSession session, string query, CancellationToken ct = default) =>
        session.RepeatableAsync(turn => turn.QueryAsync(query), ct);

    public static Task<byte[]> AskBlockAsync(this ScpiSession session, string query, int? indefiniteBytes = null) =>
        session.RepeatableAsync(async turn => (await turn.QueryBlockAsync(query, indefiniteBytes)).ToArray(), default);
}
