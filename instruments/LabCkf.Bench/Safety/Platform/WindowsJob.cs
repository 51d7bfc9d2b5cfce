using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace LabCkf.Bench;

/// <summary>Windows can kill all the processes of a job at once, and a child is in its parent's job.</summary>
[SupportedOSPlatform("windows")]
internal static class WindowsJob
{
    private const uint BreakAwayFromJob = 0x0100_0000,
        NoWindow = 0x0800_0000;
    private const uint UseStandardHandles = 0x100;
    private const int StandardInput = -10,
        StandardOutput = -11,
        StandardError = -12;

    /// <summary>Starts this process's command line again, on its pipes. False if the job forbids it.</summary>
    public static bool TryStartAgainOutside()
    {
        var startup = new StartupInfo
        {
            Size = Marshal.SizeOf<StartupInfo>(),
            Flags = UseStandardHandles,
            Input = GetStdHandle(StandardInput),
            Output = GetStdHandle(StandardOutput),
            Error = GetStdHandle(StandardError),
        };
        char[] commandLine = [.. Marshal.PtrToStringUni(GetCommandLineW())!, '\0'];

        // The handles that it returns close with this process, which ends next.
        return CreateProcessW(0, commandLine, 0, 0, 1, BreakAwayFromJob | NoWindow, 0, 0, in startup, out _) != 0;
    }

    [DllImport("kernel32.dll")]
    private static extern nint GetStdHandle(int which);

    [DllImport("kernel32.dll")]
    private static extern nint GetCommandLineW();

    [DllImport("kernel32.dll", CharSet = CharSet.Unicode)]
    private static extern int CreateProcessW(
        nint program,
        [In, Out] char[] commandLine,
        nint processAttributes,
        nint threadAttributes,
        int inheritsHandles,
        uint flags,
        nint environment,
        nint folder,
        in StartupInfo startup,
        out ProcessInformation started
    );

    /// <summary>STARTUPINFOW.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct StartupInfo
    {
        public int Size;
        public nint Reserved;
        public nint Desktop;
        public nint Title;
        public int X;
        public int Y;
        public int Width;
        public int Height;
        public int Columns;
        public int Rows;
        public int Fill;
        public uint Flags;
        public short ShowWindow;
        public short ReservedBytes;
        public nint ReservedData;
        public nint Input;
        public nint Output;
        public nint Error;
    }

    /// <summary>PROCESS_INFORMATION.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct ProcessInformation
    {
        public nint Process;
        public nint Thread;
        public int ProcessId;
        public int ThreadId;
    }
}
