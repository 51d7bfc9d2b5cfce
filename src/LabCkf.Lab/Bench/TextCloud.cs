using System.Numerics;

namespace LabCkf.Wiring;

/// <summary>Draws symbols of unit power in plain ASCII, which every console shows.</summary>
internal static class TextCloud
{
    /// <summary>A character is about twice as high as it is wide.</summary>
    public const int Columns = 41,
        Rows = 21;

    /// <summary>A row is then half the spacing of 64-QAM, so that its points fall on every other one.</summary>
    private const double UnitsPerRow = 0.1543;

    private const string Shades = " .:*#";

    /// <summary>A "+" marks the origin.</summary>
    public static IEnumerable<string> Draw(IEnumerable<Complex> symbols)
    {
        int[][] counts = [.. Enumerable.Range(0, Rows).Select(_ => new int[Columns])];
        foreach (Complex symbol in symbols)
        {
            double row = Math.Round((Rows / 2) - (symbol.Imaginary / UnitsPerRow));
            double column = Math.Round((Columns / 2) + (2 * symbol.Real / UnitsPerRow));
            if (row is >= 0 and < Rows && column is >= 0 and < Columns)
            {
                counts[(int)row][(int)column]++;
            }
        }

        double most = Math.Max(1, counts.Max(row => row.Max()));
        char Shade(int count) => Shades[(int)Math.Round((Shades.Length - 1) * count / most)];
        char[][] picture = [.. counts.Select(row => row.Select(Shade).ToArray())];
        picture[Rows / 2][Columns / 2] = '+';
        return picture.Select(row => new string(row));
    }
}
