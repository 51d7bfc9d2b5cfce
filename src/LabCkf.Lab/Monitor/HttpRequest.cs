namespace LabCkf.Wiring;

/// <param name="Path">Without its query.</param>
/// <param name="HeaderLines">As they came, each "Name: value".</param>
internal sealed record HttpRequest(string Method, string Path, IReadOnlyList<string> HeaderLines)
{
    /// <summary>Null unless the header is there exactly once.</summary>
    public string? Header(string name) =>
        HeaderLines.Where(line => line.StartsWith(name + ":", StringComparison.OrdinalIgnoreCase)).ToArray()
            is [var only]
            ? only[(name.Length + 1)..].Trim(' ', '\t')
            : null;
}
