namespace LabCkf.Cli.Tests;

public sealed class DryRunExampleTests
{
    [Theory]
    [InlineData("coherent")]
    [InlineData("two-cables")]
    public async Task An_example_bench_file_needs_its_addresses_for_a_check_but_not_for_a_dry_run(string name)
    {
        string file = Path.Combine(Repository.Root, "examples", "bench", $"{name}.bench.toml");

        Outcome rehearsed = await Labckf.RunAsync("bench check --dry-run", file);

        Assert.Contains("the AWG, which has no address yet", rehearsed.Succeeded().Output, StringComparison.Ordinal);
        (await Labckf.RunAsync("bench check", file)).AssertRefused("the AWG has no address yet");
    }
}
