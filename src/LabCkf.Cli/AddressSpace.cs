using System.Runtime.InteropServices;

namespace LabCkf.Cli;

/// <summary>Keeps the command within a limit on its address space, such as a cluster's <c>ulimit -v</c>.</summary>
internal static class AddressSpace
{
    private const int ArenaMaxOption = -8;

    /// <summary>Call before any thread is started.</summary>
    /// <remarks>
    /// glibc reserves 64 MB for each thread that allocates, and a bench has many threads. Beside the garbage
    /// collector's reservation that leaves no room for their stacks. We allocate little there, so they can share.
    /// </remarks>
    public static void ShareMallocArenas()
    {
        try
        {
            _ = OperatingSystem.IsLinux() && SetMallocOption(ArenaMaxOption, 1) == 1;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            // Other C libraries have no such arenas.
        }
    }

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetMallocOption(int option, int value);
}
