using LabCkf.Numerics;

namespace LabCkf;

internal static class SymbolSequences
{
    /// <summary>Each point as nearly equally often as the length allows, shuffled. For training.</summary>
    public static ushort[] Balanced(int order, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        ushort[] symbols = new ushort[length];
        int first = random.Next(order);
        for (int n = 0; n < length; n++)
        {
            symbols[n] = (ushort)((first + n) % order);
        }

        random.Shuffle<ushort>(symbols);
        return symbols;
    }

    /// <summary>Independent and uniform, as data would be. For tests.</summary>
    public static ushort[] Uniform(int order, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        ushort[] symbols = new ushort[length];
        for (int n = 0; n < length; n++)
        {
            symbols[n] = (ushort)random.Next(order);
        }

        return symbols;
    }
}
