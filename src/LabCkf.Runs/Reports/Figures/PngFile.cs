using System.Buffers.Binary;
using System.IO.Hashing;
using SkiaSharp;

namespace LabCkf.Runs;

/// <summary>A PNG that states its resolution, which journals check and Skia leaves out.</summary>
internal static class PngFile
{
    // The signature and the IHDR chunk.
    private const int HeadBytes = 33;

    public static byte[] Encode(SKPixmap pixels, double widthMillimetres)
    {
        // Filters suit photographs. Flat colours pack smaller without.
        using SKData encoded = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 7))
            ?? throw new InvalidOperationException("The PNG could not be encoded.");
        byte[] perMetre = BigEndian((uint)Math.Round(1000 * pixels.Width / widthMillimetres));
        byte[] chunk = [.. "pHYs"u8, .. perMetre, .. perMetre, 1];
        return
        [
            .. encoded.Span[..HeadBytes],
            .. BigEndian((uint)chunk.Length - 4),
            .. chunk,
            .. BigEndian(Crc32.HashToUInt32(chunk)),
            .. encoded.Span[HeadBytes..],
        ];
    }

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
