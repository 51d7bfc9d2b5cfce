using LabCkf.Files;

namespace LabCkf.Runs;

/// <param name="IsLive">On, open or not known.</param>
internal sealed record OutputLamp(string Text, bool IsLive);

/// <summary>What is on at the bench, and a warning if the run has left it so.</summary>
/// <param name="Notice">Often empty.</param>
/// <param name="IsAlarm">Somebody has to go to the bench.</param>
internal sealed record OutputsView(IReadOnlyList<OutputLamp> Lamps, string Notice = "", bool IsAlarm = false)
{
    /// <summary>Whether the run's death, at this moment, could leave something on.</summary>
    public bool MayBeLeftLive { get; init; }

    public static OutputsView Of(BenchOutputs? outputs, RunProgress progress)
    {
        bool isUnattended = progress.HasEnded || progress.State == "silent";

        // Virtual instruments that live in the run's process have gone with it.
        if (outputs is null || (outputs is { BenchFile: null, Phase: BenchPhase.InUse } && isUnattended))
        {
            return new([]);
        }

        OutputLamp[] lamps = [.. LampsOf(outputs)];
        string remedy = $"Run: labckf bench safe {RunFolder.Quote(outputs.BenchFile ?? "FILE")}";
        return outputs switch
        {
            { Phase: BenchPhase.Unsafe } => new(lamps, $"{outputs.Problem} {remedy}", IsAlarm: true),
            { Phase: BenchPhase.InUse } when isUnattended => new(
                lamps,
                $"THE LIGHT MAY BE ON. The run has died or hangs, and nothing has made its bench safe. {remedy}",
                IsAlarm: true
            ),
            { By: BenchKeeper.Guardian } => new(lamps, "The run died with its bench live. Its guardian made it safe."),
            { By: BenchKeeper.LaterCommand } => new(
                lamps,
                "The run left its bench live. Another command made it safe."
            ),
            _ => new(lamps) { MayBeLeftLive = outputs is { Phase: BenchPhase.InUse, BenchFile: not null } },
        };
    }

    private static IEnumerable<OutputLamp> LampsOf(BenchOutputs outputs)
    {
        // A laser that is not in the bench file is switched by hand, and no lamp at all would pass for "off".
        yield return Lamp("Laser", outputs.On.GetValueOrDefault(BenchOutput.Laser));
        if (outputs.On.TryGetValue(BenchOutput.Shutter, out bool? isOpen))
        {
            yield return Lamp("Shutter", isOpen, "open", "closed");
        }

        yield return Lamp("AWG", outputs.On.GetValueOrDefault(BenchOutput.Awg));
        foreach ((string key, bool? isOn) in outputs.Switches ?? new Dictionary<string, bool?>())
        {
            yield return Lamp(key.Replace('.', ' '), isOn);
        }
    }

    private static OutputLamp Lamp(string name, bool? isOn, string on = "on", string off = "off")
    {
        string state = isOn switch
        {
            true => on,
            false => off,
            null => "not known",
        };
        return new OutputLamp($"{name} {state}", isOn != false);
    }
}
