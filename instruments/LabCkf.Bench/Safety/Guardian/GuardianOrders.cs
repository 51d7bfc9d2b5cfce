namespace LabCkf.Bench;

/// <summary>All that a guardian needs. It comes down a pipe, since the bench file may be edited during a run.</summary>
/// <param name="WardId">The process to guard.</param>
/// <param name="RecordPath">Of its <see cref="OutputRecord"/>.</param>
internal sealed record GuardianOrders(
    int WardId,
    string BenchPath,
    string BenchText,
    Custody Custody,
    string? RecordPath
)
{
    /// <inheritdoc cref="BenchFile.Descriptions"/>
    public IReadOnlyDictionary<string, string>? Descriptions { get; init; }

    /// <summary>The guardian's answer.</summary>
    public const string Ready = "labckf guardian ready";

    /// <summary>The ward's last word. A pipe that closes without it means death.</summary>
    public const string Dismissed = "dismissed";
}
