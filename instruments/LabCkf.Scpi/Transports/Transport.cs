using System.Net;
using System.Net.Sockets;

namespace LabCkf.Scpi;

internal static class Transport
{
    public static async Task<ITransport> ConnectAsync(
        VisaResource resource,
        LinkOptions options,
        CancellationToken ct
    ) =>
        (options.UseVisa ? ResourceKind.Visa : resource.Kind) switch
        {
            ResourceKind.Socket => new SocketTransport(await ConnectTcpAsync(resource.Host, resource.Port!.Value, ct)),
            ResourceKind.Vxi11 => await Vxi11Transport.ConnectAsync(resource, options.PortmapperPort, ct),
            ResourceKind.Hislip => await HislipTransport.ConnectAsync(resource, ct),
            ResourceKind.Serial => await SerialTransport.OpenAsync(resource.Device, options, ct),
            _ when options.VisaTransport is { } path => await TransportAssembly
                .Load(path)
                .ConnectAsync(resource.Text, options, ct),
            _ => await VisaTransport.OpenAsync(resource, options, ct),
        };

    public static async Task<NetworkStream> ConnectTcpAsync(string host, int port, CancellationToken ct)
    {
        // Without NoDelay, a query that follows a command waits for a delayed acknowledgement.
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            IPAddress[] addresses = IPAddress.TryParse(host, out IPAddress? literal)
                ? [literal]
                : await Dns.GetHostAddressesAsync(host, ct);
            await socket.ConnectAsync(InOrderOfTrial(addresses), port, ct);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>
    /// IPv4 first. Many instruments serve nothing else, yet a Windows-based one has an IPv6 address too,
    /// and waiting on that could use up the whole deadline.
    /// </summary>
    public static IPAddress[] InOrderOfTrial(IPAddress[] addresses) =>
        addresses.Length > 0
            ? [.. addresses.OrderBy(address => address.AddressFamily != AddressFamily.InterNetwork)]
            : throw new IOException("the name has no address");

    /// <summary>Where a protocol's further connections must go, without another look-up of the name.</summary>
    public static string PeerAddress(NetworkStream stream)
    {
        IPAddress address = ((IPEndPoint)stream.Socket.RemoteEndPoint!).Address;
        return (address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address).ToString();
    }

    /// <summary>Gives a blocking call its own thread, so that a silent instrument cannot starve the pool.</summary>
    public static Task<T> OnWorkerThread<T>(Func<T> call) =>
        Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>
    /// A little less than our own deadline, so that the far side gives up first and stays responsive.
    /// </summary>
    public static uint FarSideTimeoutMs(TimeSpan timeout) => (uint)Math.Max(1, 0.9 * timeout.TotalMilliseconds);

    public static bool IsFault(Exception error) =>
        error is IOException or SocketException or TimeoutException or OperationCanceledException;
}
