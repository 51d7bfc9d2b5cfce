using LabCkf.Numerics;

namespace LabCkf;

internal static class SymbolSequences
{
    /// <summary>Each point as nearly equally often as the length allows, shuffled. For training.</summary>
    public static byte[] Balanced(int order, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        byte[] symbols = new byte[length];
        int first = random.Next(order);
        for (int n = 0; n < length; n++)
        {
            symbols[n] = (byte)((first + n) % order);
        }

        random.Shuffle<byte>(symbols);
        return symbols;
    }

    /// <summary>Independent and uniform, as data would be. For tests.</summary>
    public static byte[] Uniform(int order, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        byte[] symbols = new byte[length];
        for (int n = 0; n < length; n++)
        {
            symbols[n] = (byte)random.Next(order);
        }

        return symbols;
    }
}
