using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>
/// One run of a sweep. Its name follows from its settings, so every row that asks for the same run shares it.
/// </summary>
/// <param name="Settings">An experiment's keys that differ from the defaults, with full paths.</param>
internal sealed record SweepCell(string Name, string Description, JsonObject Settings)
{
    /// <summary>What to score: qam, ipm or a full path.</summary>
    public string? Constellation { get; init; }

    /// <summary>The cell whose result to score.</summary>
    public string? Source { get; init; }

    /// <summary>On a bench or the user's program, which serve one run at a time.</summary>
    public bool RunsAlone { get; init; }

    public bool OnRealBench { get; init; }

    public bool Trains() => Constellation is null && Source is null;
}

/// <summary>A point of the grid, and the cell that measures it.</summary>
/// <param name="Cross">The name of the [[cross]], or empty for a test under the settings trained for.</param>
/// <param name="Values">
/// The grid's keys that have an effect here. Those of a [[cross]] start with <see cref="CrossPrefix"/>.
/// </param>
internal sealed record SweepRow(string Series, string Cross, JsonObject Values, string Cell)
{
    public const string CrossPrefix = "cross.";

    /// <summary>The cell that scores the same constellation on fresh symbols, run only if this row wins.</summary>
    public SweepCell? Rescore { get; init; }
}

/// <summary>The rows of one sweep file.</summary>
internal sealed record SweepTable(SweepSettings Settings, IReadOnlyList<SweepRow> Rows);

/// <summary>
/// sweep.json: all that a sweep's folder is to hold. The results are collected from this and the cells alone.
/// </summary>
/// <param name="Cells">Each after its source.</param>
/// <param name="Tables">One for a sweep, and one a figure for the study.</param>
internal sealed record SweepPlan(IReadOnlyList<SweepCell> Cells, IReadOnlyDictionary<string, SweepTable> Tables)
{
    public const int Format = 1;

    public int FormatVersion { get; init; } = Format;

    public string ProductVersion { get; init; } = RunFormat.ProductVersion;

    /// <summary>The sweep file's full path. Null for the study.</summary>
    public string? File { get; init; }

    /// <summary>
    /// The same from the sweep's folder, by which the two are known again after being copied together.
    /// </summary>
    public string? RelativeFile { get; init; }
}
