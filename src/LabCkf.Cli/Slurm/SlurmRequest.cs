using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>What the user asked of Slurm. The values are Slurm's to check.</summary>
/// <param name="Arguments">For sbatch.</param>
/// <param name="MostAtOnce">Tasks of the array, or null for no limit.</param>
/// <param name="MostTasks">The size of the array, or null for as many as the cluster takes.</param>
internal sealed record SlurmRequest(IReadOnlyList<string> Arguments, int? MostAtOnce, int? MostTasks)
{
    private const int LargestArray = 4_000_001;

    private static readonly Option<string> MaxTasks = new("--max-tasks")
    {
        HelpName = "N",
        Description = "The most tasks in Slurm's array. Each then does several trainings.",
    };

    private static readonly Option<bool> Slurm = new("--slurm")
    {
        Description = "Submit the cells to Slurm as a job array.",
    };

    private static readonly (Option<string> Option, string Passed)[] PassedOn =
    [
        (new("--partition") { HelpName = "NAME", Description = "Slurm's partition." }, "--partition"),
        (
            new("--time")
            {
                HelpName = "LIMIT",
                Description = "Slurm's time limit for each task, such as 30 (minutes) or 2:00:00.",
            },
            "--time"
        ),
        (
            new("--memory", "--mem") { HelpName = "SIZE", Description = "Slurm's memory for each task, such as 2G." },
            "--mem"
        ),
        (new("--cpus") { HelpName = "N", Description = "Slurm's cores for each task." }, "--cpus-per-task"),
        (new("--account") { HelpName = "NAME", Description = "Slurm's account." }, "--account"),
    ];

    public static IEnumerable<Option> AllOptions => NeedSlurm.Prepend<Option>(Slurm);

    private static IEnumerable<Option<string>> NeedSlurm => PassedOn.Select(each => each.Option).Append(MaxTasks);

    /// <summary>Null without --slurm.</summary>
    public static SlurmRequest? From(ParseResult parsed, SweepPlan plan, int? jobs)
    {
        (Option<string> Option, string Passed)[] given =
        [
            .. PassedOn.Where(each => parsed.Given(each.Option) is not null),
        ];
        if (!parsed.GetValue(Slurm))
        {
            return NeedSlurm.FirstOrDefault(option => parsed.Given(option) is not null) is not { } stray
                ? null
                : throw new BadInputException($"{stray.Name} is for Slurm. Add --slurm, or leave it out.");
        }

        if (plan.Cells.Any(cell => cell.OnRealBench))
        {
            throw new BadInputException(
                "A sweep on a bench cannot go to Slurm, which may kill a job before the instruments are safe. Run it on the bench's PC without --slurm."
            );
        }

        // The user's program may drive a bench, so it runs alone unless they say otherwise.
        return new SlurmRequest(
            [.. given.Select(each => $"{each.Passed}={parsed.Given(each.Option)}")],
            jobs ?? (plan.Cells.Any(cell => cell.RunsAlone) ? 1 : null),
            parsed.Count(MaxTasks, LargestArray)
        );
    }
}
