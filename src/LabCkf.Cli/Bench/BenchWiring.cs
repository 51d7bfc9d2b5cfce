using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Where the bench joins the command.</summary>
internal static class BenchWiring
{
    /// <summary>Options of evaluate that need --bench.</summary>
    public static IReadOnlyList<Option> EvaluateOptions { get; } = [];

    public static IEnumerable<Command> Commands(Terminal terminal) => [];

    public static Task<IChannelHost> OpenAsync(BenchRequest request, Action<ChannelEvent> report, CancellationToken cancellation) =>
        throw new BadInputException("--bench is not available in this version.");

    /// <summary>What replaces evaluate's ordinary test, if these options ask for something else.</summary>
    public static Func<EvaluationJob, CancellationToken, Task>? SpecialEvaluation(ParseResult parsed) => null;
}
