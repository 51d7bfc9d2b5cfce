using System.Net;
using System.Net.Sockets;

namespace LabCkf.Scpi;

internal static class ResourceSpellings
{
    /// <summary>The resource itself, then under each IP address of its host or its serial port's own name.</summary>
    /// <param name="ct">Ends the look-up, which then finds nothing.</param>
    public static async Task<IEnumerable<VisaResource>> OfAsync(VisaResource resource, CancellationToken ct)
    {
        try
        {
            if (resource.Kind == ResourceKind.Serial)
            {
                FileSystemInfo? port = File.Exists(resource.Device)
                    ? File.ResolveLinkTarget(resource.Device, returnFinalTarget: true)
                    : null;
                return [resource, resource with { Device = port?.FullName ?? resource.Device }];
            }

            IPAddress[] addresses = resource.Host.Length > 0 ? await Dns.GetHostAddressesAsync(resource.Host, ct) : [];
            return addresses
                .Select(address => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address)
                .Select(address => resource with { Host = address.ToString() })
                .Prepend(resource);
        }
        catch (Exception error)
            when (error is SocketException or IOException or ArgumentException or OperationCanceledException)
        {
            // Opening the instrument fails next, with a better message.
            return [resource];
        }
    }
}
