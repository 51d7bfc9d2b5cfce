using System.Buffers;
using System.Numerics.Tensors;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

internal sealed record BpsSettings : RecoverySettings
{
    [Setting("snr_db", "Es/N0 in dB.", Min = -30, Max = 100)]
    public double SnrDb { get; init; } = 17;

    [Setting("linewidth_hz", "The linewidths of both lasers added together, in Hz.", Min = 0, Max = 1e9)]
    public double LinewidthHz { get; init; } = 100e3;

    [Setting("symbol_rate_baud", "Symbols a second.", Min = 1e6, Max = 1e12)]
    public double SymbolRateBaud { get; init; } = 32e9;
}

/// <summary>
/// z = x·exp(jφ) + n, then carrier recovery. φ starts anywhere and walks with step variance 2π·Δν/R_s.
/// </summary>
/// <param name="recovery">Null for the blind phase search.</param>
internal sealed class BpsChannel(BpsSettings ownSettings, RecoveryKind? recovery = null)
    : SimulatedChannel<BpsSettings>(RecoverySettings.Table, ownSettings)
{
    private const int StepsAtOnce = 256;

    private readonly RecoveryKind _recovery = recovery ?? BlindPhaseSearch.Kind;

    public static ChannelKind Kind { get; } =
        ChannelKind.Of(
            RecoverySettings.Table,
            "Laser phase noise and carrier recovery. "
                + "A bench takes its window, test phases and pilot spacing from here.",
            new BpsSettings(),
            (settings, context) => new BpsChannel(settings, context.Recovery) { Polarisations = context.Polarisations },
            settings => FormattableString.Invariant($"BPS at {settings.SnrDb} dB")
        ) with
        {
            HasCarrier = true,
        };

    /// <summary>Fills the span with the unwrapped Wiener phase.</summary>
    public static void DrawPhase(BpsSettings settings, ulong seed, Span<float> phaseRad)
    {
        // The generator makes two halves of equal length, so an odd length takes its last step apart.
        var random = new SeededRandom(seed);
        float stepRad = (float)Math.Sqrt(Math.Tau * settings.LinewidthHz / settings.SymbolRateBaud);
        int half = phaseRad.Length / 2;
        phaseRad[^1] = stepRad * (float)random.NextGaussian();
        GaussianNoise.Fill(random.NextUInt64(), stepRad, phaseRad[..half], phaseRad.Slice(half, half));
        double phase = Math.Tau * random.NextDouble();

        // The sum is in double precision. Converting one step at a time would take longer than adding it.
        Span<double> buffer = stackalloc double[StepsAtOnce];
        for (int start = 0; start < phaseRad.Length; start += StepsAtOnce)
        {
            Span<float> steps = phaseRad.Slice(start, Math.Min(StepsAtOnce, phaseRad.Length - start));
            Span<double> sums = buffer[..steps.Length];
            TensorPrimitives.ConvertChecked<float, double>(steps, sums);
            foreach (ref double sum in sums)
            {
                sum = phase += sum;
            }

            TensorPrimitives.ConvertChecked<double, float>(sums, steps);
        }
    }

    protected override ReceivedFrame Propagate(BpsSettings settings, ChannelQuery query, Frame frame, ulong noiseSeed)
    {
        ICarrierRecovery receiver = _recovery.Create(settings);
        Frame onLine = receiver.OnLine(frame);
        (float[] i, float[] q) = onLine.Modulate();
        float[] rented = ArrayPool<float>.Shared.Rent(i.Length);
        Span<float> phaseRad = rented.AsSpan(0, i.Length);
        DrawPhase(settings, SeededRandom.Derive(noiseSeed, 0), phaseRad);
        Rotation.Apply(phaseRad, 1 / MathF.Tau, i, q);
        AddNoise(SeededRandom.Derive(noiseSeed, 1), settings.SnrDb, i, q);
        Arrival? arrival = query.KeepsArrivals ? Arrival.CopyOf(onLine, new(i, q)) : null;
        ReceivedFrame received = receiver.RecoverInPlace(frame, i, q, query.IsTest, phaseRad);
        ArrayPool<float>.Shared.Return(rented);
        return received with { Arrival = arrival };
    }
}
