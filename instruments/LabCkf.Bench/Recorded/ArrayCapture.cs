using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>A capture that a script saved as .npy, .npz or .mat: each long vector, column or half of a complex array is a channel.</summary>
internal static class ArrayCapture
{
    private const int LeastSamples = 1024;

    private static readonly string[] RateNames = ["sampleratehz", "samplerate", "fs"];

    public static IReadOnlyList<SavedTrace> Read(Stream stream, string fileName)
    {
        using var file = ArrayFile.Open(stream, fileName, ArrayLimits.Default);
        double? intervalSeconds =
            file.Entries.FirstOrDefault(entry =>
                entry is { Length: 1, Kind: ArrayKind.Real or ArrayKind.Integer }
                && RateNames.Contains(Spelling.Plain(entry.Name))
            )
                is { } rate
            && 1 / file.Read(rate).Real[0] is > 0 and < 1 and double stated
                ? stated
                : null;
        var channels = new List<(string Name, double[] Values)>();
        foreach (
            ArrayEntry entry in file.Entries.Where(entry =>
                entry.Kind != ArrayKind.Text
                && entry.Length >= LeastSamples
                && (entry.Sizes is [_] || (entry.Sizes is [_, _] && entry.Sizes.Min() <= 5))
            )
        )
        {
            NumericArray array =
                entry.Sizes is [var rows, var columns] && rows > columns
                    ? file.Read(entry).Transposed()
                    : file.Read(entry);
            int samples = (int)entry.Sizes.Max();
            for (int start = 0; start < array.Length; start += samples)
            {
                string name =
                    $"{Path.GetFileName(fileName)}, {Spelling.Printable(entry.Name)}{(samples == array.Length ? "" : $" {(start / samples) + 1}")}";
                Range range = start..(start + samples);
                channels.AddRange(
                    array.Imaginary is { } imaginary
                        ? [($"{name} real", array.Real[range]), ($"{name} imaginary", imaginary[range])]
                        : [(name, array.Real[range])]
                );
            }
        }

        var kinds = channels.ToLookup(channel => TimeAxis.IsAxis(channel.Values, []));
        intervalSeconds ??= kinds[true]
            .Where(axis => !TimeAxis.IsCount(axis.Values))
            .Select(axis => TimeAxis.Of(axis.Values).Step)
            .FirstOrDefault();
        return kinds[false].Any()
            ?
            [
                .. kinds[false]
                    .Select(channel => new SavedTrace(
                        channel.Name,
                        [Array.ConvertAll(channel.Values, value => (float)value)],
                        intervalSeconds
                    )),
            ]
            : throw new BadInputException(
                $"{fileName} holds no capture, but {ArrayFile.Describe(file.Entries)}. Save each channel as a vector or a column."
            );
    }
}
