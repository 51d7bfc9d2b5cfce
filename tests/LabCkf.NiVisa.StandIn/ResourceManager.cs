using System.Globalization;
using System.Net.Sockets;
using Ivi.Visa;

namespace NationalInstruments.Visa;

/// <summary>
/// Reaches virtual instruments on this PC's raw sockets, and nothing else. The port stands in the resource string:
/// TCPIP0::127.0.0.1::PORT::SOCKET, USB0::1::2::PORT::INSTR, which marks the ends of messages, or ASRL/PORT::INSTR.
/// </summary>
public sealed class ResourceManager : IDisposable
{
    public IVisaSession Open(string resourceName, AccessModes accessMode, int timeoutMilliseconds)
    {
        try
        {
            return resourceName.Split("::") switch
            {
                ["TCPIP0", "127.0.0.1", var port, "SOCKET"] => new TcpipSocket(Number(port)),
                ["USB0", _, _, var port, "INSTR"] => new UsbSession(Number(port)),
                [['A', 'S', 'R', 'L', '/', .. var port], "INSTR"] => new SerialSession(Number(port)),
                ["GPIB0", ..] => throw new NativeVisaException(NativeErrorCode.LibraryNotFound, "No GPIB driver."),
                _ => throw new NativeVisaException(NativeErrorCode.InvalidResourceName, "Parsing error."),
            };
        }
        catch (SocketException)
        {
            throw new NativeVisaException(NativeErrorCode.ResourceNotFound, "The resource is not present.");
        }
    }

    public void Dispose() { }

    private static int Number(string port) => int.Parse(port, CultureInfo.InvariantCulture);
}
