using LabCkf.Dsp;
using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>Loops one waveform on each output, at these settings, until it is called again.</summary>
/// <param name="Name">As messages call it, such as "the function 'upload'".</param>
internal sealed record PlayFunction(
    string Name,
    Func<IReadOnlyList<ReadOnlyMemory<float>>, AwgSettings, CancellationToken, Task> PlayAsync
);

/// <summary>Makes one new acquisition, and gives the volts of each input.</summary>
/// <param name="Name">As messages call it.</param>
internal sealed record CaptureFunction(
    string Name,
    Func<ScopeSettings, CancellationToken, Task<float[][]>> CaptureAsync
);

/// <summary>The parts of a bench that the caller's own code supplies.</summary>
/// <remarks>Limits, retries and the safe state stay outside them.</remarks>
internal sealed record BenchFunctions
{
    public static BenchFunctions None { get; } = new();

    public PlayFunction? Play { get; init; }

    public CaptureFunction? Capture { get; init; }

    public IReceiver? Receiver { get; init; }

    /// <summary>By the name of their tables in <c>[instruments]</c>, which hold their limits.</summary>
    public IReadOnlyDictionary<string, IAuxiliary> Auxiliaries { get; init; } = new Dictionary<string, IAuxiliary>();

    public BenchFunctions With(IEnumerable<(string Name, FunctionAuxiliary Instrument)> auxiliaries) =>
        this with
        {
            Auxiliaries = auxiliaries.ToDictionary(each => each.Name, each => (IAuxiliary)each.Instrument),
        };

    /// <summary>A function must stand exactly where the bench file says that one does.</summary>
    public void RequireFor(BenchFile file)
    {
        Require(file, file.Settings.Awg, "play", isGiven: Play is not null);
        Require(file, file.Settings.Scope, "capture", isGiven: Capture is not null);
        foreach (AuxiliarySection section in file.Settings.Auxiliaries)
        {
            IAuxiliary? given = Auxiliaries.GetValueOrDefault(section.Name);
            string[] offered = [.. given?.Settings.Keys ?? [], .. given?.Readings ?? []];
            string[] declared =
            [
                .. section.AllSettings.Select(each => each.Name),
                .. section.AllReadings.Select(each => each.Name),
            ];
            if (section.IsFunction && declared.Except(offered).FirstOrDefault() is { } missing)
            {
                throw file.Error(
                    section.Table,
                    $"'{section.KeyOf(missing)}' is a function of yours. "
                        + "Give it in 'instruments', from Python or MATLAB."
                );
            }

            Require(file, section, section.Name, isGiven: given is not null);
            if (offered.Except(declared).FirstOrDefault() is { } idle)
            {
                throw file.Error(
                    section.Table,
                    $"a function is given for '{section.KeyOf(idle)}', which would never be called. Add it to the "
                        + $"'settings' or 'readings' of [{section.Table}], or leave the function out."
                );
            }
        }

        if (Auxiliaries.Keys.Except(file.Settings.Auxiliaries.Select(each => each.Name)).FirstOrDefault() is { } name)
        {
            throw file.Error(
                "instruments",
                $"a function is given for '{name}'. Add [instruments.{name}] with its limits."
            );
        }
    }

    private static void Require(BenchFile file, InstrumentSection section, string keyword, bool isGiven)
    {
        if (section.IsFunction != isGiven)
        {
            throw file.Error(
                $"{section.Table}.address",
                isGiven
                    ? $"a function is given as '{keyword}', but the {section.Role} has an address. "
                        + $"Write address = \"{InstrumentSection.FunctionAddress}\", or leave the function out."
                    : $"the {section.Role} is a function of yours. Give it as '{keyword}', from Python or MATLAB."
            );
        }
    }
}
