using System.Net;
using System.Net.Sockets;
using System.Security.AccessControl;
using System.Security.Cryptography;
using System.Security.Principal;
using System.Text;
using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>
/// Keeps other processes on this PC off a bench's instruments. A lock is a file held open without sharing, so the
/// system frees it when the process dies. A note beside it lasts until the instrument has been made safe.
/// </summary>
/// <param name="folder">Null locks nothing, for instruments that only this process knows of.</param>
internal sealed class InstrumentLocks(string? folder, string benchPath) : IDisposable
{
    private const UnixFileMode ReadWriteAll = (UnixFileMode)0b110_110_110;
    private const UnixFileMode OpenFolder = (UnixFileMode)0b111_111_111;

    private readonly Dictionary<string, FileStream> _held = [];
    private readonly List<(InstrumentSection Instrument, string Stem)> _claims = [];

    /// <summary>The same for every user, and kept over a restart, since a crashed PC leaves its laser on too.</summary>
    public static string DefaultFolder =>
        Environment.GetEnvironmentVariable("LABCKF_LOCK_DIR") is { Length: > 0 } chosen ? chosen
        : OperatingSystem.IsWindows()
            ? Path.Combine(
                Environment.GetFolderPath(Environment.SpecialFolder.CommonApplicationData),
                "LabCkf",
                "locks"
            )
        : "/var/tmp/labckf-locks";

    /// <summary>Who last used one of the locked instruments and did not make it safe, if anyone.</summary>
    public string? AbandonedBy { get; private set; }

    /// <summary>Locks an address before it is contacted, under its name and under each IP address that the name stands for.</summary>
    public async Task TakeAsync(InstrumentSection instrument, CancellationToken ct)
    {
        var resource = VisaResource.Parse(instrument.Address);
        foreach (VisaResource spelling in (await OtherSpellingsAsync(resource, ct)).Prepend(resource))
        {
            Take(instrument, spelling.LockKey);
        }
    }

    /// <summary>Locks a serial number, which catches one instrument reached over two interfaces.</summary>
    public void Take(InstrumentSection instrument, InstrumentIdentity identity)
    {
        if (identity.SerialNumber.Trim('0').Length > 0)
        {
            Take(instrument, $"{identity.Model},{identity.SerialNumber}".ToUpperInvariant());
        }
    }

    /// <summary>Call before the first setting is changed.</summary>
    public void MarkInUse()
    {
        string note = Invariant(
            $"process {Environment.ProcessId} of {Environment.UserName}, since {DateTimeOffset.Now:yyyy-MM-dd HH:mm}, with {Path.GetFullPath(benchPath)}"
        );
        foreach (string stem in _held.Keys)
        {
            Guarded(() =>
            {
                // Made anew, so that a link planted in the shared folder is never followed.
                File.Delete(stem + ".unsafe");
                using var file = new FileStream(stem + ".unsafe", FileMode.CreateNew, FileAccess.Write, FileShare.Read);
                Share(file);
                file.Write(Encoding.UTF8.GetBytes(note));
                file.Flush(flushToDisk: true);
            });
        }
    }

    /// <summary>Removes the notes of every instrument but those that could not be made safe.</summary>
    public void MarkSafe(IEnumerable<InstrumentSection> except)
    {
        foreach (
            string stem in _held.Keys.Except(
                _claims.Where(claim => except.Contains(claim.Instrument)).Select(claim => claim.Stem)
            )
        )
        {
            try
            {
                File.Delete(stem + ".unsafe");
            }
            catch (Exception error) when (StorageException.IsCause(error))
            {
                // A note left behind only makes the next command apply the safe state once more.
            }
        }
    }

    public void Dispose()
    {
        foreach (FileStream file in _held.Values)
        {
            file.Dispose();
        }

        _held.Clear();
    }

    private static async Task<IEnumerable<VisaResource>> OtherSpellingsAsync(
        VisaResource resource,
        CancellationToken ct
    )
    {
        try
        {
            if (resource.Kind == ResourceKind.Serial)
            {
                return
                    File.Exists(resource.Device)
                    && File.ResolveLinkTarget(resource.Device, returnFinalTarget: true) is { } port
                    ? [resource with { Device = port.FullName }]
                    : [];
            }

            IPAddress[] addresses = resource.Host.Length > 0 ? await Dns.GetHostAddressesAsync(resource.Host, ct) : [];
            return addresses.Select(address =>
                resource with
                {
                    Host = (address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address).ToString(),
                }
            );
        }
        catch (Exception error) when (error is SocketException or IOException or ArgumentException)
        {
            // Opening the instrument fails next, with a better message.
            return [];
        }
    }

    private static void Share(FileStream file)
    {
        if (!OperatingSystem.IsWindows() && File.GetUnixFileMode(file.SafeFileHandle) != ReadWriteAll)
        {
            File.SetUnixFileMode(file.SafeFileHandle, ReadWriteAll);
        }
    }

    private static string? ReadNote(string stem)
    {
        try
        {
            return string.Concat(TextFile.Read(stem + ".unsafe", maxBytes: 4096).Where(c => !char.IsControl(c)));
        }
        catch (BadInputException)
        {
            return File.Exists(stem + ".unsafe") ? "an unknown process" : null;
        }
    }

    private void Take(InstrumentSection instrument, string key)
    {
        if (folder is null)
        {
            return;
        }

        string stem = Path.Combine(
            folder,
            Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)))[..24]
        );
        _claims.Add((instrument, stem));
        if (_held.ContainsKey(stem))
        {
            return;
        }

        Guarded(() => CreateFolder(folder));
        Guarded(() =>
        {
            try
            {
                // Reading is all that a lock needs, and all that another user's file may allow.
                _held[stem] = new FileStream(
                    stem + ".lock",
                    FileMode.OpenOrCreate,
                    FileAccess.Read,
                    FileShare.None,
                    1,
                    FileOptions.DeleteOnClose
                );
            }
            catch (IOException error) when (File.Exists(stem + ".lock"))
            {
                throw new ChannelFailedException(
                    $"The {instrument.Role} at {instrument.Address} is in use by {ReadNote(stem) ?? "another labckf process"}. No setting was changed. Wait for that command, or stop it.",
                    error
                );
            }
        });
        AbandonedBy ??= ReadNote(stem);
    }

    private static void CreateFolder(string folder)
    {
        if (Directory.Exists(folder))
        {
            return;
        }

        DirectoryInfo created = Directory.CreateDirectory(folder);
        if (OperatingSystem.IsWindows())
        {
            DirectorySecurity access = created.GetAccessControl();
            access.AddAccessRule(
                new FileSystemAccessRule(
                    new SecurityIdentifier(WellKnownSidType.BuiltinUsersSid, null),
                    FileSystemRights.Modify,
                    InheritanceFlags.ObjectInherit,
                    PropagationFlags.None,
                    AccessControlType.Allow
                )
            );
            created.SetAccessControl(access);
        }
        else
        {
            created.UnixFileMode = OpenFolder;
        }
    }

    private void Guarded(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            throw new ChannelFailedException(
                $"Cannot keep instrument locks in {folder}: {error.Message.TrimEnd('.')}. Make it writable for every user, or set LABCKF_LOCK_DIR to a folder that is.",
                error
            );
        }
    }
}
