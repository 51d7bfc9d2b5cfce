using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using LabCkf.Channels;

namespace LabCkf.Testing;

/// <summary>
/// Calls the user's own copy of OptiCommPy, as an independent fibre model. The benchmarks share this file.
/// </summary>
internal sealed class OptiCommPy : IDisposable
{
    /// <summary>
    /// Names the folder that holds the "optic" package. It becomes PYTHONPATH, so further folders may follow.
    /// </summary>
    public const string FolderVariable = "LABCKF_OPTICOMMPY";

    private const string Server = """
        import base64, json, sys, numpy as np
        from optic.dsp.core import gaussianComplexNoise, rrcFilterTaps
        from optic.models.channels import linearFiberChannel, manakovSSF, ssfm
        from optic.utils import parameters

        def given(**values):
            result = parameters()
            vars(result).update(values, Fc=link["CarrierHz"], Fs=sps * link["SymbolRateBaud"])
            return result

        def fibre(field):
            span = link["SpanLengthKm"]
            return (ssfm if field.ndim == 1 else manakovSSF)(field, given(nlprMethod=False,
                Ltotal=link["Spans"] * span, Lspan=span, hz=span / link["StepsPerSpan"], alpha=link["LossDbPerKm"], D=link["DispersionPsPerNmKm"],
                gamma=link["GammaPerWattKm"], NF=link["NoiseFigureDb"], amp="edfa" if link["AmplifierNoise"] else "ideal", prgsBar=False))

        def whole_link(symbols):
            samples = sps * symbols.shape[-1]
            taps = rrcFilterTaps(np.fft.fftfreq(samples) * symbols.shape[-1], link["RollOff"], 1.0)
            pulse = np.fft.fft(taps / np.linalg.norm(taps))
            pulses = np.zeros((*symbols.shape[:-1], samples), complex)
            pulses[..., ::sps] = symbols * sps ** 0.5
            field = fibre(np.fft.ifft(np.fft.fft(pulses) * pulse).T)
            to_undo = link["Spans"] * link["SpanLengthKm"] * link["DispersionPsPerNmKm"] - link["ResidualDispersionPsPerNm"]
            field = linearFiberChannel(field, given(L=1, alpha=0, D=-to_undo)).T
            received = np.fft.ifft(np.fft.fft(field) * pulse)[..., ::sps] / sps ** 0.5
            return received * np.exp(-1j * np.angle(np.sum(symbols.conj() * received, axis=-1, keepdims=True)))

        # Seeded once, here: a seed given to ssfm would repeat the same noise in every amplifier.
        gaussianComplexNoise((1,), 1.0, 1)
        for line in sys.stdin:
            request = json.loads(line)
            if request:
                link, work = request["link"], whole_link if request["whole"] else fibre
                sps, root_watts = link["SamplesPerSymbol"], (1e-3 * 10 ** (link["LaunchPowerDbm"] / 10)) ** 0.5
                i, q = np.frombuffer(base64.b64decode(request["samples"]), np.float32).reshape(2, -1).astype(float)
                sent = root_watts * (i + 1j * q).reshape(request["polarisations"], -1).squeeze()
            output = work(sent)
            print(base64.b64encode((np.array([output.real, output.imag]) / root_watts).astype(np.float32).tobytes()).decode() if request else "", flush=True)
        """;

    private readonly Process _python;

    public OptiCommPy()
    {
        var start = new ProcessStartInfo(Peers.Python, ["-B", "-c", Server])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        start.Environment["PYTHONPATH"] = Folder ?? throw new InvalidOperationException(Missing);
        _python = Process.Start(start)!;
    }

    public static string Missing => $"Set {FolderVariable} to the folder of your copy of OptiCommPy.";

    public static string? Folder =>
        Environment.GetEnvironmentVariable(FolderVariable) is { Length: > 0 } folder ? folder : null;

    /// <summary>A field through its ssfm, with steps of equal length.</summary>
    public ReceivedFrame Propagate(FibreSettings link, float[] i, float[] q) => Ask(link, whole: false, i, q);

    /// <summary>Symbols through its pulse, fibre and dispersion compensation.</summary>
    /// <param name="polarisations">With 2, the first half is X and the second Y. Its fibre has no PMD.</param>
    public ReceivedFrame Send(FibreSettings link, float[] i, float[] q, int polarisations = 1) =>
        Ask(link, whole: true, i, q, polarisations);

    /// <summary>Does the last piece of work again with no samples passed either way, for timing.</summary>
    public string Repeat() => Exchange("{}");

    public void Dispose()
    {
        _python.StandardInput.Close();
        _python.WaitForExit();
        _python.Dispose();
    }

    private ReceivedFrame Ask(FibreSettings link, bool whole, float[] i, float[] q, int polarisations = 1)
    {
        float[] both = [.. i, .. q];
        string reply = Exchange(
            JsonSerializer.Serialize(
                new
                {
                    link,
                    whole,
                    polarisations,
                    samples = Convert.ToBase64String(MemoryMarshal.AsBytes<float>(both)),
                }
            )
        );
        both = MemoryMarshal.Cast<byte, float>(Convert.FromBase64String(reply)).ToArray();
        return new ReceivedFrame(both[..i.Length], both[i.Length..]);
    }

    private string Exchange(string request)
    {
        _python.StandardInput.WriteLine(request);
        return _python.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException(
                $"Python stopped. Does {FolderVariable} hold the optic package, and are its dependencies installed?"
            );
    }
}
