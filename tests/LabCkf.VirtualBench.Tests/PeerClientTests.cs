using System.Diagnostics;

namespace LabCkf.VirtualBench.Tests;

/// <summary>Clients that others wrote. Debian's pyvisa-py 0.5 and lxi-tools 2.4 have no HiSLIP.</summary>
public class PeerClientTests
{
    // pyvisa-py asks port 111 unless its constant is changed.
    private const string Open = """
        import sys, numpy as np, pyvisa
        from pyvisa_py.protocols import rpc
        rpc.PMAP_PORT = int(sys.argv[2])
        unit = pyvisa.ResourceManager('@py').open_resource(sys.argv[1], timeout=60000, write_termination='\n', read_termination='\n')

        """;

    [PeerTheory("python:pyvisa_py", "python:numpy")]
    [InlineData(nameof(VirtualProtocol.Socket))]
    [InlineData(nameof(VirtualProtocol.Vxi11))]
    public async Task PyVisa_uploads_a_waveform(string protocol)
    {
        using var awg = VirtualInstrument.Start(
            "M8195A",
            Enum.Parse<VirtualProtocol>(protocol),
            new VirtualQuirks { Vxi11MaxReceiveBytes = 1024 }
        );

        string printed = await PyVisa(
            awg,
            """
            unit.write(':TRAC1:DEF 1,25600')
            unit.write_binary_values(':TRAC1:DATA 1,0,', np.arange(25600) % 255 - 127, datatype='b')
            unit.write(':OUTP1 ON;:INIT:IMM')
            print(unit.query('*IDN?').split(',')[1], unit.query(':SYST:ERR?'))
            """
        );

        Assert.Equal("M8195A 0,\"No error\"", printed);
        Assert.Equal(
            Enumerable.Range(0, 25600).Select(index => ((index % 255) - 127) / 127f),
            awg.Awg.Output(1).Samples
        );
    }

    [PeerTheory("python:pyvisa_py", "python:numpy")]
    [InlineData(nameof(VirtualProtocol.Socket))]
    [InlineData(nameof(VirtualProtocol.Vxi11))]
    public async Task PyVisa_reads_a_record(string protocol)
    {
        using var scope = VirtualInstrument.Start("MSO64", Enum.Parse<VirtualProtocol>(protocol));

        string printed = await PyVisa(
            scope,
            """
            unit.write('HEADER OFF;:HOR:MODE MANUAL;MODE:RECORDLENGTH 50000;:DATA:ENCDG RIBINARY;WIDTH 2;STOP 50000')
            unit.query('ACQUIRE:STOPAFTER SEQUENCE;STATE 1;*OPC?')
            codes = unit.query_binary_values('CURVE?', datatype='h', is_big_endian=True, container=np.array)
            step, offset, zero = map(float, unit.query('WFMOUTPRE:YMULT?;YOFF?;YZERO?').split(';'))
            error = (codes - offset) * step + zero - 0.1 * np.sin(2 * np.pi * np.arange(50000) / 100)
            print(abs(error).max() < 0.5 / 4000 + 1e-7, unit.query('*ESR?'))
            """
        );

        Assert.Equal("True 128", printed);
    }

    [PeerFact("linux", "python:pyvisa_py", "python:numpy", "python:serial")]
    public async Task PyVisa_reaches_the_HA9_only_at_1200_baud()
    {
        using var ha9 = VirtualInstrument.Start("HA9", VirtualProtocol.Serial);

        string printed = await PyVisa(
            ha9,
            """
            unit.write_termination, unit.read_termination, unit.baud_rate = '\r', '\r\n', 1200
            print(unit.query('IDN?').split(',')[0], unit.query('D 0;ATT 7.5 dB;ATT?'))
            unit.baud_rate, unit.timeout = 9600, 200
            try: unit.query('ATT 9;ATT?')
            except pyvisa.VisaIOError as error: print(error.abbreviation)
            """
        );

        Assert.Equal("JDS UNIPHASE HA9S 7.5000\nVI_ERROR_TMO", printed);
        Assert.Equal((7.5, true), (ha9.Attenuator.AttenuationDb, ha9.Attenuator.IsOpen));
    }

    [PeerFact("lxi")]
    public async Task Lxi_queries_over_a_raw_socket()
    {
        using var meter = VirtualInstrument.Start("N7744A", VirtualProtocol.Socket);
        Assert.Equal(
            "+1.00000000E-004",
            await Run("lxi", "scpi", "-a", "127.0.0.1", "-t", "60", "-r", "-p", $"{meter.Port}", "READ1:POW?")
        );
    }

    [Port111Fact]
    public async Task Lxi_finds_the_instrument_through_the_portmapper()
    {
        using VirtualTestBed bench = await StartOnPort111();
        Assert.Equal("TCPIP0::127.0.0.1::inst0::INSTR", bench.Awg.Resource);
        Assert.Equal(
            "+2.50000000000000E-01",
            await Run("lxi", "scpi", "-a", "127.0.0.1", "-t", "60", "SOUR2:VOLT 0.25;VOLT?")
        );
    }

    /// <summary>Another test process may hold the port for a moment.</summary>
    private static async Task<VirtualTestBed> StartOnPort111()
    {
        for (int attempt = 0; ; attempt++)
        {
            var bench = VirtualTestBed.Start(VirtualBenchSettings.Electrical with { Port111For = "awg" });
            if (bench.Awg.PortmapperPort == 111 || attempt == 120)
            {
                return bench;
            }

            bench.Dispose();
            await Task.Delay(500);
        }
    }

    private static Task<string> PyVisa(VirtualInstrument instrument, string script) =>
        Run(
            Peers.Python,
            "-c",
            Open + script,
            instrument.Protocol == VirtualProtocol.Vxi11 ? "TCPIP0::127.0.0.1::inst0::INSTR" : instrument.Resource,
            $"{instrument.PortmapperPort}"
        );

    private static async Task<string> Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        );
        Task<string> output = process.StandardOutput.ReadToEndAsync(),
            errors = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(5));
        Assert.True(process.ExitCode == 0, await errors + await output);
        return (await output).Trim();
    }

    /// <summary>Runs where lxi is installed and this user may listen on 127.0.0.1:111.</summary>
    [AttributeUsage(AttributeTargets.Method)]
    private sealed class Port111FactAttribute : FactAttribute
    {
        public Port111FactAttribute()
        {
            using var probe = VirtualInstrument.Start("33622A", VirtualProtocol.Vxi11, portmapperPort: 111);
            Skip = Peers.SkipReason(["lxi"])
                ?? (probe.PortmapperPort == 111 ? null : "Needs port 111 on the loopback address.");
        }
    }
}
