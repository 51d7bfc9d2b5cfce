using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// A run's folder, held by this process alone until disposed. The system lets go of it if the process dies.
/// </summary>
internal sealed class RunFolder : IDisposable
{
    public const string ManifestName = "run.json";
    public const string EventsName = "events.jsonl";
    public const string ConstellationName = "constellation.csv";
    public const string CheckpointName = "checkpoint.bin";
    public const string DecoderName = "decoder.bin";
    public const string CloudName = "received.csv";
    public const string ReportName = "report.html";
    public const string CalibrationName = "calibration.json";
    public const string TwinName = "twin.bin";

    /// <summary>A folder.</summary>
    public const string CapturesName = "kept-captures";
    private const string LockName = ".lock";

    /// <summary>The files that a run may have, the manifest first.</summary>
    public static readonly IReadOnlyList<string> Names =
    [
        ManifestName,
        EventsName,
        ConstellationName,
        CheckpointName,
        DecoderName,
        CloudName,
        ReportName,
        RunStart.FileName,
        ConstellationHistory.FileName,
        LiveRecord.FileName,
        BenchOutputs.FileName,
        CalibrationName,
        TwinName,
    ];

    private readonly FileStream _lock;
    private readonly Lazy<EventLog> _events;
    private readonly HeldFiles _heldFiles;
    private string[]? _foldersMade;

    private RunFolder(string root, FileStream held, RunManifest manifest, TimeProvider clock)
    {
        (Root, _lock, Manifest, Clock) = (root, held, manifest, clock);
        Live = new LiveRecord(root, clock);
        Control = new RunControl(this);
        _events = new Lazy<EventLog>(() => new EventLog(this[EventsName], clock));
        _heldFiles = new HeldFiles(root, Report);
    }

    public string Root { get; }

    public RunManifest Manifest { get; }

    /// <summary>All that the run times or dates goes by this.</summary>
    public TimeProvider Clock { get; }

    public LiveRecord Live { get; }

    public RunControl Control { get; }

    public EventLog Events => _events.Value;

    /// <summary>Hears what is reported through the run, such as a file that another program holds.</summary>
    public IRunObserver? Observer { get; set; }

    /// <summary>This process made the run, and it holds no measurement yet.</summary>
    public bool IsUntouched =>
        _foldersMade is not null
        && !Events.HasIterations
        && Manifest.Results is null
        && !Directory.Exists(this[CapturesName])
        && Manifest.AttenuationSweep?["sweep"] is not JsonArray { Count: > 0 };

    public string this[string name] => Path.Combine(Root, name);

    /// <exception cref="BadInputException">
    /// The folder holds a run, or one of a run's files, or cannot be written.
    /// </exception>
    public static RunFolder Create(string root, RunManifest manifest, TimeProvider clock) =>
        TryCreate(root, manifest, clock)
        ?? throw new BadInputException(
            File.Exists(Path.Combine(root, ManifestName))
                ? $"{root} already holds a run, and a run is never overwritten. "
                    + $"Choose another --out, or carry on with: labckf resume {Quote(root)}"
                : $"{root} holds files that a run would overwrite, or is in use. Choose another --out."
        );

    /// <summary>Adds -2, -3 … to the name until it is free.</summary>
    public static RunFolder CreateNumbered(string root, RunManifest manifest, TimeProvider clock) =>
        Enumerable
            .Range(1, int.MaxValue)
            .Select(number => number == 1 ? root : $"{root}-{number}")
            .Where(name => !Path.Exists(name))
            .Select(name => TryCreate(name, manifest, clock))
            .First(run => run is not null)!;

