using System.Text;

namespace LabCkf.Bench.Tests;

/// <summary>Messages as MATLAB spells them, which the tests in Octave cannot show.</summary>
public class EngineMessageTests
{
    [Fact]
    public void A_capture_of_over_a_million_samples_is_read()
    {
        EngineMessage reply = Read("[2,1.048576E+6]", bytes: 8 << 20);

        Assert.Equal([2, 1_048_576], reply.Arrays["value"].Shape);
        Assert.Equal(1_000_000, reply.As<Numbered>().Number);
    }

    [Theory]
    [InlineData("[1.5]")]
    [InlineData("[1E+10]")]
    [InlineData("[\"2\"]")]
    public void A_length_that_is_no_count_is_refused(string shape) =>
        Assert.Throws<InvalidDataException>(() => Read(shape, bytes: 8));

    private static EngineMessage Read(string shape, int bytes)
    {
        byte[] header = Encoding.UTF8.GetBytes(
            """{"type":"reply","fields":{"number":1.0E+6},"""
                + $$""" "arrays":[{"name":"value","type":"float32","shape":{{shape}}}]}"""
        );
        using var stream = new MemoryStream([.. BitConverter.GetBytes(header.Length), .. header, .. new byte[bytes]]);
        return EngineMessage.Read(stream);
    }

    private sealed record Numbered(long Number);
}
