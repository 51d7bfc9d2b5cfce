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

        OutputLamp[] lamps = [.. outputs.On.OrderBy(each => each.Key).Select(each => Lamp(each.Key, each.Value))];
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

    private static OutputLamp Lamp(BenchOutput output, bool? isOn)
    {
        (string name, string on, string off) = output switch
        {
            BenchOutput.Laser => ("Laser", "on", "off"),
            BenchOutput.Shutter => ("Shutter", "open", "closed"),
            _ => ("AWG", "on", "off"),
        };
        string state = isOn switch
        {
            true => on,
            false => off,
            null => "not known",
        };
        return new OutputLamp($"{name} {state}", isOn != false);
    }
}
