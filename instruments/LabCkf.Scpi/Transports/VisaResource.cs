using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace LabCkf.Scpi;

internal enum ResourceKind
{
    Socket,
    Vxi11,
    Hislip,
    Serial,

    /// <summary>GPIB, USB, PXI and the like, which only an installed VISA library can reach.</summary>
    Visa,
}

/// <summary>A parsed VISA resource string.</summary>
/// <param name="Text">The string as given, trimmed.</param>
/// <param name="Kind">The protocol.</param>
/// <param name="Host">Empty unless on a LAN.</param>
/// <param name="Port">Null when the portmapper is to be asked, or when not on a LAN.</param>
/// <param name="Device">The VXI-11 or HiSLIP device, or the serial port's name.</param>
internal sealed partial record VisaResource(
    string Text,
    ResourceKind Kind,
    string Host = "",
    int? Port = null,
    string Device = ""
)
{
    private const int HislipPort = 4880;

    /// <summary>Equal for two strings that name one instrument, as far as the text can tell.</summary>
    public string LockKey =>
        (
            Kind switch
            {
                ResourceKind.Serial => Device,
                ResourceKind.Visa => OptionalParts().Replace(WithPlainNumbers(Text), ""),

                // One PC may serve several instruments (front-panel programs, the virtual bench), and so may a GPIB
                // gateway.
                _ when IsLoopback => Invariant($"localhost:{Port}:{WithPlainNumbers(Device)}"),
                _ when Device.Length > 0 && !FirstDevice().IsMatch(Device) => $"{Host}:{WithPlainNumbers(Device)}",
                _ => Host,
            }
        ).ToLowerInvariant();

    /// <summary>
    /// Narrower than <see cref="LockKey"/>: two ports of one host may be two instruments, and a silent one must not
    /// hold up the other.
    /// </summary>
    public string TurnKey => Kind == ResourceKind.Socket ? Invariant($"{LockKey}:{Port}") : LockKey;

    /// <summary>
    /// The HA9 takes only CR on a serial line and only CR LF on GPIB, where to an IEEE 488.2 instrument the CR is white
    /// space.
    /// </summary>
    public string UsualTerminator =>
        Kind == ResourceKind.Serial ? "\r"
        : Gpib().IsMatch(Kind == ResourceKind.Visa ? Text : Device) ? "\r\n"
        : "\n";

    private bool IsLoopback =>
        Is(Host, "localhost") || (IPAddress.TryParse(Host, out IPAddress? address) && IPAddress.IsLoopback(address));

    public static VisaResource Parse(string text)
    {
        text = text.Trim();
        if (text.Any(char.IsControl))
        {
            throw Malformed(string.Concat(text.Where(c => !char.IsControl(c))), "it holds a control character");
        }

        if (Lan().Match(text) is { Success: true } lan)
        {
            return ParseLan(text, lan);
        }

        if (Serial().Match(text) is { Success: true } serial)
        {
            string port = serial.Groups["port"].Value;
            return new(
                text,
                ResourceKind.Serial,
                Device: port.All(char.IsAsciiDigit) ? SerialPortName(text, port) : port
            );
        }

        if (text.StartsWith("VICP", StringComparison.OrdinalIgnoreCase))
        {
            throw new InstrumentSetupException(
                $"'{text}': VICP is not supported. Set the scope's remote control to LXI (VXI11) and use "
                    + "TCPIP::host::INSTR."
            );
        }

        return OtherBus().IsMatch(text) ? new(text, ResourceKind.Visa) : throw Malformed(text, "its form is not known");
    }

    private static VisaResource ParseLan(string text, Match lan)
    {
        string host = lan.Groups["host"].Value.Trim('[', ']');
        int? hostPort = lan.Groups["port"].Success ? ParsePort(text, lan.Groups["port"].Value) : null;
        string[] rest = [.. lan.Groups["rest"].Captures.Select(part => part.Value)];
        // Front panels pad with zeros, but the system reads 010 as octal 8 and fills in missing parts: another host.
        if (
            host.All(c => c == '.' || char.IsAsciiDigit(c))
            && !(IPAddress.TryParse(host, out IPAddress? address) && address.ToString() == host)
        )
        {
            throw Malformed(text, $"the address '{host}' must be four numbers from 0 to 255, without leading zeros");
        }

        if (Uri.CheckHostName(host) == UriHostNameType.Unknown)
        {
            throw Malformed(text, $"'{host}' is not a host name or address");
        }

        if (rest is [.., string suffix] && Is(suffix, "SOCKET"))
        {
            return rest.Length == 2 && hostPort is null
                ? new(text, ResourceKind.Socket, host, ParsePort(text, rest[0]))
                : throw Malformed(text, "a socket needs one port, before ::SOCKET");
        }

        string device = (rest is [.. var before, string last] && Is(last, "INSTR") ? before : rest) switch
        {
            [] => "inst0",
            [string only] when only.All(char.IsAsciiDigit) => throw Malformed(
                text,
                "a port number must be followed by ::SOCKET"
            ),
            [string only] => only,
            _ => throw Malformed(text, "it has too many parts"),
        };
        if (!device.StartsWith("hislip", StringComparison.OrdinalIgnoreCase))
        {
            return new(text, ResourceKind.Vxi11, host, hostPort, device);
        }

        string[] parts = device.Split(',', 2);
        return new(
            text,
            ResourceKind.Hislip,
            host,
            parts.Length == 2 ? ParsePort(text, parts[1]) : hostPort ?? HislipPort,
            parts[0].ToLowerInvariant()
        );
    }

    /// <summary>ASRL1 is the first port: COM1 on Windows, ttyS0 elsewhere.</summary>
    private static string SerialPortName(string text, string board) =>
        !int.TryParse(board, CultureInfo.InvariantCulture, out int number) || number < 1
            ? throw Malformed(text, "serial ports count from 1")
        : OperatingSystem.IsWindows() ? Invariant($"COM{number}")
        : Invariant($"/dev/ttyS{number - 1}");

    private static int ParsePort(string text, string port) =>
        ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number) && number > 0
            ? number
            : throw Malformed(text, $"'{port}' is not a port from 1 to 65535");

    /// <summary>A front panel shows GPIB address 7 as 07.</summary>
    private static string WithPlainNumbers(string text) => Gpib().IsMatch(text) ? Padding().Replace(text, "") : text;

    private static bool Is(string text, string keyword) => text.Equals(keyword, StringComparison.OrdinalIgnoreCase);

    private static InstrumentSetupException Malformed(string text, string why) =>
        new(
            $"'{text}' is not a VISA resource string: {why}. Write TCPIP::host::INSTR, "
                + "TCPIP::host::hislip0::INSTR, TCPIP::host::5025::SOCKET, ASRL3::INSTR or GPIB0::7::INSTR."
        );

    [GeneratedRegex(
        @"^TCPIP\d*::(?<host>\[[^\]]+\]|[^:,\s]+)(,(?<port>[^:]*))?(::(?<rest>[^:\s\[]+(\[[^\]\s]*\])?))*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Lan();

    [GeneratedRegex(
        @"^(ASRL(?<port>\d+|COM\d+|/.+?)(::INSTR)?|(?<port>COM\d+))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Serial();

    [GeneratedRegex(
        @"^((GPIB|GPIB-VXI|USB|PXI|VXI)\d*::[^:]|visa://[^/]+/.).*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OtherBus();

    [GeneratedRegex(@"(?<=^[A-Z]+)0(?=::)|::INSTR$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OptionalParts();

    [GeneratedRegex(@"(^|/)GPIB\d*[:,]", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Gpib();

    [GeneratedRegex(@"(?<=[:,])0+(?=\d)")]
    private static partial Regex Padding();

    [GeneratedRegex("^(inst|hislip)0$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex FirstDevice();
}
