using System.Text;

namespace LabCkf.VirtualBench;

/// <summary>The WAVEDESC block, template LECROY_2_3.</summary>
internal static class LeCroyDescriptor
{
    private const int Bytes = 346;

    public static byte[] Write(
        ScopeTrace trace,
        int channel,
        (int Start, int Count) window,
        int bytesPerSample,
        bool bigEndian,
        int gridWord,
        int bits
    )
    {
        byte[] block = new byte[Bytes];
        int wordsPerCode = bytesPerSample == 1 ? 256 : 1;
        Text(0, "WAVEDESC");
        Text(16, "LECROY_2_3");
        Put(32, BitConverter.GetBytes((short)(bytesPerSample - 1)));
        Put(34, BitConverter.GetBytes((short)(bigEndian ? 0 : 1)));
        Put(36, BitConverter.GetBytes(Bytes));
        Put(60, BitConverter.GetBytes(window.Count * bytesPerSample));
        Text(76, "LECROYWM830ZI-A");
        Put(116, BitConverter.GetBytes(window.Count));
        Put(120, BitConverter.GetBytes(trace.Length - VirtualLeCroy.ExtraSamples));
        Put(128, BitConverter.GetBytes(window.Count - 1));
        Put(132, BitConverter.GetBytes(window.Start));
        Put(136, BitConverter.GetBytes(1));
        Put(144, BitConverter.GetBytes(1));
        Put(148, BitConverter.GetBytes(1));
        Put(156, BitConverter.GetBytes((float)(trace.VoltsPerWord * wordsPerCode)));
        Put(160, BitConverter.GetBytes((float)-trace.CentreV));
        Put(164, BitConverter.GetBytes((float)gridWord / wordsPerCode));
        Put(168, BitConverter.GetBytes((float)-gridWord / wordsPerCode));
        Put(172, BitConverter.GetBytes((short)bits));
        Put(176, BitConverter.GetBytes((float)trace.IntervalS));
        Put(180, BitConverter.GetBytes(trace.FirstTimeS));
        Text(196, "V");
        Text(244, "S");
        Put(344, BitConverter.GetBytes((short)(channel - 1)));
        return block;

        void Text(int offset, string text) => Encoding.ASCII.GetBytes(text, block.AsSpan(offset));

        void Put(int offset, byte[] field)
        {
            if (bigEndian == BitConverter.IsLittleEndian)
            {
                Array.Reverse(field);
            }

            field.CopyTo(block, offset);
        }
    }
}
