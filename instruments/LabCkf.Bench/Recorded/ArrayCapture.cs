using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// A capture that a script saved as .npy, .npz or .mat: each long vector, column or half of a complex array is a
/// channel.
/// </summary>
internal static class ArrayCapture
{
    private const int LeastSamples = 1024;
    private const int MostColumns = 5;

    public static IReadOnlyList<SavedTrace> Read(Stream stream, string fileName)
    {
        using var file = ArrayFile.Open(stream, fileName, ArrayLimits.Default);

        // Scripts also keep their channels as a struct array or in cells.
        ArrayEntry[] entries = file.Entries.Any(IsLong)
            ? [.. file.Entries]
            : [.. file.Entries, .. file.Entries.SelectMany(file.Inside)];
        ILookup<bool, Column> columns = entries
            .Where(IsLong)
            .SelectMany(entry => Columns(file, entry))
            .ToLookup(column => column.Values[^1] > column.Values[0] && TimeAxis.NeverFalls(column.Values));
        if (!columns[false].Any())
        {
            throw new BadInputException(
                $"{fileName} holds no capture, but {ArrayFile.Describe(file.Entries)}. "
                    + "Save each channel as a vector or a column."
            );
        }

        double? fromTimes = columns[true].Select(StepSeconds).FirstOrDefault(seconds => seconds is not null);
        return
        [
            .. columns[false]
                .Select(column => new SavedTrace(
                    $"{Path.GetFileName(fileName)}, {column.Name}",
                    [Volts(file, entries, column)],
                    Stated(file, entries.Where(entry => entry.Parent == column.Source.Parent))
                        ?? fromTimes
                        ?? Stated(file, entries)
                )),
        ];
    }

    private static bool IsLong(ArrayEntry entry) =>
        entry is { Kind: not ArrayKind.Text, Length: >= LeastSamples }
        && (entry.Sizes is [_] || (entry.Sizes is [_, _] && entry.Sizes.Min() <= MostColumns));

    private static IEnumerable<Column> Columns(ArrayFile file, ArrayEntry entry)
    {
        NumericArray array =
            entry.Sizes is [var rows, var columns] && rows > columns ? file.Read(entry).Transposed() : file.Read(entry);
        int samples = (int)entry.Sizes.Max();
        for (int start = 0; start < array.Length; start += samples)
        {
            string name = Spelling.Printable(entry.Name) + (samples == array.Length ? "" : $" {(start / samples) + 1}");
            Range range = start..(start + samples);
            yield return new Column(entry, array.Imaginary is null ? name : $"{name} real", array.Real[range]);
            if (array.Imaginary is { } imaginary)
            {
                yield return new Column(entry, $"{name} imaginary", imaginary[range]);
            }
        }
    }

    private static double? StepSeconds(Column times) =>
        TimeAxis.Of(times.Values).Step
        * (TimeAxis.UnitSeconds([times.Name]) ?? (TimeAxis.IsCount(times.Values) ? null : 1));

    /// <summary>Null if none of them states the rate, or they disagree.</summary>
    private static double? Stated(ArrayFile file, IEnumerable<ArrayEntry> entries)
    {
        // Tektronix gives an IQ record's true rate, beside the interval of its interleaved values.
        ILookup<bool, double> intervals = (
            from entry in entries
            let name = entry.Name[entry.Parent.Length..]
            where IsScalar(entry) && StatedRate.IsRateOrInterval(name)
            let seconds = StatedRate.IntervalSeconds(name, file.Read(entry).Real[0])
            where seconds is not null
            select (IsRate: StatedRate.IsRate(name), Seconds: seconds.Value)
        ).ToLookup(each => each.IsRate, each => each.Seconds);
        double[] stated = [.. intervals[true].Any() ? intervals[true] : intervals[false]];
        return stated.Length > 0 && stated.Max() / stated.Min() < 1 + 1e-6 ? stated[0] : null;
    }

    /// <summary>Keysight's .mat has a struct for each channel, with codes and their scale.</summary>
    private static float[] Volts(ArrayFile file, ArrayEntry[] entries, Column column)
    {
        double? Beside(string field) =>
            column.Source.Kind == ArrayKind.Integer
            && Array.Find(entries, entry => entry.Name == column.Source.Parent + field && IsScalar(entry)) is { } scalar
                ? file.Read(scalar).Real[0]
                : null;

        (double scale, double offset) = (Beside("YInc") ?? 1, Beside("YOrg") ?? 0);
        return Array.ConvertAll(column.Values, value => (float)((value * scale) + offset));
    }

    private static bool IsScalar(ArrayEntry entry) => entry is { Length: 1, Kind: ArrayKind.Real or ArrayKind.Integer };

    private sealed record Column(ArrayEntry Source, string Name, double[] Values);
}
