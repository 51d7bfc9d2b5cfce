using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;

namespace LabCkf.Scpi;

/// <summary>
/// The C API of an installed VISA library. Handles, counts and statuses are 32 bits wide on Windows and
/// Linux alike; only an attribute's value is as wide as a pointer.
/// </summary>
internal sealed unsafe class VisaLibrary
{
    public const string PathVariable = "LABCKF_VISA_LIBRARY";

    private static readonly ConcurrentDictionary<string, VisaLibrary> Loaded = new();

    private readonly delegate* unmanaged<uint*, int> _openDefaultRm;
    private readonly delegate* unmanaged<uint, byte*, uint, uint, uint*, int> _open;
    private readonly delegate* unmanaged<uint, int> _close,
        _clear;
    private readonly delegate* unmanaged<uint, byte*, uint, uint*, int> _read,
        _write;
    private readonly delegate* unmanaged<uint, uint, nuint, int> _setAttribute;
    private readonly delegate* unmanaged<uint, int, byte*, int> _statusDesc;
    private readonly delegate* unmanaged<uint, ushort, uint, int> _terminate;

    private VisaLibrary(string name, nint library)
    {
        _openDefaultRm = (delegate* unmanaged<uint*, int>)Export("viOpenDefaultRM");
        _open = (delegate* unmanaged<uint, byte*, uint, uint, uint*, int>)Export("viOpen");
        _close = (delegate* unmanaged<uint, int>)Export("viClose");
        _clear = (delegate* unmanaged<uint, int>)Export("viClear");
        _read = (delegate* unmanaged<uint, byte*, uint, uint*, int>)Export("viRead");
        _write = (delegate* unmanaged<uint, byte*, uint, uint*, int>)Export("viWrite");
        _setAttribute = (delegate* unmanaged<uint, uint, nuint, int>)Export("viSetAttribute");
        _statusDesc = (delegate* unmanaged<uint, int, byte*, int>)Export("viStatusDesc");
        _terminate = (delegate* unmanaged<uint, ushort, uint, int>)(
            NativeLibrary.TryGetExport(library, "viTerminate", out nint found) ? found : 0
        );

        nint Export(string function) =>
            NativeLibrary.TryGetExport(library, function, out nint address)
                ? address
                : throw new InstrumentSetupException(
                    $"'{name}' is not a VISA library: it has no {function}. Set {PathVariable} to the right file."
                );
    }

    private static string[] UsualNames =>
        OperatingSystem.IsWindows() ? ["visa64.dll", "visa32.dll"]
        : OperatingSystem.IsMacOS()
            ? ["/Library/Frameworks/VISA.framework/VISA", "/Library/Frameworks/RsVisa.framework/RsVisa"]
        : ["libvisa.so", "libvisa.so.0", "libiovisa.so", "librsvisa.so"];

    public static VisaLibrary Load(string? path) =>
        Loaded.GetOrAdd(path ?? Environment.GetEnvironmentVariable(PathVariable) ?? "", Find);

    public int OpenResourceManager(out uint manager)
    {
        fixed (uint* result = &manager)
        {
            return _openDefaultRm(result);
        }
    }

    public int Open(uint manager, string resource, uint timeoutMs, out uint session)
    {
        fixed (byte* name = Encoding.ASCII.GetBytes(resource + '\0'))
        fixed (uint* result = &session)
        {
            return _open(manager, name, 0, timeoutMs, result);
        }
    }

    public int Close(uint session) => _close(session);

    public int Clear(uint session) => _clear(session);

    public int SetAttribute(uint session, uint attribute, nuint value) => _setAttribute(session, attribute, value);

    public int Read(uint session, Span<byte> buffer, out uint count)
    {
        fixed (byte* bytes = buffer)
        fixed (uint* result = &count)
        {
            return _read(session, bytes, (uint)buffer.Length, result);
        }
    }

    public int Write(uint session, ReadOnlySpan<byte> data, out uint count)
    {
        fixed (byte* bytes = data)
        fixed (uint* result = &count)
        {
            return _write(session, bytes, (uint)data.Length, result);
        }
    }

    /// <summary>Asks the library to end a call that another thread is blocked in. Not every library can.</summary>
    public void Terminate(uint session)
    {
        if (_terminate is not null)
        {
            _terminate(session, 0, 0);
        }
    }

    public string Describe(uint session, int status)
    {
        byte[] text = new byte[1024];
        fixed (byte* bytes = text)
        {
            _statusDesc(session, status, bytes);
        }

        return Encoding.Latin1.GetString(text).Split('\0')[0].ReplaceLineEndings(" ").TrimEnd('.', ' ');
    }

    private static VisaLibrary Find(string path)
    {
        string[] names = path.Length > 0 ? [path] : UsualNames;
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                return new(name, library);
            }
        }

        throw new InstrumentSetupException(
            $"No VISA library could be loaded (tried {string.Join(", ", names)}). "
                + "GPIB, USB and PXI need NI-VISA, Keysight IO Libraries Suite or R&S VISA: "
                + $"install the 64-bit edition of one, or set {PathVariable} to its path. "
                + "LAN and serial instruments need none."
        );
    }
}
