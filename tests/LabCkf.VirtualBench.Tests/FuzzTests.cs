using System.Net;
using System.Net.Sockets;
using System.Text;

namespace LabCkf.VirtualBench.Tests;

/// <summary>
/// People point their own scripts at the virtual instruments. An exception on a server's thread would end the whole
/// process.
/// </summary>
public sealed class FuzzTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private static readonly string[] Plausible =
    [
        "1",
        "2",
        "0",
        "ON",
        "MAX",
        "MIN",
        "DEF",
        "CHAN1",
        "CH1",
        "ALL",
        "\"w\"",
        "w",
        "128",
        "4800",
        "1e-3",
        "1e9",
        "#14abcd",
        "5 GHZ",
    ];

    public static TheoryData<string> Models =>
        [
            "M8195A",
            "AWG70002A",
            "33622A",
            "DSOZ334A",
            "DPO73304DX",
            "MSO58",
            "WM830ZI",
            "N7752A",
            "8156A",
            "HA9",
            "8163B",
            "N7714A",
            "N7776C",
        ];

    [Theory]
    [MemberData(nameof(Models))]
    public async Task Any_command_with_any_parameters_is_obeyed_or_queues_an_error(string model)
    {
        using var talk = new Talk(model);
        string[] headers = [.. talk.Instrument.Device.Headers];
        await Corruption.EachAsync(40, random =>
        {
            talk.Instrument.PowerCycle();
            for (int command = 0; command < 60; command++)
            {
                IEnumerable<string> parameters = Enumerable
                    .Range(0, random.Next(5) / 2 + random.Next(2))
                    .Select(_ =>
                        random.Next(3) == 0 ? Corruption.Token(random) : Plausible[random.Next(Plausible.Length)]
                    );
                byte[] message = Encoding.Latin1.GetBytes(
                    $"{headers[random.Next(headers.Length)]} {string.Join(',', parameters)}"
                );
                talk.Raw(Encoding.Latin1.GetString(random.Next(5) == 0 ? Corruption.OfText(message, random) : message));
                talk.Clear();
            }

            Assert.Contains(",", talk.Raw(model == "HA9" ? "IDN?" : "*IDN?"), StringComparison.Ordinal);
            return Task.CompletedTask;
        });
    }

    [Theory]
    [InlineData("Socket")]
    [InlineData("Vxi11")]
    [InlineData("Hislip")]
    public async Task A_server_outlives_clients_that_break_its_protocol(string protocol)
    {
        using var instrument = VirtualInstrument.Start("N7744A", Enum.Parse<VirtualProtocol>(protocol));
        await Corruption.EachAsync(150, random =>
            ExchangeAsync(instrument, whole => Corruption.OfBytes(whole, random))
        );

        Assert.Contains("N7744A", await ExchangeAsync(instrument, whole => whole), StringComparison.Ordinal);
    }

    [Fact]
    public void A_message_of_endless_parameters_is_refused_in_little_memory()
    {
        byte[] message = Encoding.ASCII.GetBytes("*ESE 1" + string.Concat(Enumerable.Repeat(",1", 4_000_000)));
        var parser = new ProgramParser(message);

        Assert.InRange(Corruption.Allocated(() => Assert.Throws<DeviceException>(parser.Read)), 0, 40 << 20);
    }

    private static async Task<string> ExchangeAsync(VirtualInstrument instrument, Func<byte[], byte[]> damage)
    {
        using var client = new TcpClient(AddressFamily.InterNetwork);
        await client.ConnectAsync(IPAddress.Loopback, instrument.Port);
        NetworkStream stream = client.GetStream();
        using Wire second = instrument.Protocol == VirtualProtocol.Hislip ? new Wire(instrument.Port) : null;
        byte[] request = Encoding.ASCII.GetBytes("*ESE #14abcd;*CLS\n*IDN?\n");
        if (second is not null)
        {
            await stream.WriteAsync(Wire.Hislip(0, 0, 0x0100_0000, "hislip0"));
            second.SendHislip(17, 0, await ReadWordAsync(stream, at: 4, replyBytes: 16) & 0xFFFF);
            second.ReadHislip();
            request = [.. Wire.Hislip(6, 0, 0xFFFF_FF00, "*ID"), .. Wire.Hislip(7, 0, 0xFFFF_FF02, "N?\n")];
        }
        else if (instrument.Protocol == VirtualProtocol.Vxi11)
        {
            await stream.WriteAsync(Call(10, [1, 0, 0], "inst0"));
            uint link = await ReadWordAsync(stream, at: 32, replyBytes: 44);
            request =
            [
                .. Call(11, [link, 0, 0, 8], "*IDN?\n"),
                .. Call(12, [link, 1000, 0, 0, 0, 0]),
                .. Call(15, [link, 0, 0, 0]),
                .. Call(23, [link]),
            ];
        }

        using var replies = new MemoryStream();
        try
        {
            await stream.WriteAsync(damage(request));
            client.Client.Shutdown(SocketShutdown.Send);
            await stream.CopyToAsync(replies).WaitAsync(Patience);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            // The server hung up on a client that made no sense.
        }

        return Encoding.Latin1.GetString(replies.ToArray());
    }

    private static async Task<uint> ReadWordAsync(Stream stream, int at, int replyBytes)
    {
        byte[] reply = new byte[replyBytes];
        await stream.ReadExactlyAsync(reply).AsTask().WaitAsync(Patience);
        return System.Buffers.Binary.BinaryPrimitives.ReadUInt32BigEndian(reply.AsSpan(at));
    }

    private static byte[] Call(uint procedure, uint[] arguments, string opaque = null)
    {
        byte[] tail = opaque is null
            ? []
            :
            [
                .. Wire.Words((uint)opaque.Length),
                .. Encoding.Latin1.GetBytes(opaque),
                .. new byte[-opaque.Length & 3],
            ];
        byte[] body = [.. Wire.Words([77, 0, 2, 0x0607AF, 1, procedure, 0, 0, 0, 0, .. arguments]), .. tail];
        return [.. Wire.Words(0x8000_0000 | (uint)body.Length), .. body];
    }
}
