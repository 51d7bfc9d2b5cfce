using System.Buffers.Binary;

namespace LabCkf.Instruments.Tests;

public sealed class LeCroyTests
{
    private const string FolderVariable = "LABCKF_CAPTURES";

    /// <summary>
    /// The mean and the time of the peak are the figures in the tests of lobis/lecroy-scope, whose files these are.
    /// </summary>
    [CaptureFact]
    public async Task Pitfall19_a_real_capture_decodes_to_the_published_volts()
    {
        LeCroyWaveform pulse = await ReadAsync("pulse.trc");

        Assert.Equal((502, 1, 0), (pulse.Volts.Length, pulse.Segments, pulse.ClippedSamples));
        Assert.Equal(0.0057997689768671985, pulse.Volts.Take(100).Average(volts => (double)volts), 1e-7);
        Assert.Equal(
            4.254989846811945e-9,
            pulse.StartSeconds + Array.IndexOf(pulse.Volts, pulse.Volts.Max()) * pulse.SampleIntervalSeconds,
            1e-14
        );
        Assert.Equal(-1.335907, pulse.Volts.Min(), 1e-6);
        Assert.Equal(2.503940, pulse.Volts.Max(), 1e-6);
    }

    [CaptureFact]
    public async Task A_real_sequence_capture_is_read_past_its_trigger_times()
    {
        LeCroyWaveform sequence = await ReadAsync("pulse_sequence.trc");

        Assert.Equal((10_040, 20), (sequence.Volts.Length, sequence.Segments));
        Assert.Equal(1 - 7936 * 1.24995e-4, sequence.Volts[0], 1e-6);
        Assert.Equal(-1.431903, sequence.Volts.Min(), 1e-6);
        Assert.Equal(2.567937, sequence.Volts.Max(), 1e-6);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Pitfall19_bytes_and_words_in_either_order_give_the_same_volts(bool words, bool bigEndian)
    {
        LeCroyWaveform waveform = LeCroyWaveform.Decode(Record(words, bigEndian));
        Assert.Equal([-0.25f, 0.75f, -2.25f, 3.71875f], waveform.Volts);
        Assert.Equal((1, 0.5, -2.0), (waveform.ClippedSamples, waveform.SampleIntervalSeconds, waveform.StartSeconds));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(39)]
    [InlineData(43)]
    [InlineData(116)]
    [InlineData(119)]
    public void A_descriptor_that_does_not_fit_its_block_is_an_error(int damagedByte)
    {
        byte[] record = Record(words: true, bigEndian: false);
        record[damagedByte] = 0xFF;
        Assert.Throws<InstrumentErrorException>(() => LeCroyWaveform.Decode(record));
    }

    [Fact]
    public async Task Pitfall14_a_scope_that_is_set_to_VICP_names_the_setting()
    {
        var wire = new Transcript(
            """
            > *IDN?
            < *IDN LECROY,WM830ZI,LCRY1,8.1.0
            > COMM_HEADER?
            < WARNING : CURRENT REMOTE CONTROL INTERFACE IS TCPIP
            """
        );
        Assert.Contains(
            "choose LXI (VXI11)",
            (await Assert.ThrowsAsync<InstrumentSetupException>(() => wire.OpenAsync<IOscilloscope>())).Message
        );
    }

    /// <summary>A trace file is the block that the scope would send, so it takes the same path as one.</summary>
    private static async Task<LeCroyWaveform> ReadAsync(string name)
    {
        byte[] file = await File.ReadAllBytesAsync(
            Path.Combine(Environment.GetEnvironmentVariable(FolderVariable), name)
        );
        using var server = LoopbackServer.Answering(_ => [.. "ALL,"u8, .. file, (byte)'\n']);
        await using ScpiSession session = await ScpiSession.OpenAsync(server.SocketResource, Wire.Patient, default);
        return LeCroyWaveform.Decode(await session.AskBlockAsync("C1:WF? ALL"));
    }

    /// <summary>
    /// Codes 0, 32, -64 and 127 at 1/32 V each, less an offset of 0.25 V, behind 6 bytes of user text.
    /// </summary>
    private static byte[] Record(bool words, bool bigEndian)
    {
        int scale = words ? 256 : 1;
        byte[] record = [.. "WAVEDESC"u8, .. new byte[338 + 6 + (words ? 8 : 4)]];
        Put(32, words ? 1 : 0, 2);
        Put(34, bigEndian ? 0 : 1, 2);
        Put(36, 346, 4);
        Put(40, 6, 4);
        Put(116, 4, 4);
        foreach (
            (int at, float value) in new[]
            {
                (156, 1f / 32 / scale),
                (160, 0.25f),
                (164, 124f * scale),
                (168, -125f * scale),
                (176, 0.5f),
            }
        )
        {
            Put(at, BitConverter.SingleToInt32Bits(value), 4);
        }

        Put(180, BitConverter.DoubleToInt64Bits(-2), 8);
        foreach ((int n, int code) in new[] { 0, 32, -64, 127 }.Index())
        {
            Put(352 + n * (words ? 2 : 1), code * scale, words ? 2 : 1);
        }

        return record;

        void Put(int at, long value, int size)
        {
            byte[] bytes = new byte[8];
            BinaryPrimitives.WriteInt64LittleEndian(bytes, value);
            (bigEndian ? [.. bytes.Take(size).Reverse()] : bytes[..size]).CopyTo(record, at);
        }
    }

    [AttributeUsage(AttributeTargets.Method)]
    private sealed class CaptureFactAttribute : FactAttribute
    {
        public CaptureFactAttribute() =>
            Skip = string.IsNullOrEmpty(Environment.GetEnvironmentVariable(FolderVariable))
                ? $"Needs {FolderVariable}: a folder with the files in tests/files of github.com/lobis/lecroy-scope."
                : null;
    }
}
