using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class ConstellationHistoryTests : IDisposable
{
    private static readonly Constellation Points = Qam.Create(4);

    private readonly TempFolder _folder = new();

    private long[] Iterations => [.. ConstellationHistory.Read(_folder.Root).Select(entry => entry.Iteration)];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Training_leaves_a_history_from_its_start_to_its_result()
    {
        (await Labckf.RunAsync($"train {Labckf.Small} --iterations 67 --out", _folder.Root)).Succeeded();

        Assert.Equal([.. Enumerable.Range(0, 65), 66, 67], Iterations.Select(iteration => (int)iteration));
        Assert.All(
            ConstellationHistory
                .Read(_folder.Root)[^1]
                .Constellation.Coordinates.ToArray()
                .Zip(ConstellationCsv.Load(_folder["constellation.csv"]).Coordinates.ToArray()),
            pair => Assert.Equal(pair.Second, pair.First, 2e-6)
        );
    }

    [Fact]
    public void A_long_history_is_bounded_and_still_covers_the_whole_run()
    {
        var history = new ConstellationHistory(_folder.Root);
        for (int iteration = 0; iteration <= 100_000; iteration += 20)
        {
            history.Add(iteration, Points);
        }

        long[] kept = Iterations;
        Assert.InRange(kept.Length, 256, ConstellationHistory.MostEntries);
        Assert.Equal((0, 99_980, 100_000), (kept[0], kept[^2], kept[^1]));
        Assert.InRange(kept.Zip(kept.Skip(1), (earlier, later) => later - earlier).Max(), 20, 1000);
    }

    [Fact]
    public void A_torn_row_is_ignored_and_a_resume_replaces_what_came_after_its_checkpoint()
    {
        var history = new ConstellationHistory(_folder.Root);
        Array.ForEach([0, 1, 2, 3], iteration => history.Add(iteration, Points));
        File.AppendAllText(_folder["history.csv"], "4,1,1,1,-1,-1,1,-1,-0.");
        Assert.Equal([0, 1, 2, 3], Iterations);

        new ConstellationHistory(_folder.Root).Add(2, Points);

        Assert.Equal([0, 1, 2], Iterations);
    }

    [Fact]
    public void A_file_that_cannot_be_written_is_caught_up_later()
    {
        var history = new ConstellationHistory(_folder.Root);
        Directory.CreateDirectory(_folder["history.csv"]);
        history.Add(0, Points);
        Directory.Delete(_folder["history.csv"]);
        history.Add(1, Points);

        Assert.Equal([0, 1], Iterations);
    }

    [Fact]
    public void A_file_of_the_users_own_is_left_alone()
    {
        File.WriteAllText(_folder["history.csv"], "date,note\n");

        new ConstellationHistory(_folder.Root).Add(0, Points);

        Assert.Equal("date,note\n", File.ReadAllText(_folder["history.csv"]));
    }
}
