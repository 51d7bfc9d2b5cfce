using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using LabCkf.Dsp;

namespace LabCkf.Benchmarks;

/// <summary>
/// OptiCommPy's usual receiver on one of our captures: matched filter, dispersion, a 2×2 equaliser trained on every
/// symbol, and BPS. It is told the offsets, the dispersion, the skews and the alignment, which ours has to find.
/// </summary>
internal sealed class OptiCommPyReceiver : IDisposable
{
    private const string Server = """
        import base64, json, sys, numpy as np
        from scipy import fft
        from optic.dsp.carrierRecovery import cpr
        from optic.dsp.core import firFilter, freqShift, pnorm, rrcFilterTaps
        from optic.dsp.equalization import edc, mimoAdaptEqualizer
        from optic.utils import parameters

        def given(**values):
            result = parameters()
            vars(result).update(values)
            return result

        def rows(text):
            return np.frombuffer(base64.b64decode(text), np.float32).reshape(4, -1)

        told = json.loads(sys.stdin.readline())
        volts, loops, baud, rate = rows(told["volts"]), rows(told["loops"]), told["baud"], told["rate"]
        samples = round(volts.shape[1] * 2 * baud / rate)
        pulse = rrcFilterTaps(np.arange(-32, 33) / 2, told["rollOff"], 1.0)

        def front_end():
            spectra = fft.rfft(volts - volts.mean(1, keepdims=True))[:, :samples // 2 + 1]
            hertz = np.arange(spectra.shape[1]) * rate / volts.shape[1]
            even = fft.irfft(spectra * np.exp(2j * np.pi * np.outer(told["delays"], hertz)), samples)
            fields = [freqShift(even[k] + 1j * even[k + 1], -told["offset"], 2 * baud) for k in (0, 2)]
            # Its fields are the conjugates of ours, which reverses the dispersion.
            fibre = given(L=1, D=-told["dispersion"], Fc=299792458 / 1550e-9, Fs=2 * baud, Rs=baud, Nfft=4096)
            return pnorm(edc(firFilter(pulse, np.array(fields).T), fibre))

        def aligned(field, loop):
            piece = field[2000:2000 + 2 * 2048:2]
            fit = abs(fft.ifft(fft.fft(loop)[:, None] * fft.fft(piece, len(loop), axis=0).conj(), axis=0)) ** 2
            return loop[(fit.sum(1).argmax() - 1000 + np.arange(samples // 2)) % len(loop)]

        sent = np.array([aligned(front_end(), loops[k] + 1j * loops[k + 1]) for k in (0, 2)]).T
        for _ in sys.stdin:
            equaliser = given(nTaps=31, SpS=2, M=64, prgsBar=False,
                alg=["nlms", "da-rde"], mu=[0.1, 1e-3], L=[4096, len(sent) - 4096])
            search = given(alg="bps", M=64, N=41, B=36, runFOE=False)
            equalised = mimoAdaptEqualizer(front_end(), equaliser, sent)
            cpr(equalised, search)

            # As ours is measured: after the equaliser, with the carrier followed. Its start is left out.
            y, x = (each[8192:len(sent) // 64 * 64 - 512].reshape(-1, 64, 2) for each in (equalised, sent))
            y = y * np.exp(-1j * np.angle((y * x.conj()).sum(1, keepdims=True)))
            y = y / (y * x.conj()).mean().real
            print(f"{-10 * np.log10(np.mean(abs(y - x) ** 2)):.2f}", flush=True)
        """;

    private readonly Process _python;

    public OptiCommPyReceiver(RealisticCapture given)
    {
        var start = new ProcessStartInfo(Peers.Python, ["-B", "-c", Server])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        start.Environment["PYTHONPATH"] = OptiCommPy.Folder ?? throw new InvalidOperationException(OptiCommPy.Missing);
        _python = Process.Start(start)!;

        (LinkReport link, SignalFormat format) = (given.Link, given.Upload.Format);
        double pair = link.PairSkewSeconds ?? 0;
        double[] delays =
        [
            0,
            link.ReceiverIq[0]?.SkewSeconds ?? 0,
            pair,
            pair + (link.ReceiverIq[1]?.SkewSeconds ?? 0),
        ];
        var told = new
        {
            volts = Encode(given.Capture.Volts),
            loops = Encode(given.Upload.Loops.SelectMany(loop => (float[][])[loop.I, loop.Q])),
            baud = format.SymbolRateHz,
            rate = (1 + (link.ClockOffsetPpm * 1e-6)) / given.Capture.SampleIntervalSeconds,
            rollOff = format.RollOff,
            offset = link.FrequencyOffsetHz,
            dispersion = Bench.LinkFindings.PsPerNm(link.DispersionSymbols, format),
            delays,
        };
        _python.StandardInput.WriteLine(JsonSerializer.Serialize(told));
    }

    /// <returns>The SNR that it reached, in dB.</returns>
    public string Receive()
    {
        _python.StandardInput.WriteLine();
        return _python.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException($"Python stopped. {OptiCommPy.Missing} It needs Numba too.");
    }

    public void Dispose()
    {
        _python.StandardInput.Close();
        _python.WaitForExit();
        _python.Dispose();
    }

    private static string Encode(IEnumerable<float[]> rows) =>
        Convert.ToBase64String(MemoryMarshal.AsBytes<float>([.. rows.SelectMany(row => row)]));
}
