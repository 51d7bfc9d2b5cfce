using System.Text.RegularExpressions;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>What an M8070B program controls: M8199 modules, their clock, and perhaps other generators.</summary>
/// <param name="Modules">The first starts the others.</param>
/// <param name="ClockId">Where the sample rate is set and read.</param>
/// <param name="ForeignOutputs">Data outputs of modules that are no M8199.</param>
internal sealed partial record M8070System(
    IReadOnlyList<M8199Module> Modules,
    bool HasClockModule,
    string ClockId,
    IReadOnlyList<string> ForeignOutputs
)
{
    /// <summary>The M8008A, and the module that holds the switch for all outputs.</summary>
    public const string FirstModule = "M1";

    /// <summary>The identifier of each licensed output, by its number. The numbers run on across modules.</summary>
    public IReadOnlyDictionary<int, string> Outputs { get; } = Number(Modules);

    public static async Task<M8070System?> AskAsync(ScpiTurn turn)
    {
        string identifiers = await turn.QueryAsync(":SYST:INF:IDEN?");
        List<M8199Module> modules = [];
        List<string> foreignOutputs = [];
        var generators = DataOutput().Matches(identifiers).GroupBy(output => output.Groups["module"].Value);
        foreach (var outputs in generators.OrderBy(outputs => turn.ParseNumber(outputs.Key[1..])))
        {
            if (await M8199Module.AskAsync(turn, outputs.Key) is { } module)
            {
                modules.Add(module);
            }
            else
            {
                foreignOutputs.AddRange(outputs.Select(output => output.Value));
            }
        }

        if (modules.Count == 0)
        {
            return null;
        }

        bool hasClockModule = modules[0].Product == M8199Module.ModelB || Lists($"{FirstModule}.RefClkOut");
        string clock = hasClockModule ? FirstModule : modules[0].Id;
        string clockId = Lists($"{clock}.ClkGen") ? $"{clock}.ClkGen" : $"{clock}.ClkIn";
        return new(modules, hasClockModule, clockId, foreignOutputs);

        bool Lists(string identifier) => identifiers.Contains(identifier, StringComparison.Ordinal);
    }

    private static Dictionary<int, string> Number(IReadOnlyList<M8199Module> modules)
    {
        Dictionary<int, string> outputs = [];
        int before = 0;
        foreach (M8199Module module in modules)
        {
            foreach (int output in module.LicensedOutputs)
            {
                outputs[before + output] = Invariant($"{module.Id}.DataOut{output}");
            }

            before += module.Connectors;
        }

        return outputs;
    }

    [GeneratedRegex(@"\b(?<module>M[0-9]{1,2})\.DataOut[0-9]?\b")]
    private static partial Regex DataOutput();
}
