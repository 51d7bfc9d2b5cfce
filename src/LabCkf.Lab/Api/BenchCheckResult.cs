using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>What a bench check found.</summary>
public sealed class BenchCheckResult
{
    internal BenchCheckResult(CheckReport report)
    {
        Problem = report.Problem;
        Fixes = report.Fixes;
        Page = Path.GetFullPath(report.Page);
        Json = report.ToJson().ToJsonString();
    }

    /// <summary>Why the test signal did not come through. Null if it did.</summary>
    public string? Problem { get; }

    /// <summary>What to fix, a sentence or two for each.</summary>
    public IReadOnlyList<string> Fixes { get; }

    /// <summary>The full path of the page with the pictures.</summary>
    public string Page { get; }

    /// <summary>All that the command prints with --json, such as the SNR and the linewidth.</summary>
    public string Json { get; }
}
