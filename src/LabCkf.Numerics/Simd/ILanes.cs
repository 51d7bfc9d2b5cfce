namespace LabCkf.Numerics;

/// <summary>A vector of floats, so that a kernel is written once for every vector width.</summary>
/// <remarks>
/// <c>Vector&lt;T&gt;</c> alone stops at 256 bits on processors that have 512. Call a kernel as
/// <c>Lanes512.IsSupported ? Kernel&lt;Lanes512&gt;(…) : Kernel&lt;LanesNative&gt;(…)</c>, and mark it NoInlining:
/// inlined into its caller, it exhausts the JIT's budget and these operators become calls.
/// </remarks>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T Create(float value);

    /// <summary>Unchecked: the caller answers for the bounds.</summary>
    static abstract T Load(ref readonly float source, nint offset);

    /// <summary>Unchecked: the caller answers for the bounds.</summary>
    static abstract void Store(T value, ref float destination, nint offset);

    /// <summary>a·b + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T addend);

    /// <summary>sum ← a·b + sum. With <see cref="MultiplyAdd"/> the JIT may copy a running sum at each step.</summary>
    static abstract void AddProduct(ref T sum, T a, T b);

    /// <summary>The result for NaN depends on the processor.</summary>
    static abstract T Min(T a, T b);

    /// <summary>The result for NaN depends on the processor.</summary>
    static abstract T Max(T a, T b);

    /// <summary>The lesser of each two neighbouring lanes: those of a, and then those of b.</summary>
    static abstract T MinOfPairs(T a, T b);

    static abstract T Sqrt(T a);

    static abstract T Abs(T a);

    static abstract T Round(T a);

    /// <summary>A mask for <see cref="Select"/> or the bitwise operators.</summary>
    static abstract T LessThan(T a, T b);

    static abstract T Select(T mask, T whenSet, T otherwise);

    /// <summary>Bit n is set if lane n of the mask is.</summary>
    static abstract uint MaskBits(T mask);

    static abstract float Sum(T a);

    /// <summary>The first lane.</summary>
    static abstract float ToScalar(T a);

    /// <summary>This and the members below treat each lane as a 32-bit integer.</summary>
    static abstract T CreateBits(uint bits);

    static abstract T CountingBits(uint first);

    static abstract T AddBits(T a, T b);

    static abstract T ShiftLeft(T a, int count);

    static abstract T ShiftRight(T a, int count);

    static abstract T FromInt32Bits(T a);

    /// <summary>Lane n of the result is a's lane indices[n], which must be under <see cref="Count"/>.</summary>
    static abstract T Shuffle(T a, T indices);
}
