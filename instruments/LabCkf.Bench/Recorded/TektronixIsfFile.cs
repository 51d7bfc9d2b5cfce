using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// A Tektronix .isf file: the scope's answer to WAVFrm?, a preamble and a block, once for each curve.
/// </summary>
internal static partial class TektronixIsfFile
{
    private const int MostPreambleBytes = 4096;

    public static bool Recognises(ReadOnlySpan<byte> start) => Opening().IsMatch(Encoding.Latin1.GetString(start));

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        var traces = new List<SavedTrace>();
        bool hasEnvelope = false;
        for (int curves = 0; ReadPreamble(file, fileName) is { } preamble; curves++)
        {
            if (curves == 2 * SavedTrace.MostChannels)
            {
                throw SavedTrace.TooLarge(fileName);
            }

            // With its filter on, a scope adds an envelope to each waveform.
            long end = file.Position + preamble.BlockBytes;
            bool isEnvelope = preamble["PT_F"] is ['E', ..];
            hasEnvelope |= isEnvelope;
            if (!isEnvelope && preamble["XUN"] is null or "S")
            {
                traces.Add(ReadCurve(file, preamble, fileName));
            }

            file.Position = end <= file.Length ? end : throw SavedTrace.CutShort(fileName);
        }

        return traces.Count > 0 ? traces
            : hasEnvelope ? throw SavedTrace.PeakDetected(fileName)
            : throw SavedTrace.NoWaveform(fileName);
    }

    private static SavedTrace ReadCurve(Stream file, Preamble preamble, string fileName)
    {
        char code = preamble["BN_F"] switch
        {
            "RI" => 'i',
            "RP" => 'u',
            "FP" => 'f',
            _ => '?',
        };
        var number = new StoredNumber(code, (int)preamble.Number("BYT_N"), BigEndian: preamble["BYT_O"] != "LSB");
        if (!number.IsKnown || preamble.BlockBytes % number.Bytes != 0)
        {
            throw SavedTrace.Damaged(fileName, "its samples are of an unknown type");
        }

        double voltsPerCode = preamble.Number("YMU");
        var format = new SampleFormat(
            number,
            voltsPerCode,
            preamble.Number("YZE") - (preamble.Number("YOF") * voltsPerCode)
        );
        string source = preamble["WFI"] is { } id ? $", {Spelling.Printable(id.Split(',')[0])}" : "";
        return new SavedTrace(
            Path.GetFileName(fileName) + source,
            format.Read(file, preamble.BlockBytes / number.Bytes, channels: 1, fileName),
            SavedTrace.RequireInterval(preamble.Number("XIN"), fileName)
        );
    }

    /// <summary>Leaves the file at the first sample. Null at its end.</summary>
    private static Preamble? ReadPreamble(Stream file, string fileName)
    {
        long start = file.Position;
        byte[] bytes = new byte[Math.Min(MostPreambleBytes, file.Length - start)];
        file.ReadExactly(bytes);
        string text = Encoding.Latin1.GetString(bytes);
        if (text.AsSpan().Trim("\r\n;\0 ").IsEmpty)
        {
            return null;
        }

        Match curve = Curve().Match(text);
        if (!curve.Success)
        {
            throw text.Contains(" ASC", StringComparison.OrdinalIgnoreCase)
                ? new BadInputException($"{fileName} is a Tektronix .isf file in ASCII. Save it as binary, or as CSV.")
                : SavedTrace.Damaged(fileName, "a preamble has no block of samples after it");
        }

        int at = curve.Index + curve.Length;
        int digits = text[at - 1] - '0';
        if (
            at + digits > text.Length
            || !long.TryParse(
                text.AsSpan(at, digits),
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out long blockBytes
            )
        )
        {
            throw SavedTrace.Damaged(fileName, "a block of samples has no length");
        }

        file.Position = start + at + digits;
        return new Preamble(Setting().Matches(text[..curve.Index].ToUpperInvariant()), blockBytes);
    }

    [GeneratedRegex("^:?WFM(P|O)[A-Z]*:", RegexOptions.IgnoreCase)]
    private static partial Regex Opening();

    [GeneratedRegex(":?CURVE? #[1-9]", RegexOptions.IgnoreCase)]
    private static partial Regex Curve();

    [GeneratedRegex("""(?<=^|[:;])(?<key>[A-Z_]+) (?:"(?<value>[^"]*)"|(?<value>[^;]*))""")]
    private static partial Regex Setting();

    private sealed record Preamble(MatchCollection Settings, long BlockBytes)
    {
        /// <summary>By the key's short form, which starts its long one.</summary>
        public string? this[string key] =>
            Settings
                .LastOrDefault(setting => setting.Groups["key"].Value.StartsWith(key, StringComparison.Ordinal))
                ?.Groups["value"]
                .Value.Trim();

        public double Number(string key) => TextNumber.Real(this[key]);
    }
}
