using System.Net;
using System.Net.Sockets;
using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

public sealed class TcpTests
{
    [Fact]
    public void IPv4_is_tried_first() =>
        Assert.Equal(
            [IPAddress.Loopback, IPAddress.IPv6Loopback],
            Transport.InOrderOfTrial([IPAddress.IPv6Loopback, IPAddress.Loopback])
        );

    [Theory]
    [InlineData(nameof(VirtualProtocol.Socket))]
    [InlineData(nameof(VirtualProtocol.Vxi11))]
    [InlineData(nameof(VirtualProtocol.Hislip))]
    public async Task A_host_name_serves_as_well_as_an_address(string protocol)
    {
        using var awg = VirtualInstrument.Start("M8195A", Enum.Parse<VirtualProtocol>(protocol));
        await using ScpiSession session = await ScpiSession.OpenAsync(
            awg.Resource.Replace("127.0.0.1", "localhost"),
            Wire.Patient,
            default
        );
        Assert.Contains("M8195A", session.Identity);
    }

    /// <summary>
    /// An orderly close would deliver everything that is queued, however late, and then the end of the stream.
    /// </summary>
    [Theory]
    [InlineData(nameof(VirtualProtocol.Socket))]
    [InlineData(nameof(VirtualProtocol.Vxi11))]
    [InlineData(nameof(VirtualProtocol.Hislip))]
    public async Task What_was_given_up_on_is_not_delivered_later(string protocol)
    {
        using var awg = VirtualInstrument.Start("M8195A", Enum.Parse<VirtualProtocol>(protocol));
        using var cancel = new CancellationTokenSource();
        using var cable = new Cable(awg.Port, cancel.Cancel);
        await using (
            ScpiSession session = await ScpiSession.OpenAsync(
                awg.Resource.Replace($"{awg.Port}", $"{cable.Port}"),
                Wire.Patient,
                default
            )
        )
        {
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => session.AskAsync("PULL?", cancel.Token));
        }

        Assert.True(await cable.WasReset);
    }

    [Fact]
    public async Task The_last_command_of_a_session_that_ends_well_is_delivered()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Socket);
        using var cable = new Cable(awg.Port, () => { });
        await using (
            ScpiSession session = await ScpiSession.OpenAsync(
                awg.Resource.Replace($"{awg.Port}", $"{cable.Port}"),
                Wire.Patient,
                default
            )
        )
        {
            await session.OnceAsync(turn => turn.WriteAsync("PULL"), default);
        }

        Assert.False(await cable.WasReset);
    }

    /// <summary>Passes bytes on until it sees PULL, and then tells how the client ended that connection.</summary>
    private sealed class Cable : IDisposable
    {
        private readonly TaskCompletionSource<bool> _wasReset = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly LoopbackServer _server;

        public Cable(int instrumentPort, Action onPull) =>
            _server = new(client =>
            {
                using var instrument = new TcpClient(AddressFamily.InterNetwork) { NoDelay = true };
                instrument.Connect(IPAddress.Loopback, instrumentPort);
                _ = instrument.GetStream().CopyToAsync(client);
                byte[] bytes = new byte[4096];
                int count;
                while ((count = client.Read(bytes)) > 0 && bytes.AsSpan(0, count).IndexOf("PULL"u8) < 0)
                {
                    instrument.GetStream().Write(bytes, 0, count);
                }

                if (count > 0)
                {
                    onPull();
                    _wasReset.SetResult(EndsInReset(client));
                }
            });

        public int Port => _server.Port;

        public Task<bool> WasReset => _wasReset.Task.WaitAsync(Wire.Patient.Timeout);

        public void Dispose() => _server.Dispose();

        private static bool EndsInReset(NetworkStream client)
        {
            try
            {
                client.CopyTo(Stream.Null);
                return false;
            }
            catch (IOException error)
                when (error.InnerException is SocketException { SocketErrorCode: SocketError.ConnectionReset })
            {
                return true;
            }
        }
    }
}
