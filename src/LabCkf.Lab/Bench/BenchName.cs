using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A bench as users name it: a file, or "virtual" in any case.</summary>
internal static class BenchName
{
    public const string DefaultFile = "bench.toml";

    public static bool IsVirtual(string bench) =>
        bench.Equals(Experiment.VirtualBench, StringComparison.OrdinalIgnoreCase);

    /// <summary>As an experiment holds it.</summary>
    /// <param name="folder">Where a relative path starts from.</param>
    public static string Locate(string bench, string folder) =>
        IsVirtual(bench) ? Experiment.VirtualBench : Path.GetFullPath(bench, folder);

    /// <summary>The same request, with any bench file found from the working folder.</summary>
    public static Request LocateIn(Request request)
    {
        request.RequireOneChannel();
        return new Request(
            request.All.Select(given =>
                given.Key == RequestKey.Bench
                    ? given with
                    {
                        Value = Locate(given.Text, Environment.CurrentDirectory),
                    }
                    : given
            )
        );
    }
}
