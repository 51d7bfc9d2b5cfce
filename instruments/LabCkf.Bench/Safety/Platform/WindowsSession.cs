using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace LabCkf.Bench;

/// <summary>
/// A hidden window, whose thread keeps the PC awake. Windows tells a process that has loaded user32.dll of a log-off
/// or a shutdown only through its windows, and never by a console signal.
/// </summary>
[SupportedOSPlatform("windows")]
internal sealed class WindowsSession : IDisposable
{
    /// <summary>The ends of the range in which a program may choose its turn at a shutdown.</summary>
    public const uint ToldFirst = 0x3FF,
        ToldLast = 0x100;

    private const uint CloseMessage = 0x10,
        EndSessionMessage = 0x16;
    private const uint Continuous = 0x8000_0000,
        SystemRequired = 1;

    private readonly TaskCompletionSource<nint> _window = new();
    private readonly Action _onEnding;

    // A field, so that it is not collected while Windows can call it.
    private readonly WindowProcedure _procedure;

    /// <param name="onEnding">The session ends when it returns.</param>
    public WindowsSession(uint turn, Action onEnding)
    {
        (_onEnding, _procedure) = (onEnding, Handle);
        _ = SetProcessShutdownParameters(turn, 0);
        new Thread(Serve) { IsBackground = true }.Start();
    }

    private delegate nint WindowProcedure(nint window, uint message, nint first, nint second);

    public void Dispose()
    {
        if (_window.Task.Result is not 0 and var window)
        {
            _ = PostMessageW(window, CloseMessage, 0, 0);
        }
    }

    private void Serve()
    {
        string name = $"LabCkf.{Guid.NewGuid():N}";
        nint module = GetModuleHandleW(null);
        var kind = new WindowClass
        {
            Procedure = Marshal.GetFunctionPointerForDelegate(_procedure),
            Module = module,
            Name = name,
        };
        _ = RegisterClassW(in kind);
        nint window = CreateWindowExW(0, name, "LabCkf is making the bench safe", 0, 0, 0, 0, 0, 0, 0, module, 0);
        _window.SetResult(window);

        // The request ends with this thread.
        _ = SetThreadExecutionState(Continuous | SystemRequired);
        while (window != 0 && GetMessageW(out Message message, 0, 0, 0) > 0)
        {
            _ = DispatchMessageW(in message);
        }

        _ = UnregisterClassW(name, module);
    }

    private nint Handle(nint window, uint message, nint first, nint second)
    {
        if (message == EndSessionMessage && first != 0)
        {
            _onEnding();
        }
        else if (message == CloseMessage)
        {
            PostQuitMessage(0);
        }

        return DefWindowProcW(window, message, first, second);
    }

    [DllImport("kernel32.dll")]
    private static extern uint SetThreadExecutionState(uint flags);

    [DllImport("kernel32.dll")]
    private static extern int SetProcessShutdownParameters(uint level, uint flags);

    [DllImport("kernel32.dll", CharSet = CharSet.Unicode)]
    private static extern nint GetModuleHandleW(string? name);

    [DllImport("user32.dll", CharSet = CharSet.Unicode)]
    private static extern ushort RegisterClassW(in WindowClass kind);

    [DllImport("user32.dll", CharSet = CharSet.Unicode)]
    private static extern int UnregisterClassW(string name, nint module);

    [DllImport("user32.dll", CharSet = CharSet.Unicode)]
    private static extern nint CreateWindowExW(
        uint extendedStyle,
        string kind,
        string title,
        uint style,
        int x,
        int y,
        int width,
        int height,
        nint parent,
        nint menu,
        nint module,
        nint parameter
    );

    [DllImport("user32.dll")]
    private static extern int GetMessageW(out Message message, nint window, uint least, uint most);

    [DllImport("user32.dll")]
    private static extern nint DispatchMessageW(in Message message);

    [DllImport("user32.dll")]
    private static extern nint DefWindowProcW(nint window, uint message, nint first, nint second);

    [DllImport("user32.dll")]
    private static extern int PostMessageW(nint window, uint message, nint first, nint second);

    [DllImport("user32.dll")]
    private static extern void PostQuitMessage(int exitCode);

    /// <summary>WNDCLASSW.</summary>
    [StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
    private struct WindowClass
    {
        public uint Style;
        public nint Procedure;
        public int ClassExtraBytes;
        public int WindowExtraBytes;
        public nint Module;
        public nint Icon;
        public nint Cursor;
        public nint Background;
        public nint MenuName;
        public string Name;
    }

    /// <summary>MSG, which is only passed on.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 64)]
    private struct Message
    {
        public nint Window;
    }
}
