using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>A frame as it went on the line, and its samples as they were before carrier recovery.</summary>
/// <param name="OnLine">With any pilots.</param>
/// <param name="LostMean">What the points lacked of their mean when they arrived.</param>
internal sealed record Arrival(Frame OnLine, float[] I, float[] Q, Complex LostMean = default)
{
    private const int MostSymbols = 1 << 24;

    public int Length => I.Length;

    public PointSet Samples => new(I, Q);

    /// <summary>With samples of its own, since carrier recovery goes on to overwrite those given.</summary>
    public static Arrival CopyOf(Frame onLine, ReceivedFrame samples) =>
        new(onLine, [.. samples.I], [.. samples.Q], samples.LostMean);

    /// <summary>A channel that shows nothing of its inside is taken to have no carrier recovery.</summary>
    public static Arrival Of(Frame sent, ReceivedFrame received) =>
        received.Arrival ?? new(sent, received.I, received.Q);

    public static Arrival Read(BinaryReader reader)
    {
        Constellation points = reader.ReadConstellation();
        int length = reader.ReadCount(MostSymbols);
        T[] Values<T>()
            where T : unmanaged
        {
            var values = new T[length];
            reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }

        var frame = new Frame(points, Values<ushort>())
        {
            Offsets = reader.ReadBoolean() ? (Values<float>(), Values<float>()) : null,
            Predistortion = reader.ReadPredistortion(),
        };
        return new(frame, Values<float>(), Values<float>(), new Complex(reader.ReadDouble(), reader.ReadDouble()));
    }

    /// <summary>What would have arrived through a perfect link, in new arrays.</summary>
    public (float[] I, float[] Q) Sent()
    {
        (float[] i, float[] q) = OnLine.Modulate();
        TensorPrimitives.Subtract(i, (float)LostMean.Real, i);
        TensorPrimitives.Subtract(q, (float)LostMean.Imaginary, q);
        return (i, q);
    }

    /// <summary>The samples without the carrier's phase, as what was sent shows it, in new arrays.</summary>
    public ReceivedFrame RoughlyTurnedBack()
    {
        (float[] i, float[] q) = Sent();
        return KnownPhase.TurnedBack(Samples, KnownPhase.EstimateRad(Samples, new PointSet(i, q)));
    }

    /// <summary>Whether this sample is a pilot, and not one of the constellation's points.</summary>
    public bool IsPilot(int sample) => OnLine.Offsets is var (i, q) && (i[sample] != 0 || q[sample] != 0);

    public void Write(BinaryWriter writer)
    {
        void Values<T>(ReadOnlySpan<T> values)
            where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(values));

        writer.WriteConstellation(OnLine.Constellation);
        writer.Write(Length);
        Values(OnLine.Symbols.Span);
        writer.Write(OnLine.Offsets is not null);
        if (OnLine.Offsets is var (i, q))
        {
            Values<float>(i);
            Values<float>(q);
        }

        writer.WritePredistortion(OnLine.Predistortion);
        Values<float>(I);
        Values<float>(Q);
        writer.WriteDoubles([LostMean.Real, LostMean.Imaginary]);
    }
}
