using System.Runtime.InteropServices;
using System.Security.Cryptography;
using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>
/// All that the receiver must know of an exported waveform. It holds the symbols and not their seed, so no later change
/// can orphan a capture.
/// </summary>
internal sealed record WaveformReference
{
    [Setting("name", "The constellation's name.")]
    public required string Name { get; init; }

    [Setting("signal", "As in a bench file.")]
    public required SignalSection Signal { get; init; }

    [Setting("window", "The phase search's total length in symbols.", Min = 1, Max = 4096)]
    public required int WindowSymbols { get; init; }

    [Setting("test_phases", "The phase search's test phases.", Min = 2, Max = 1024)]
    public required int TestPhases { get; init; }

    [Setting("pilot_spacing", "Of the pilots in the runs, or else for a pilot-aided score.", Min = 2, Max = 65_536)]
    public int PilotSpacing { get; init; } = RecoverySettings.DefaultPilotSpacing;

    [Setting("pilots", "True if the runs hold pilots, for pilots recovery. They are no part of 'sent'.")]
    public bool? HasPilots { get; init; }

    [Setting("blocks", "True if the phase search is over blocks that do not overlap.")]
    public bool? SearchesBlocks { get; init; }

    [Setting("points", "The constellation: i, q, i, q and so on.", Min = -100, Max = 100)]
    public required double[] Points { get; init; }

    [Setting("labels", "Each point's bits, as a number.", Min = 0, Max = Constellation.MaxOrder)]
    public int[]? Labels { get; init; }

    [Setting("probabilities", "How often each point is sent. Left out, equally often.", Min = 0, Max = 1)]
    public double[]? Probabilities { get; init; }

    [Setting("run_symbols", "The length of each run.", Min = 100, Max = UploadPlan.MostLoopSymbols)]
    public required int RunSymbols { get; init; }

    [Setting("run_starts", "Where each run starts in the loop.", Min = 0, Max = UploadPlan.MostLoopSymbols)]
    public required int[] RunStarts { get; init; }

    [Setting("guard_starts", "Where each guard starts in the loop.", Min = 0, Max = UploadPlan.MostLoopSymbols)]
    public required int[] GuardStarts { get; init; }

    [Setting("sent", "The index of each point sent in the runs: a byte each (two above 256 points), in base 64.")]
    public required string Sent { get; init; }

    [Setting("known", "The rest of the loop: i, q pairs of little-endian 32-bit floats, in base 64.")]
    public required string Known { get; init; }

    [Setting("checksum", "Of the keys from 'points' on.")]
    public string Checksum { get; init; } = "";

    /// <summary>Whether the first format of the file can hold it.</summary>
    public bool FitsFormat1 =>
        Signal.Multiplexing is null
        && HasPilots is null
        && SearchesBlocks is null
        && Probabilities is null
        && Points.Length <= 2 * 256;

    /// <param name="runs">Their data, without any pilots.</param>
    public static WaveformReference Of(
        string name,
        SignalSection signal,
        RecoveryChoice recovery,
        IReadOnlyList<Frame> runs,
        SymbolLoop loop
    )
    {
        float[] known = [.. Outside(loop.Frames, loop.Length).SelectMany(n => new[] { loop.I[n], loop.Q[n] })];
        var reference = new WaveformReference
        {
            Name = name,
            Signal = signal,
            WindowSymbols = recovery.Settings.WindowSymbols,
            TestPhases = recovery.Settings.TestPhases,
            PilotSpacing = recovery.Settings.PilotSpacing,
            HasPilots = recovery.Kind.SendsPilots ? true : null,
            SearchesBlocks = recovery.Kind == BlockPhaseSearch.Kind ? true : null,
            Points = runs[0].Constellation.Coordinates.ToArray(),
            Labels = runs[0].Constellation.Labels?.ToArray(),
            Probabilities = runs[0].Constellation.Probabilities?.ToArray(),
            RunSymbols = runs[0].Symbols.Length,
            RunStarts = [.. loop.Frames.Select(frame => frame.Start)],
            GuardStarts = [.. loop.Guards.Select(guard => guard.Start)],
            Sent = Convert.ToBase64String([
                .. runs.SelectMany(run => IndexBytes.Pack(run.Symbols.Span, run.Constellation.Order)),
            ]),
            Known = Convert.ToBase64String(MemoryMarshal.AsBytes(known.AsSpan())),
        };
        return reference with { Checksum = reference.Sum() };
    }

    /// <summary>The recovery that the waveform was made for.</summary>
    public RecoveryChoice Recovery(int? windowSymbols = null, int? pilotSpacing = null) =>
        new(
            HasPilots == true ? PilotRecovery.Kind
                : SearchesBlocks == true ? BlockPhaseSearch.Kind
                : BlindPhaseSearch.Kind,
            new()
            {
                TestPhases = TestPhases,
                WindowSymbols = windowSymbols ?? WindowSymbols,
                PilotSpacing = pilotSpacing ?? PilotSpacing,
            }
        );

    /// <summary>Null if the symbols are no longer those that were exported.</summary>
    public (Frame[] Runs, SymbolLoop Loop)? Unpack()
    {
        if (Checksum != Sum())
        {
            return null;
        }

        var constellation = new Constellation(Points, Labels, Probabilities);
        ushort[] sent = IndexBytes.Unpack(Convert.FromBase64String(Sent), constellation.Order);
        Frame[] runs = [.. sent.Chunk(RunSymbols).Select(symbols => new Frame(constellation, symbols))];
        ReadOnlySpan<float> known = MemoryMarshal.Cast<byte, float>(Convert.FromBase64String(Known));
        Frame[] onLine = [.. runs.Select(Recovery().Create().OnLine)];
        int lineSymbols = onLine[0].Symbols.Length;
        int length = (runs.Length * lineSymbols) + (known.Length / 2);
        var loop = new SymbolLoop(
            new float[length],
            new float[length],
            [.. RunStarts.Select(start => new SymbolRange(start, lineSymbols))],
            [.. GuardStarts.Select(start => new SymbolRange(start, UploadPlan.GuardSymbols))]
        );
        foreach ((Frame run, int start) in onLine.Zip(RunStarts))
        {
            (float[] i, float[] q) = run.Modulate();
            i.CopyTo(loop.I, start);
            q.CopyTo(loop.Q, start);
        }

        foreach ((int index, int place) in Outside(loop.Frames, length).Index())
        {
            (loop.I[place], loop.Q[place]) = (known[2 * index], known[(2 * index) + 1]);
        }

        return (runs, loop);
    }

    private static IEnumerable<int> Outside(IReadOnlyList<SymbolRange> frames, int length) =>
        frames
            .Select(frame => frame.End)
            .Prepend(0)
            .Zip(frames.Select(frame => frame.Start).Append(length))
            .SelectMany(gap => Enumerable.Range(gap.First, gap.Second - gap.First));

    private string Sum()
    {
        double[] numbers =
        [
            Points.Length,
            .. Points.Select(value => value + 0.0),
            Labels?.Length ?? 0,
            .. Labels ?? [],
            RunSymbols,
            RunStarts.Length,
            .. RunStarts,
            .. GuardStarts,
            .. Probabilities ?? [],
            .. HasPilots == true ? [PilotSpacing] : Array.Empty<double>(),
        ];
        byte[] text = System.Text.Encoding.UTF8.GetBytes($"{Sent} {Known}");
        return Convert.ToHexStringLower(SHA256.HashData([.. MemoryMarshal.AsBytes(numbers.AsSpan()), .. text]), 0, 16);
    }
}
