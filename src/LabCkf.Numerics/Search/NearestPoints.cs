using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>Finds the exact distance from any place to an alphabet, at a cost that does not grow with it.</summary>
/// <remarks>
/// Square cells cover the alphabet. Each lists the points that can be nearest to some place in it, which mostly fit one
/// vector. Cells are filled a patch at a time, when one of them is first needed.
/// </remarks>
internal sealed class NearestPoints<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>No coordinate of a place may be larger.</summary>
    public const float Reach = 1e9f;

    // Pads a list to whole vectors.
    private const float FarAway = 1e18f;

    // How far the cells reach each way, in RMS radii. A place beyond them meets every point.
    private const float Extent = 3;

    // Larger cells often list more than eight points, and smaller ones take longer to fill.
    private const float CellSpacings = 0.9f;
    private const int CellsAcrossPatch = 4;
    private const int Batch = 64;
    private const int PointsPerMask = 64;

    private readonly float _cellSide;
    private readonly float _cellsPerUnit;
    private readonly int _cellsAcross;

    // Row by row, and then one for all the rest of the plane.
    private readonly PointList[] _cells;
    private readonly RentedFloats _batch = new(Batch * (3 + T.Count));
    private RentedFloats _lists;
    private int _used;

    public NearestPoints(PointSet alphabet)
    {
        float energy = TensorPrimitives.SumOfSquares(alphabet.I) + TensorPrimitives.SumOfSquares(alphabet.Q);
        RmsRadius = Math.Max(1e-6f, MathF.Sqrt(energy / alphabet.Length));
        Spacing = RmsRadius * MathF.Sqrt(6f / alphabet.Length);
        _cellSide = Spacing * CellSpacings;
        _cellsPerUnit = 1 / _cellSide;
        int patchesAcross = (int)MathF.Ceiling(2 * Extent * RmsRadius / (CellsAcrossPatch * _cellSide));
        _cellsAcross = CellsAcrossPatch * patchesAcross;
        _cells = ArrayPool<PointList>.Shared.Rent(Outside + 1);
        Array.Clear(_cells, 0, Outside);
        _lists = new RentedFloats(8 * T.Count * (alphabet.Length + T.Count));
        for (int point = 0; point < alphabet.Length; point++)
        {
            Put(ref _lists[0], point, alphabet.I[point], alphabet.Q[point]);
        }

        _cells[Outside] = EndList(alphabet.Length);
    }

    public float RmsRadius { get; }

    /// <summary>Between neighbours, if the points filled a square evenly.</summary>
    public float Spacing { get; }

    private int Outside => _cellsAcross * _cellsAcross;

    /// <summary>The squared distance from each place, times a complex factor, to the nearest point.</summary>
    /// <param name="places">A whole number of vectors.</param>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void SquaredDistances(PointSet places, (float I, float Q) factor, Span<float> distances)
    {
        for (int start = 0; start < places.Length; start += Batch)
        {
            int count = Math.Min(Batch, places.Length - start);
            Locate(places.Slice(start, count), factor.I, factor.Q);
            for (int done = MeetListed(0, count); done < count; done = MeetListed(done, count))
            {
                FillPatchOf(BitConverter.SingleToInt32Bits(_batch[(2 * Batch) + done]));
            }

            LeastOfEach(ref _batch[3 * Batch], distances.Slice(start, count));
        }
    }

    public void Dispose()
    {
        ArrayPool<PointList>.Shared.Return(_cells);
        _batch.Dispose();
        _lists.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SquaredLength(T i, T q) => T.MultiplyAdd(i, i, q * q);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SquaredDistances(T i, T q, ref float lists, nint at) =>
        SquaredLength(i - T.Load(in lists, at), q - T.Load(in lists, at + T.Count));

    /// <summary>Takes the least lane of each of a row of vectors, which it overwrites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void LeastOfEach(ref float vectors, Span<float> least)
    {
        // Four lanes are folded at a time, and then two if that many are left.
        nint length = least.Length * T.Count;
        for (int lanes = T.Count; lanes >= 4; lanes /= 4)
        {
            length /= 4;
            ref float folded = ref lanes == 4 ? ref least[0] : ref vectors;
            for (nint at = 0; at < length; at += T.Count)
            {
                ref float four = ref Unsafe.Add(ref vectors, 4 * at);
                T low = T.MinOfPairs(T.Load(in four, 0), T.Load(in four, T.Count));
                T high = T.MinOfPairs(T.Load(in four, 2 * T.Count), T.Load(in four, 3 * T.Count));
                T.Store(T.MinOfPairs(low, high), ref folded, at);
            }
        }

        for (nint at = 0; length > least.Length && at < least.Length; at += T.Count)
        {
            T.Store(T.MinOfPairs(T.Load(in vectors, 2 * at), T.Load(in vectors, (2 * at) + T.Count)), ref least[0], at);
        }
    }

    // A list is a vector of I, a vector of Q, and so on in turn.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref float Slot(ref float list, nint index) => ref Unsafe.Add(ref list, index + (index & -T.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(ref float list, int index, float i, float q)
    {
        ref float slot = ref Slot(ref list, index);
        if ((index & (T.Count - 1)) == 0)
        {
            T.Store(T.Create(FarAway), ref slot, 0);
            T.Store(T.Create(FarAway), ref slot, T.Count);
        }

        slot = i;
        Unsafe.Add(ref slot, T.Count) = q;
    }

    /// <summary>Leaves the places' I, Q and cells at the start of the batch.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Locate(PointSet places, float factorI, float factorQ)
    {
        ref float batch = ref _batch[0];
        T cellsPerUnit = T.Create(_cellsPerUnit);
        T middle = T.Create((_cellsAcross - 1) / 2f);
        T edge = T.Create(_cellSide * ((_cellsAcross / 2) - 0.01f));
        T across = T.Create(_cellsAcross);
        T outside = T.Create(Outside);
        (T real, T imaginary) = (T.Create(factorI), T.Create(factorQ));
        ref readonly float placesI = ref places.I[0];
        ref readonly float placesQ = ref places.Q[0];
        for (nint n = 0, count = places.Length; n < count; n += T.Count)
        {
            T placeI = T.Load(in placesI, n);
            T placeQ = T.Load(in placesQ, n);
            T i = (placeI * real) - (placeQ * imaginary);
            T q = T.MultiplyAdd(placeI, imaginary, placeQ * real);
            T column = T.Round(T.MultiplyAdd(i, cellsPerUnit, middle));
            T row = T.Round(T.MultiplyAdd(q, cellsPerUnit, middle));
            T isInside = T.LessThan(T.Max(T.Abs(i), T.Abs(q)), edge);
            T cell = T.Select(isInside, T.MultiplyAdd(row, across, column), outside);
            T.Store(i, ref batch, n);
            T.Store(q, ref batch, Batch + n);
            T.Store(LaneMath.IndexBits(cell), ref batch, (2 * Batch) + n);
        }
    }

    /// <summary>Gives each place a vector whose least lane is its squared distance.</summary>
    /// <returns>How far it came before a cell that is not filled.</returns>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private int MeetListed(nint first, nint count)
    {
        ref float lists = ref _lists[0];
        ref PointList cells = ref MemoryMarshal.GetArrayDataReference(_cells);
        ref float batch = ref _batch[0];
        ref float vectors = ref _batch[3 * Batch];
        for (nint n = first; n < count; n++)
        {
            ref float place = ref Unsafe.Add(ref batch, n);
            uint cell = Unsafe.As<float, uint>(ref Unsafe.Add(ref place, 2 * Batch));
            ref PointList list = ref Unsafe.Add(ref cells, cell);
            T i = T.Create(place);
            T q = T.Create(Unsafe.Add(ref place, Batch));
            T least = SquaredDistances(i, q, ref lists, list.Start);
            if (list.Length != 2 * T.Count)
            {
                if (list.Length == 0)
                {
                    return (int)n;
                }

                for (nint at = list.Start + (2 * T.Count); at < list.Start + list.Length; at += 2 * T.Count)
                {
                    least = T.Min(least, SquaredDistances(i, q, ref lists, at));
                }
            }

            T.Store(least, ref vectors, n * T.Count);
        }

        return (int)count;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FillPatchOf(int cell)
    {
        (int row, int column) = Math.DivRem(cell, _cellsAcross);
        (int patchRow, int patchColumn) = (row / CellsAcrossPatch, column / CellsAcrossPatch);
        PointList patch = NearSquare(_cells[Outside], patchColumn, patchRow, CellsAcrossPatch * _cellSide);
        for (int n = 0; n < CellsAcrossPatch * CellsAcrossPatch; n++)
        {
            row = (CellsAcrossPatch * patchRow) + (n / CellsAcrossPatch);
            column = (CellsAcrossPatch * patchColumn) + (n % CellsAcrossPatch);
            _cells[(row * _cellsAcross) + column] = NearSquare(patch, column, row, _cellSide);
        }
    }

    /// <summary>Lists the points that the one nearest to a square's centre does not beat all over the square.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private PointList NearSquare(PointList among, int column, int row, float side)
    {
        Reserve(among.Length);
        float corner = -_cellSide * (_cellsAcross / 2);
        T centreI = T.Create(corner + ((column + 0.5f) * side));
        T centreQ = T.Create(corner + ((row + 0.5f) * side));
        ref float points = ref _lists[among.Start];
        ref float list = ref _lists[_used];
        int nearest = Nearest(ref points, among.Length, centreI, centreQ);
        T nearestI = T.Create(Unsafe.Add(ref points, nearest));
        T nearestQ = T.Create(Unsafe.Add(ref points, nearest + T.Count));
        T least = SquaredLength(centreI - nearestI, centreQ - nearestQ);

        // Spares a little for rounding, and lets the nearest point keep itself.
        T level = T.MultiplyAdd(least, T.Create(1.000001f), T.Create(1e-30f));
        T width = T.Create(1.001f * side);
        int count = 0;
        for (int start = 0; start < among.Length; start += 2 * PointsPerMask)
        {
            ref float some = ref Unsafe.Add(ref points, start);
            int length = Math.Min(2 * PointsPerMask, among.Length - start);
            ulong kept = 0;
            for (nint at = length - (2 * T.Count); at >= 0; at -= 2 * T.Count)
            {
                // The difference of two squared distances is linear, so it is least in a corner.
                T apart = T.Abs(T.Load(in some, at) - nearestI) + T.Abs(T.Load(in some, at + T.Count) - nearestQ);
                T isKept = T.LessThan(
                    SquaredDistances(centreI, centreQ, ref some, at),
                    T.MultiplyAdd(apart, width, level)
                );
                kept = (kept << T.Count) | T.MaskBits(isKept);
            }

            for (; kept != 0; kept &= kept - 1)
            {
                ref float point = ref Slot(ref some, (nint)ulong.TrailingZeroCount(kept));
                Put(ref list, count++, point, Unsafe.Add(ref point, T.Count));
            }
        }

        return EndList(count);
    }

    /// <summary>Where in a list the I of the nearest point stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Nearest(ref float points, int length, T i, T q)
    {
        // The index rides in the distance's lowest bits. A point that is only almost the nearest serves as well.
        uint indexMask = uint.MaxValue >> int.LeadingZeroCount(length - 1);
        T least = T.Create(float.MaxValue);
        T indices = T.CountingBits(0);
        for (nint at = 0; at < length; at += 2 * T.Count)
        {
            T distance = SquaredDistances(i, q, ref points, at) + T.Create(1e-30f);
            least = T.Min(least, (distance & T.CreateBits(~indexMask)) | indices);
            indices = T.AddBits(indices, T.CreateBits(2 * (uint)T.Count));
        }

        return (int)(BitConverter.SingleToUInt32Bits(LaneMath.Least(least)) & indexMask);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private PointList EndList(int count)
    {
        var list = new PointList(_used, 2 * LaneSpans.WholeVectors<T>(count));
        _used += list.Length;
        return list;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int length)
    {
        if (_used + length > _lists.Length)
        {
            var larger = new RentedFloats(2 * _lists.Length);
            _lists.Span[.._used].CopyTo(larger.Span);
            _lists.Dispose();
            _lists = larger;
        }
    }
}

/// <summary>Where a list of points stands, in floats. A length of zero means that it is not made yet.</summary>
internal readonly record struct PointList(int Start, int Length);