    public static RunFolder Open(string root, TimeProvider clock, IRunObserver? observer = null)
    {
        // Read once to leave no lock file in a folder that is no run, and again because the last holder may have just
        // written.
        RunManifest.Read(root);
        FileStream held = Writing(root, () => TryLock(root))
            ?? throw new BadInputException($"{root} is in use by another labckf. Wait for it to end, or stop it.");
        try
        {
            return new RunFolder(root, held, RunManifest.Read(root), clock) { Observer = observer };
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    /// <summary>A path as the user would type it in a command.</summary>
    public static string Quote(string path) =>
        path.All(c =>
            char.IsLetterOrDigit(c) || "._-:/".Contains(c, StringComparison.Ordinal) || c == Path.DirectorySeparatorChar
        )
            ? path
        : OperatingSystem.IsWindows() ? $"\"{path}\""
        : $"'{path.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>Logs a message and passes it to the <see cref="Observer"/>.</summary>
    public void Report(ChannelEvent message)
    {
        Events.AddMessage(message);
        Observer?.Report(message);
    }

    /// <summary>This ends each checkpoint and each stage, so it is also when held files are tried again.</summary>
    public void SaveManifest()
    {
        AtomicFile.WriteTextOrDefer(this[ManifestName], RunFormat.ToText(Manifest.ToJson()));
        _heldFiles.CatchUp();
    }

    public void SaveConstellation(Constellation constellation) =>
        AtomicFile.WriteTextOrDefer(this[ConstellationName], ConstellationCsv.Format(constellation));

    public void SetOutcome(RunStatus status, string? message = null)
    {
        Manifest.Outcome = new RunOutcome(status, message, Clock.GetUtcNow());
        SaveManifest();
    }

    /// <summary>Keeps each set-up that the run has met, and warns of how it differs from the one before.</summary>
    public void AddEquipment(JsonObject? equipment)
    {
        JsonObject? last = Manifest.Equipment.LastOrDefault()?.Setup;
        if (equipment is null || JsonNode.DeepEquals(last, equipment))
        {
            return;
        }

        bool isVirtual = ProjectPath.BenchFile.In(Manifest.Settings) is null;

        // A tracking run brings the bench up where its tuning has got to.
        OperatingPoint? own = Manifest.IsTracking ? Manifest.Tuned : null;
        string changes = string.Join("; ", EquipmentChanges.Between(last ?? [], equipment, isVirtual, own));
        if (changes.Length > 0)
        {
            Report(
                new ChannelEvent(
                    EventKind.Warning,
                    $"The bench has changed since this run last used it: {changes}. "
                        + "What is measured from here on may not compare with what went before."
                )
            );
        }

        Manifest.Equipment.Add(new EquipmentEntry(Clock.GetUtcNow(), equipment.DeepClone().AsObject()));
        SaveManifest();
    }

    /// <summary>Removes a run that <see cref="IsUntouched"/>, and the folders made for it.</summary>
    public void Discard()
    {
        Dispose();
        try
        {
            Array.ForEach([.. Names.Reverse(), LockName], name => AtomicFile.Delete(this[name]));
            Array.ForEach(_foldersMade!, Directory.Delete);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            // Something else has been put there meanwhile, and stays.
        }
    }

    public void Dispose()
    {
        HeldFiles.Finish(Root, message => Observer?.Report(message));
        if (_events.IsValueCreated)
        {
            Events.Dispose();
        }

        _lock.Dispose();
    }

    private static RunFolder? TryCreate(string root, RunManifest manifest, TimeProvider clock) => Writing(root, () =>
        {
            bool Occupied() => Names.Append(CapturesName).Any(name => Path.Exists(Path.Combine(root, name)));
            if (Occupied())
            {
                return null;
            }

            var missing = new List<string>();
            for (
                string? folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));
                folder is not null && !Path.Exists(folder);
                folder = Path.GetDirectoryName(folder)
            )
            {
                missing.Add(folder);
            }

            Directory.CreateDirectory(root);
            FileStream? held = TryLock(root);
            if (held is null || Occupied())
            {
                held?.Dispose();
                return null;
            }

            manifest.Created = clock.GetUtcNow();
            var run = new RunFolder(root, held, manifest, clock) { _foldersMade = [.. missing] };
            foreach (ProjectPath path in ProjectPath.All)
            {
                path.Remember(manifest, root);
            }

            run.SetOutcome(RunStatus.Running);
            _ = run.Events;
            return run;
        });

    internal static FileStream? TryLock(string root)
    {
        // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
        static bool IsHeld(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
        try
        {
            return new FileStream(
                Path.Combine(root, LockName),
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None
            );
        }
        catch (IOException error) when (IsHeld(error))
        {
            return null;
        }
    }

    private static T Writing<T>(string root, Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception error) when (StorageException.IsCause(error) || error is ArgumentException)
        {
            throw new BadInputException(
                $"Cannot use '{root}' as a run folder: {error.Message.TrimEnd('.')}. "
                    + "Choose a folder that you can write to.",
                error
            );
        }
    }
}
