using System.Text.RegularExpressions;
using LabCkf.Files;
using PureHDF;
using PureHDF.VOL.Native;

namespace LabCkf.Bench;

/// <summary>
/// An Infiniium .h5 file: under /Waveforms, a group for each channel with a dataset for each segment.
/// </summary>
internal static partial class KeysightH5File
{
    private const int PeakDetectType = 2;

    // Deflate cannot do better, so a larger claim is refused before memory is set aside for it.
    private const int BestCompression = 1032;

    public static bool Recognises(ReadOnlySpan<byte> start) => start is [0x89, (byte)'H', (byte)'D', (byte)'F', ..];

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        var guard = new Hdf5Guard(file, fileName);
        try
        {
            Channel[] channels = guard.Run(0, () => ListChannels(H5File.Open(guard.Stream, leaveOpen: true), fileName));
            SavedTrace[] traces =
            [
                .. channels.Select(channel => ReadChannel(channel, guard, fileName)).OfType<SavedTrace>(),
            ];
            return traces.Length > 0 ? traces : throw SavedTrace.NoWaveform(fileName);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw SavedTrace.Damaged(fileName, Spelling.Printable(error.Message.TrimEnd('.'), 200));
        }
    }

    private static Channel[] ListChannels(NativeFile root, string fileName)
    {
        if (!root.LinkExists("Waveforms") || root.Get("Waveforms") is not IH5Group waveforms)
        {
            throw new BadInputException(
                $"{fileName} is HDF5, but not a Keysight waveform file. Save the channels with numpy.savez, or as CSV."
            );
        }

        IH5Group[] groups = [.. waveforms.Children().Take(SavedTrace.MostChannels + 1).OfType<IH5Group>()];
        if (groups.Any(group => Number(group, "WaveformType") == PeakDetectType))
        {
            throw SavedTrace.PeakDetected(fileName);
        }

        return groups.Length > SavedTrace.MostChannels
            ? throw SavedTrace.TooLarge(fileName)
            :
            [
                .. groups
                    .Where(IsAgainstTime)
                    .OrderBy(group => InCountingOrder(group.Name), StringComparer.Ordinal)
                    .Select(group => new Channel(
                        group,
                        SavedTrace.RequireInterval(Number(group, "XInc") ?? 0, fileName),
                        Number(group, "YInc") ?? 1,
                        Number(group, "YOrg") ?? 0
                    )),
            ];
    }

    private static SavedTrace? ReadChannel(Channel channel, Hdf5Guard guard, string fileName)
    {
        IH5Dataset[] datasets = guard.Run(0, () =>
            channel.Group.Children().Take(SavedTrace.MostSegments + 1).OfType<IH5Dataset>().ToArray()
        );
        ArrayEntry[] segments =
        [
            .. datasets
                .Where(dataset => dataset.Name.EndsWith("Data", StringComparison.Ordinal))
                .OrderBy(dataset => InCountingOrder(dataset.Name), StringComparer.Ordinal)
                .Select(dataset => guard.Run(0, () => Mat73Reader.Entry(dataset.Name, dataset, guard))),
        ];
        double samples = segments.Sum(segment => segment.Length);
        if (datasets.Length > SavedTrace.MostSegments || samples > SavedTrace.MostSamples)
        {
            throw SavedTrace.TooLarge(fileName);
        }

        if (samples / BestCompression > guard.Stream.Length)
        {
            throw SavedTrace.CutShort(fileName);
        }

        bool isWaveform =
            segments.Length > 0
            && segments.All(each => each is { Kind: ArrayKind.Real or ArrayKind.Integer, Sizes: [> 0] });
        string name = $"{Path.GetFileName(fileName)}, {Spelling.Printable(channel.Group.Name)}";
        return isWaveform ? new SavedTrace(name, [.. segments.Select(channel.Volts)], channel.IntervalSeconds) : null;
    }

    private static bool IsAgainstTime(IH5Group group) =>
        !group.AttributeExists("XUnits")
        || group.Attribute("XUnits")
            is not { Type: { Class: H5DataTypeClass.String, Size: <= 256 }, Space.Rank: 0 } units
        || units.Read<string>() is "" or ['S' or 's', ..];

    private static double? Number(IH5Group group, string name) =>
        !group.AttributeExists(name)
            ? null
            : group.Attribute(name) switch
            {
                { Type: { Class: H5DataTypeClass.FloatingPoint, Size: 8 } } real => real.Read<double>(),
                { Type: { Class: H5DataTypeClass.FloatingPoint, Size: 4 } } real => real.Read<float>(),
                { Type: { Class: H5DataTypeClass.FixedPoint, Size: 4 } } whole => whole.Read<int>(),
                { Type: { Class: H5DataTypeClass.FixedPoint, Size: 8 } } whole => whole.Read<long>(),
                _ => null,
            };

    /// <summary>So that Seg10 comes after Seg9.</summary>
    private static string InCountingOrder(string name) =>
        Digits().Replace(name, digits => digits.Value.PadLeft(10, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    private sealed record Channel(IH5Group Group, double IntervalSeconds, double VoltsPerCode, double VoltsAtZero)
    {
        /// <summary>Floating-point samples are volts already, though the file states a scale for them too.</summary>
        public float[] Volts(ArrayEntry segment)
        {
            (double scale, double offset) = segment.Kind == ArrayKind.Integer ? (VoltsPerCode, VoltsAtZero) : (1, 0);
            return Array.ConvertAll(segment.Load().Real, value => (float)((value * scale) + offset));
        }
    }
}
