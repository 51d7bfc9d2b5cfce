using System.Diagnostics;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

public sealed class SerialTests
{
    private const string Ha9 = "JDS UNIPHASE HA9S,1,2.0";

    [PeerFact("linux", "socat", Timeout = Wire.HangMs)]
    public async Task Pitfall17_a_silent_line_honours_cancellation_and_the_timeout()
    {
        using var cancel = new CancellationTokenSource();
        using var folder = new TempFolder();
        using LoopbackServer server = Instrument(onSilence: cancel.Cancel);
        using var adapter = new Adapter(folder["tty"], server.Port);
        await using (ScpiSession patient = await ScpiSession.OpenAsync(adapter.Resource, Wire.Patient, default))
        {
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => patient.AskAsync("SILENT?", cancel.Token));
            Assert.Equal("to A?", await patient.AskAsync("A?"));
        }

        await using ScpiSession hasty = await ScpiSession.OpenAsync(adapter.Resource, Wire.Hasty, default);
        var error = await Assert.ThrowsAsync<LinkFaultException>(() =>
            hasty.OnceAsync(turn => turn.QueryAsync("SILENT?"), default)
        );
        Assert.Contains("no answer within 0.5 s", error.Message);
    }

    [PeerFact("linux", "socat")]
    public async Task Pitfall18_an_unplugged_adapter_is_a_link_fault_and_works_again_when_plugged_in()
    {
        using var folder = new TempFolder();
        using LoopbackServer server = Instrument(onSilence: () => { });
        var adapter = new Adapter(folder["tty"], server.Port);
        ScpiSession session;
        using (adapter)
        {
            session = await ScpiSession.OpenAsync(adapter.Resource, Wire.Patient, default);
        }

        await using (session)
        {
            await Assert.ThrowsAsync<LinkFaultException>(() =>
                session.OnceAsync(turn => turn.QueryAsync("A?"), default)
            );
            var missing = await Assert.ThrowsAsync<LinkFaultException>(() =>
                session.OnceAsync(turn => turn.QueryAsync("A?"), default)
            );
            Assert.Contains("is missing, in use or not permitted", missing.Message);

            using var again = new Adapter(folder["tty"], server.Port);
            Assert.Equal("to B?", await session.AskAsync("B?"));
        }
    }

    [Fact]
    public async Task A_port_that_is_still_closing_is_waited_for_but_not_for_ever()
    {
        int refusalsLeft = 2;
        await SerialTransport.OpenWhenReleasedAsync(Open, mostTries: 3, default);
        refusalsLeft = 3;
        await Assert.ThrowsAsync<UnauthorizedAccessException>(() =>
            SerialTransport.OpenWhenReleasedAsync(Open, mostTries: 3, default)
        );

        void Open()
        {
            if (refusalsLeft-- > 0)
            {
                throw new UnauthorizedAccessException();
            }
        }
    }

    /// <summary>Takes only commands that end in CR.</summary>
    private static LoopbackServer Instrument(Action onSilence) =>
        new(stream =>
        {
            string line = "";
            for (int next; (next = stream.ReadByte()) >= 0; line = next == '\r' ? "" : line + (char)next)
            {
                if (next == '\r' && line == "SILENT?")
                {
                    onSilence();
                }
                else if (next == '\r' && line != "*IDN?")
                {
                    stream.Write(Wire.Bytes(line == "IDN?" ? Ha9 + "\r\n" : $"to {line}\r\n"));
                }
            }
        });

    /// <summary>A pseudo-terminal that is joined to a loopback port, and vanishes on disposal.</summary>
    private sealed class Adapter : IDisposable
    {
        private readonly string _path;
        private readonly Process _socat;

        public Adapter(string path, int port)
        {
            _path = path;
            _socat = Process.Start("socat", [$"pty,rawer,link={path}", Invariant($"tcp:127.0.0.1:{port},nodelay")]);
            Assert.True(SpinWait.SpinUntil(() => File.Exists(path), Wire.HangMs));
        }

        public string Resource => $"ASRL{_path}::INSTR";

        public void Dispose()
        {
            _socat.Kill();
            _socat.WaitForExit();
            _socat.Dispose();
            File.Delete(_path);
        }
    }
}
