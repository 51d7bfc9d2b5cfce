using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Has a bench run keep its captures, and chooses among them for a twin.</summary>
internal static class KeptCaptures
{
    // A test sends the result, QAM and the rival, which show more of the link than probes around one constellation.
    private static readonly CapturePurpose[] BestFirst =
    [
        CapturePurpose.Twin,
        CapturePurpose.Test,
        CapturePurpose.Training,
    ];

    /// <summary>Those of the experiment that ask for captures to be kept.</summary>
    public static IReadOnlyList<string> Keys { get; } = [RequestKey.KeepCaptures, RequestKey.MaxCaptures];

    /// <summary>Null unless the experiment asks for one.</summary>
    public static CaptureKeeper? KeeperFor(Experiment experiment, BenchSession session, string? runFolder)
    {
        if (!experiment.KeepsCaptures || runFolder is null)
        {
            return null;
        }

        var atStart = new CaptureSetUp
        {
            Signal = session.Testbed.Settings.Signal,
            Bench = session
                .Parameters.All.Where(parameter => double.IsFinite(parameter.Value ?? double.NaN))
                .ToDictionary(parameter => parameter.Key, parameter => parameter.Value!.Value),
            Tuned = OperatingPoint.None.Settings,
        };
        return new CaptureKeeper(
            Path.Combine(runFolder, RunFolder.CapturesName),
            (long)((experiment.MaxCapturesMegabytes ?? CaptureKeeper.DefaultMegabytes) * CaptureKeeper.BytesInMegabyte),
            atStart,
            session.Testbed.Clock,
            session.Testbed.Report
        );
    }

    /// <summary>The best few that show the link at the settings of the run's result.</summary>
    public static CapturedLink Load(
        TwinSettings settings,
        int? polarisations,
        Action<ChannelEvent> report,
        CancellationToken cancellation
    )
    {
        string run = RunManifest.FolderOf(settings.Of);
        (KeptFile File, CaptureSetUp SetUp)[] all =
        [
            .. FilesOf(run, settings).Select(file => (file, RawCaptureFile.ReadSetUp(file.Path))),
        ];
        var usable = all.Where(each => !each.SetUp.ProbesPredistortion)
            .OrderByDescending(each => each.File.Number)
            .ToArray();
        if (usable is [])
        {
            throw new BadInputException(
                $"All the captures in {run} are a tuner's probes, which mix pre-distortions. Keep some at its result: "
                    + $"labckf evaluate {RunFolder.Quote(run)} --bench FILE --keep-captures --out DIR"
            );
        }

        OperatingPoint ofResult = RunManifest.Read(run).Tuned ?? OperatingPoint.None;
        bool IsAtResult(CaptureSetUp setUp) => setUp.Identity == setUp.At(ofResult).Identity;
        CaptureSetUp chosen = usable.Select(each => each.SetUp).FirstOrDefault(IsAtResult, usable[0].SetUp);
        RequirePolarisations(chosen, polarisations, run);
        var alike = usable
            .Where(each => WithoutDrive(each.SetUp).Identity == WithoutDrive(chosen).Identity)
            .Where(each => BenchTwins.MovesTransmitter(chosen.Point) || each.SetUp.Identity == chosen.Identity)
            .OrderBy(each => Array.IndexOf(BestFirst, each.File.Purpose))
            .ToArray();
        if (alike.Length < all.Length)
        {
            string which = IsAtResult(chosen) ? "the run's result" : "the last capture, which are not the result's";
            string message =
                Invariant($"{all.Length - alike.Length} of {all.Length} uploads were made at other ")
                + $"settings, and are left out. The twin is at those of {which}.";
            report(new(EventKind.Note, message));
        }

        // The last must be at the twin's own settings, since it counts most.
        var last = alike.First(each => each.SetUp.Identity == chosen.Identity);
        var best = alike.Except([last]).Take(CapturedLink.MostObservations - 1).Reverse().Append(last).ToArray();
        Observation Received(KeptFile file)
        {
            cancellation.ThrowIfCancellationRequested();
            return RawCaptureFile.Read(file.Path).Receive(file.Path);
        }

        return new CapturedLink(
            [.. best.Select(each => each.File.Path)],
            chosen,
            [.. best.Select(each => Received(each.File))]
        );
    }

    // The twin of the waveform knows what a drive and a pre-distortion do, so it can learn from captures at others.
    private static CaptureSetUp WithoutDrive(CaptureSetUp setUp) =>
        setUp.At(setUp.Point.Only(key => !BenchTwins.DriveKeys.Contains(key)) with { Predistortion = null });

    private static KeptFile[] FilesOf(string run, TwinSettings settings)
    {
        if (!RunManifest.IsIn(run))
        {
            throw new BadInputException(
                $"There is no run in '{run}'. Name a run that was made with --keep-captures, "
                    + "or an exported waveform with --capture FILE."
            );
        }

        if (settings with { Capture = null } != new TwinSettings { Of = settings.Of })
        {
            throw new BadInputException(
                "Kept captures hold their own channels, rates and dispersion. Leave the options of --capture out."
            );
        }

        KeptFile[] files =
        [
            .. KeptFile.In(Path.Combine(run, RunFolder.CapturesName)).Where(file => BestFirst.Contains(file.Purpose)),
        ];
        return files is [_, ..]
            ? files
            : throw new BadInputException(
                $"{run} has no kept captures. To keep them, add --keep-captures to labckf train or labckf evaluate "
                    + "on a bench. For saved captures of an export, add --capture FILE."
            );
    }

    private static void RequirePolarisations(CaptureSetUp setUp, int? asked, string run)
    {
        int captured = setUp.Signal.Format.Multiplexing == Multiplexing.None ? 1 : 2;
        if ((asked ?? captured) != captured)
        {
            throw new BadInputException(
                Invariant($"The captures in {run} are of {captured} polarisation(s). Leave --polarisations out.")
            );
        }
    }
}
