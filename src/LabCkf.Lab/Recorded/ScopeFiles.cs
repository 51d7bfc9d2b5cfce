using System.Globalization;
using LabCkf.Bench;
using LabCkf.Dsp;

namespace LabCkf.Wiring;

/// <summary>The chosen channels of a scope's saved files, as captures.</summary>
/// <param name="StatedRateHz">What the user gave in place of the files' own rate.</param>
internal sealed record ScopeFiles(
    string[] Paths,
    SavedTrace[] Traces,
    IReadOnlyList<Capture> Captures,
    double? StatedRateHz
)
{
    public static ScopeFiles Load(string[] paths, RecordedChoices choices)
    {
        SavedTrace[] traces = Pick([.. paths.SelectMany(ScopeFile.Load)], choices.ScopeChannels);
        return new ScopeFiles(paths, traces, SavedCapture.Join(traces, choices.SampleRateHz), choices.SampleRateHz);
    }

    private static SavedTrace[] Pick(SavedTrace[] traces, string? numbers) =>
        numbers is null
            ? traces
            :
            [
                .. numbers
                    .Split(',')
                    .Select(text =>
                        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int number)
                        && number >= 1
                        && number <= traces.Length
                            ? traces[number - 1]
                            : throw new BadInputException(
                                $"--scope-channels cannot be '{numbers}'. Give one, two or four of these numbers, "
                                    + $"with commas between them: {SavedCapture.List(traces)}."
                            )
                    ),
            ];
}
