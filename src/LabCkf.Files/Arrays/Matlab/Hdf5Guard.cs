using System.IO.Compression;
using System.Runtime.CompilerServices;
using PureHDF.Filters;

namespace LabCkf.Files;

/// <summary>
/// PureHDF trusts its file. This stops it when a damaged one sends it round a loop, down the stack, after too much
/// memory or to another file.
/// </summary>
/// <remarks>
/// A damaged length can still make PureHDF reserve up to 2 GiB. At most 1 MiB is read into it before the refusal.
/// </remarks>
internal sealed class Hdf5Guard
{
    private const long SpareBytes = 1 << 26;
    private const int SpareReads = 1 << 20;

    private readonly string _fileName;
    private long _allocationLimit;
    private long _readsLeft;
    private bool _readingValues;
    private int _lastSingleBytes;

    static Hdf5Guard() => H5Filter.Register(new BoundedInflate());

    public Hdf5Guard(Stream file, string fileName) => (Stream, _fileName) = (new WatchedStream(file, Watch), fileName);

    public Stream Stream { get; }

    /// <param name="expectedBytes">The size of the values to be read.</param>
    public T Run<T>(long expectedBytes, Func<T> read)
    {
        _allocationLimit = GC.GetAllocatedBytesForCurrentThread() + SpareBytes + (16 * expectedBytes);
        _readsLeft = SpareReads + (expectedBytes / 16);
        _readingValues = expectedBytes > 0;
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InvalidDataException or IOException or BadInputException))
        {
            // PureHDF reports a fault in the file as a bare Exception, or as whatever the fault trips over.
            throw new InvalidDataException(
                $"its HDF5 cannot be read ({error.GetBaseException().Message.TrimEnd('.')})",
                error
            );
        }
    }

    private void Watch(ReadOnlySpan<byte> block)
    {
        if (
            --_readsLeft < 0
            || !RuntimeHelpers.TryEnsureSufficientExecutionStack()
            || GC.GetAllocatedBytesForCurrentThread() > _allocationLimit
        )
        {
            throw new BadInputException(
                $"{_fileName} has an index that is damaged or far too large. "
                    + "Save the arrays that you need in a file of their own."
            );
        }

        // PureHDF opens any path that a file names, a network share included, and has no switch for it. But first it
        // reads, a byte at a time, a link's version (1), flags (8: it has a type) and type (64: external); or, for
        // values stored elsewhere, the heap of their paths.
        _lastSingleBytes = block is [byte single] ? (_lastSingleBytes << 8) | single : 0;
        if ((_lastSingleBytes & 0xFF_08_FF) == 0x01_08_40 || (_readingValues && block.SequenceEqual("HEAP"u8)))
        {
            throw new BadInputException(
                $"{_fileName} refers to another file, which is never opened. "
                    + "Save the arrays themselves, as MATLAB does."
            );
        }
    }

    /// <summary>Stands in for PureHDF's filter, which unpacks without a limit.</summary>
    private sealed class BoundedInflate : IH5Filter
    {
        private const int ChecksumBytes = 4;

        public ushort FilterId => DeflateFilter.Id;

        public string Name => "deflate";

        public Memory<byte> Filter(FilterInfo info)
        {
            if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
            {
                return new DeflateFilter().Filter(info);
            }

            using var unpacked = new ZLibStream(new MemoryStream(info.Buffer.ToArray()), CompressionMode.Decompress);
            byte[] chunk = new byte[info.ChunkSize + ChecksumBytes + 1];
            int count = unpacked.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false);
            return count >= info.ChunkSize && count < chunk.Length
                ? chunk.AsMemory(0, count)
                : throw new InvalidDataException("a chunk does not unpack to its stated size");
        }

        public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
            new DeflateFilter().GetParameters(chunkDimensions, typeSize, options);
    }
}
