using System.Text.Json;

namespace LabCkf.Bench;

/// <summary>An instrument that may be on.</summary>
/// <param name="LeftBy">The command that answers for it.</param>
/// <param name="RecordPath">That command's <see cref="OutputRecord"/>, if it keeps one.</param>
internal sealed record LiveInstrument(
    string Role,
    string Address,
    int? Slot,
    IReadOnlyList<string> Stems,
    string LeftBy,
    string? RecordPath
)
{
    /// <summary>A slot that is left out may be any.</summary>
    public bool Is(LiveInstrument other) =>
        Role == other.Role && (Slot ?? other.Slot) == (other.Slot ?? Slot) && Stems.Intersect(other.Stems).Any();
}

/// <summary>
/// Lies beside each lock of a bench until the bench is safe. It lists all that may be on, so that a bench file with
/// only some of the instruments learns of the rest.
/// </summary>
/// <param name="Owner">The command that wrote it.</param>
/// <param name="Live">Empty in a note of the first release, and in a damaged one.</param>
internal sealed record UnsafeNote(string Owner, IReadOnlyList<LiveInstrument> Live)
{
    public static UnsafeNote? Read(LockFolder folder, string stem)
    {
        if (folder.Read(stem, LockFile.Unsafe) is not { } text)
        {
            return null;
        }

        UnsafeNote note = Parse(text);
        return new UnsafeNote(
            Printable(note.Owner),
            [
                .. note
                    .Live.Where(live => live is not null && live.Stems.All(LockStems.IsOne))
                    .Select(live =>
                        live with
                        {
                            Role = Printable(live.Role),
                            Address = Printable(live.Address),
                            LeftBy = Printable(live.LeftBy),
                        }
                    ),
            ]
        );
    }

    public string ToText() => JsonSerializer.Serialize(this, SafetyJson.Default.UnsafeNote);

    private static UnsafeNote Parse(string text)
    {
        var unknown = new UnsafeNote("an unknown process", []);
        if (!text.StartsWith('{'))
        {
            return text.Length > 0 ? new UnsafeNote(text, []) : unknown;
        }

        try
        {
            return JsonSerializer.Deserialize(text, SafetyJson.Default.UnsafeNote) ?? unknown;
        }
        catch (JsonException)
        {
            return unknown;
        }
    }

    private static string Printable(string text) => string.Concat(text.Where(c => !char.IsControl(c)));
}
