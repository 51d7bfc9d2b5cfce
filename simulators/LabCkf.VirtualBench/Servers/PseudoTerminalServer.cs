using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

/// <summary>A serial line at 1200 baud, as a pseudo-terminal. Bytes sent at another speed are lost.</summary>
internal sealed class PseudoTerminalServer : IInstrumentServer
{
    private const int TermiosBytes = 256;
    private const short Readable = 1;
    private static readonly Lock NameGate = new();
    private readonly VirtualInstrument _instrument;
    private readonly int _controller;

    // Held open, so that the line stays up between clients.
    private readonly int _terminal;
    private readonly Thread _thread;
    private volatile bool _lostPower;

    public PseudoTerminalServer(VirtualInstrument instrument)
    {
        // Read and write, not as the controlling terminal; on Linux also not inherited and never blocking.
        int flags = OperatingSystem.IsLinux() ? 0x2 | 0x100 | 0x80000 | 0x800 : 0x2 | 0x20000;
        _instrument = instrument;
        _controller = Check(posix_openpt(flags));
        Check(grantpt(_controller));
        Check(unlockpt(_controller));
        lock (NameGate)
        {
            nint name = ptsname(_controller);
            Resource = $"ASRL{Marshal.PtrToStringUTF8(name)}::INSTR";
            _terminal = Check(open(name, flags));
        }

        byte[] termios = new byte[TermiosBytes];
        Check(tcgetattr(_terminal, termios));
        cfmakeraw(termios);
        Check(tcsetattr(_terminal, 0, termios));
        _thread = new Thread(Serve) { IsBackground = true, Name = "Virtual serial line" };
        _thread.Start();
    }

    public static bool IsSupported => OperatingSystem.IsLinux() || OperatingSystem.IsMacOS();

    public string Resource { get; }

    public int Port => 0;

    public void DropConnections() => _lostPower = true;

    public void Dispose()
    {
        _thread.Join();
        _ = close(_terminal);
        _ = close(_controller);
    }

    private static int Check(int result) =>
        result >= 0
            ? result
            : throw new IOException($"No pseudo-terminal could be opened: {Marshal.GetLastPInvokeErrorMessage()}.");

    private void Serve()
    {
        var conversation = new Conversation(_instrument);
        byte[] buffer = new byte[1024];
        while (!_instrument.Stopping.IsCancellationRequested)
        {
            var request = new PollRequest
            {
                Descriptor = _controller,
                Events = Readable,
                Returned = 0,
            };
            int count = poll(ref request, 1, 50) > 0 ? (int)read(_controller, buffer, buffer.Length) : 0;
            if (_lostPower)
            {
                _lostPower = false;
                conversation.Clear();
            }

            try
            {
                if (count > 0 && IsAt1200Baud())
                {
                    conversation.Receive(buffer.AsSpan(0, count), atEnd: false).ForEach(Send);
                }
            }
            catch (Exception error) when (error is IOException or InvalidDataException)
            {
                conversation.Clear();
            }
        }
    }

    private void Send(DeviceReply reply)
    {
        _instrument.Stopping.WaitHandle.WaitOne(reply.Delay);
        byte[] bytes = [.. reply.Slice(0, reply.Length).SelectMany(part => part.ToArray())];

        // As on a real line, what nobody takes is lost.
        _ = write(_controller, bytes, bytes.Length);
    }

    private bool IsAt1200Baud()
    {
        // Most Linux C libraries give speeds as codes, of which 9 is 1200 baud.
        byte[] termios = new byte[TermiosBytes];
        return tcgetattr(_terminal, termios) == 0 && cfgetospeed(termios) is 9 or 1200;
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int posix_openpt(int flags);

    [DllImport("libc", SetLastError = true)]
    private static extern int grantpt(int descriptor);

    [DllImport("libc", SetLastError = true)]
    private static extern int unlockpt(int descriptor);

    [DllImport("libc")]
    private static extern nint ptsname(int descriptor);

    [DllImport("libc", SetLastError = true)]
    private static extern int open(nint path, int flags);

    [DllImport("libc")]
    private static extern int close(int descriptor);

    [DllImport("libc", SetLastError = true)]
    private static extern int tcgetattr(int descriptor, [Out] byte[] termios);

    [DllImport("libc", SetLastError = true)]
    private static extern int tcsetattr(int descriptor, int when, [In] byte[] termios);

    [DllImport("libc")]
    private static extern void cfmakeraw([In, Out] byte[] termios);

    [DllImport("libc")]
    private static extern uint cfgetospeed([In] byte[] termios);

    [DllImport("libc")]
    private static extern int poll(ref PollRequest request, nuint count, int timeoutMs);

    [DllImport("libc")]
    private static extern nint read(int descriptor, [Out] byte[] buffer, nint count);

    [DllImport("libc")]
    private static extern nint write(int descriptor, [In] byte[] buffer, nint count);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short Returned;
    }
}
