using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>Pairs a frame's symbols at random, as the X and Y of one time slot of a link without memory.</summary>
/// <remarks>
/// So each symbol meets a neighbour from its own constellation, and a gradient holds what it does to that neighbour.
/// </remarks>
internal sealed class SharedSlots
{
    private readonly int[] _order;

    public SharedSlots(int symbols, ulong seed)
    {
        _order = [.. Enumerable.Range(0, symbols)];
        new SeededRandom(seed).Shuffle<int>(_order);
    }

    /// <summary>Replaces each value by the sum over its slot. An odd symbol out shares a slot with itself.</summary>
    public void Sum(Span<float> values)
    {
        for (int n = 0; n < _order.Length; n += 2)
        {
            int x = _order[n];
            int y = _order[Math.Min(n + 1, _order.Length - 1)];
            values[x] = values[y] = values[x] + values[y];
        }
    }
}
