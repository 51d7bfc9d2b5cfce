using System.Runtime.InteropServices;
using System.Text.Json;
using LabCkf.Channels;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

/// <summary>
/// What OptiCommPy returned for our symbols, so that the comparison also runs where it is not installed.
/// </summary>
/// <param name="Symbols">Indices into 16-QAM. With two polarisations, those of X and then those of Y.</param>
/// <param name="Outputs">For each of <see cref="Links"/>, the received I and then Q as 32-bit floats.</param>
/// <param name="SnrDb">Of the default link, with amplifier noise.</param>
internal sealed record OptiCommPyRecording(byte[] Symbols, Dictionary<string, byte[]> Outputs, double SnrDb)
{
    public const int NoisySymbols = 131_072;

    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Dictionary<string, FibreSettings> Links { get; } =
        new()
        {
            ["default"] = Quiet,
            ["3 dBm, 150 ps/nm left"] = Quiet with { LaunchPowerDbm = 3, ResidualDispersionPsPerNm = 150 },
            ["3 dBm, normal dispersion"] = Quiet with
            {
                LaunchPowerDbm = 3,
                DispersionPsPerNmKm = -4,
                SamplesPerSymbol = 4,
            },
        };

    public static OptiCommPyRecording Load(int polarisations) =>
        JsonSerializer.Deserialize<OptiCommPyRecording>(File.ReadAllText(FilePath(polarisations)));

    /// <summary>Its steps are of equal length, so it needs many more than we do.</summary>
    public static OptiCommPyRecording Make(OptiCommPy peer, ushort[] symbols, int polarisations)
    {
        (float[] i, float[] q) = new Frame(Qam.Create(16), symbols).Modulate();
        var outputs = Links.ToDictionary(
            link => link.Key,
            link => Bytes(peer.Send(link.Value with { StepsPerSpan = 400 }, i, q, polarisations))
        );
        ReceivedFrame sent = Sent(RandomFrame(NoisySymbols));
        return new OptiCommPyRecording(
            IndexBytes.Pack(symbols, 16),
            outputs,
            -DifferenceDb(peer.Send(new FibreSettings { StepsPerSpan = 25 }, sent.I, sent.Q, polarisations), sent)
        );
    }

    public Frame Frame() => new(Qam.Create(16), IndexBytes.Unpack(Symbols, 16));

    public ReceivedFrame Received(string link)
    {
        ReadOnlySpan<float> both = MemoryMarshal.Cast<byte, float>(Outputs[link]);
        return new ReceivedFrame([.. both[..Symbols.Length]], [.. both[Symbols.Length..]]);
    }

    public void Save(int polarisations) =>
        File.WriteAllText(FilePath(polarisations), JsonSerializer.Serialize(this, Indented) + "\n");

    private static string FilePath(int polarisations) =>
        Path.Combine(
            Repository.Root,
            "tests",
            "LabCkf.Tests",
            "Fibre",
            polarisations == 1 ? "opticommpy-output.json" : "opticommpy-manakov-output.json"
        );

    private static byte[] Bytes(ReceivedFrame frame) =>
        [.. MemoryMarshal.AsBytes<float>(frame.I), .. MemoryMarshal.AsBytes<float>(frame.Q)];
}
