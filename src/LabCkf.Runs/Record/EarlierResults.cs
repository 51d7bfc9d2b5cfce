using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>earlier/1, earlier/2 …: the run as it stood before each resume that replaced its result.</summary>
internal static class EarlierResults
{
    public const string FolderName = "earlier";

    /// <returns>The copy, which is a run folder itself.</returns>
    public static string Keep(RunFolder run)
    {
        string copy = Enumerable
            .Range(1, int.MaxValue)
            .Select(number => Path.Combine(run[FolderName], Invariant($"{number}")))
            .First(folder => !Path.Exists(folder));
        string[] promotions = Directory.Exists(run[TrackingRecord.PromotionsFolder])
            ? Directory.GetFiles(run[TrackingRecord.PromotionsFolder], "*.csv")
            : [];

        // The manifest goes last, so that a copy which is cut short is no run.
        IEnumerable<string> files = RunFolder.Names.Reverse().Select(name => run[name]).Where(File.Exists);
        foreach (string file in promotions.Concat(files))
        {
            string target = Path.Combine(copy, Path.GetRelativePath(run.Root, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            using Stream contents = UserFile.OpenSeekable(file, maxPipeBytes: 0);
            AtomicFile.Write(target, contents.CopyTo);
        }

        return copy;
    }
}
