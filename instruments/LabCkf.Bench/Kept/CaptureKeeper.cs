using LabCkf.Dsp;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Keeps a run's accepted captures in a folder, within a budget. No failure of it ends the run.</summary>
/// <param name="atStart">The bench as its file has it.</param>
internal sealed class CaptureKeeper(
    string folder,
    long budgetBytes,
    CaptureSetUp atStart,
    TimeProvider clock,
    Action<ChannelEvent> report
)
{
    public const double DefaultMegabytes = 500;
    public const double BytesInMegabyte = 1e6;

    /// <summary>Left free on the disk, for the run's own checkpoints.</summary>
    public const long ReserveBytes = 500_000_000;

    private readonly Lock _turn = new();
    private readonly HashSet<CapturePurpose> _crowdedOut = [];
    private Dictionary<KeptFile, long>? _bytesOf;
    private int _lastNumber;
    private bool _hasStopped;
    private bool _hasMetBudget;

    /// <summary>What is free on a folder's disk.</summary>
    public Func<string, long> FreeBytes { get; init; } = FreeBytesOnDisk;

    public static CapturePurpose PurposeOf(ChannelQuery query, bool isRepeat) =>
        isRepeat ? CapturePurpose.Repeat
        : query.KeepsArrivals ? CapturePurpose.Twin
        : query.IsTest ? CapturePurpose.Test
        : CapturePurpose.Training;

    /// <remarks>Safe from several threads at once.</remarks>
    public void Offer(Capture capture, Upload sent, Payload payload, CapturePurpose purpose)
    {
        lock (_turn)
        {
            if (_hasStopped || _crowdedOut.Contains(purpose))
            {
                return;
            }

            CaptureSetUp setUp = atStart.At(payload.OperatingPoint) with
            {
                Time = Invariant($"{clock.GetUtcNow():yyyy-MM-dd'T'HH:mm:ss'Z'}"),
                Signal = atStart.Signal with { Multiplexing = sent.Format.Multiplexing, Coupling = sent.Coupling },
                ProbesPredistortion = payload.Frames.Any(frame => frame.Predistortion is not null),
            };
            try
            {
                Keep(new RawCapture(capture, sent, payload.Frames, setUp), purpose);
            }
            catch (Exception error) when (error is StorageException || StorageException.IsCause(error))
            {
                Stop(error.Message);
            }
        }
    }

    private static long FreeBytesOnDisk(string folder)
    {
        try
        {
            return new DriveInfo(Path.GetFullPath(folder)).AvailableFreeSpace;
        }
        catch (Exception error) when (error is ArgumentException || StorageException.IsCause(error))
        {
            // A network share does not say.
            return long.MaxValue;
        }
    }

    private void Keep(RawCapture raw, CapturePurpose purpose)
    {
        if (!RawCaptureFile.CanHold(raw))
        {
            Stop(Invariant($"A capture has over {RawCaptureFile.MostSamples} samples in all. Lower the scope's rate."));
            return;
        }

        _bytesOf ??= TakeStock();
        byte[] contents = RawCaptureFile.Pack(raw);
        if (!MakeRoom(_bytesOf, contents.Length, purpose))
        {
            _crowdedOut.Add(purpose);
        }
        else if (FreeBytes(folder) - contents.Length < ReserveBytes)
        {
            Stop(
                Invariant($"The disk has only about {ReserveBytes / BytesInMegabyte} MB left, which the run may need.")
            );
        }
        else
        {
            var file = new KeptFile(folder, ++_lastNumber, purpose);
            AtomicFile.Write(file.Path, stream => stream.Write(contents));
            _bytesOf[file] = contents.Length;
        }
    }

    // A resumed run goes on with what it kept before. A kill may have left a draft.
    private Dictionary<KeptFile, long> TakeStock()
    {
        Directory.CreateDirectory(folder);
        Array.ForEach(Directory.GetFiles(folder, "*.mat" + AtomicFile.TemporarySuffix), File.Delete);
        KeptFile[] kept = KeptFile.In(folder);
        _lastNumber = kept.LastOrDefault()?.Number ?? 0;
        return kept.ToDictionary(file => file, file => new FileInfo(file.Path).Length);
    }

    /// <summary>Removes captures of less worth, if that is enough. In training, a later one is worth more.</summary>
    private bool MakeRoom(Dictionary<KeptFile, long> bytesOf, long bytes, CapturePurpose purpose)
    {
        long excess = bytesOf.Values.Sum() + bytes - budgetBytes;
        if (excess <= 0)
        {
            return true;
        }

        KeptFile[] lesser =
        [
            .. from file in bytesOf.Keys
            where file.Purpose < purpose || (file.Purpose == purpose && purpose >= CapturePurpose.Training)
            orderby file.Purpose, file.Number
            select file,
        ];
        bool fits = lesser.Sum(file => bytesOf[file]) >= excess;
        NoteBudget(bytes);
        for (int n = 0; fits && excess > 0; n++)
        {
            File.Delete(lesser[n].Path);
            excess -= bytesOf[lesser[n]];
            bytesOf.Remove(lesser[n]);
        }

        return fits;
    }

    private void NoteBudget(long captureBytes)
    {
        if (_hasMetBudget)
        {
            return;
        }

        _hasMetBudget = true;
        string budget = Invariant($"budget of {budgetBytes / BytesInMegabyte:0.###} MB");
        report(
            captureBytes > budgetBytes
                ? new(
                    EventKind.Warning,
                    Invariant($"A capture of {captureBytes / BytesInMegabyte:0.0} MB is not kept, since it is larger ")
                        + $"than the whole {budget}. Raise --max-captures-mb."
                )
                : new(
                    EventKind.Note,
                    $"The kept captures have reached their {budget}. The latest of training are kept first, and "
                        + "the test's repeats last. --max-captures-mb sets the budget."
                )
        );
    }

    private void Stop(string cause)
    {
        _hasStopped = true;
        report(new(EventKind.Warning, $"The run goes on, but no more captures are kept. {cause}"));
    }
}
