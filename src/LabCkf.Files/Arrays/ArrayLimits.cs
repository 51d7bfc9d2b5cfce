namespace LabCkf.Files;

/// <summary>How much may be read from one file.</summary>
/// <param name="MaxValues">
/// Over all the arrays that are read, not those that are only listed. A complex value counts twice.
/// </param>
/// <param name="MaxTextBytes">The size of a text file, which is read whole.</param>
internal sealed record ArrayLimits(int MaxValues, int MaxTextBytes)
{
    public const int MaxArrays = 4096;
    public const int MaxAxes = 32;

    /// <summary>The arrays in one cell array or struct array.</summary>
    public const int MaxElements = 4 * MaxArrays;

    /// <summary>Structs within structs.</summary>
    public const int MaxDepth = 8;

    /// <summary>
    /// The compressed structs of a MAT-file, unpacked. They are passed over, not held, to list their fields and again
    /// to read one.
    /// </summary>
    public const long MaxStructBytes = 1L << 29;

    public static ArrayLimits Default { get; } = new(1 << 25, 1 << 27);
}
