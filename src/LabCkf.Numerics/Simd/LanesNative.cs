using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LabCkf.Numerics;

/// <summary>The runtime's own width: eight lanes on AVX2, four on SSE and Arm.</summary>
internal readonly struct LanesNative : ILanes<LanesNative>
{
    private readonly Vector<float> _lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LanesNative(Vector<float> lanes) => _lanes = lanes;

    public static int Count => Vector<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator +(LanesNative a, LanesNative b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator -(LanesNative a, LanesNative b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator *(LanesNative a, LanesNative b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator /(LanesNative a, LanesNative b) => new(a._lanes / b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator -(LanesNative a) => new(-a._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator &(LanesNative a, LanesNative b) => new(a._lanes & b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator |(LanesNative a, LanesNative b) => new(a._lanes | b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative operator ^(LanesNative a, LanesNative b) => new(a._lanes ^ b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Create(float value) => new(Vector.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Load(ref readonly float source, nint offset) =>
        new(Vector.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(LanesNative value, ref float destination, nint offset) =>
        value._lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative MultiplyAdd(LanesNative a, LanesNative b, LanesNative addend) =>
        new(Vector.MultiplyAddEstimate(a._lanes, b._lanes, addend._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProduct(ref LanesNative sum, LanesNative a, LanesNative b) =>
        Unsafe.AsRef(in sum._lanes) = Vector.MultiplyAddEstimate(a._lanes, b._lanes, sum._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Min(LanesNative a, LanesNative b) => new(Vector.MinNative(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Max(LanesNative a, LanesNative b) => new(Vector.MaxNative(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative MinOfPairs(LanesNative a, LanesNative b)
    {
        // Narrowing is slow on AVX2, which has no instruction for it.
        if (Avx2.IsSupported && Count == Vector256<float>.Count)
        {
            (Vector256<float> x, Vector256<float> y) = (a._lanes.AsVector256(), b._lanes.AsVector256());
            Vector256<float> byHalves = Avx.Min(Avx.Shuffle(x, y, 0b10_00_10_00), Avx.Shuffle(x, y, 0b11_01_11_01));
            return new(Avx2.Permute4x64(byHalves.AsDouble(), 0b11_01_10_00).AsSingle().AsVector());
        }

        (Vector<ulong> low, Vector<ulong> high) = (a._lanes.As<float, ulong>(), b._lanes.As<float, ulong>());
        Vector<float> even = Vector.Narrow(low, high).As<uint, float>();
        return new(Vector.MinNative(even, Vector.Narrow(low >>> 32, high >>> 32).As<uint, float>()));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Sqrt(LanesNative a) => new(Vector.SquareRoot(a._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Abs(LanesNative a) => new(Vector.Abs(a._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Round(LanesNative a) => new(Vector.Round(a._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative LessThan(LanesNative a, LanesNative b) => new(Vector.LessThan<float>(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Select(LanesNative mask, LanesNative whenSet, LanesNative otherwise) =>
        new(Vector.ConditionalSelect(mask._lanes, whenSet._lanes, otherwise._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint MaskBits(LanesNative mask) =>
        Count == Vector128<float>.Count ? mask._lanes.AsVector128().ExtractMostSignificantBits()
        : Count == Vector256<float>.Count ? mask._lanes.AsVector256().ExtractMostSignificantBits()
        : (uint)mask._lanes.AsVector512().ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float ToScalar(LanesNative a) => a._lanes.ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(LanesNative a) => Vector.Sum(a._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative CreateBits(uint bits) => new(Vector.Create(bits).As<uint, float>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative CountingBits(uint first) => new(Vector.CreateSequence(first, 1u).As<uint, float>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative AddBits(LanesNative a, LanesNative b) =>
        new((a._lanes.As<float, uint>() + b._lanes.As<float, uint>()).As<uint, float>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative ShiftLeft(LanesNative a, int count) =>
        new((a._lanes.As<float, uint>() << count).As<uint, float>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative ShiftRight(LanesNative a, int count) =>
        new((a._lanes.As<float, uint>() >>> count).As<uint, float>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative FromInt32Bits(LanesNative a) => new(Vector.ConvertToSingle(a._lanes.As<float, int>()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanesNative Shuffle(LanesNative a, LanesNative indices) =>
        new(
            Count == Vector128<float>.Count
                ? Vector128.ShuffleNative(a._lanes.AsVector128(), indices._lanes.AsVector128().AsInt32()).AsVector()
            : Count == Vector256<float>.Count
                ? Vector256.ShuffleNative(a._lanes.AsVector256(), indices._lanes.AsVector256().AsInt32()).AsVector()
            : Vector512.ShuffleNative(a._lanes.AsVector512(), indices._lanes.AsVector512().AsInt32()).AsVector()
        );
}
