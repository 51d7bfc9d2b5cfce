using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CsCheck;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class SweepPlanTests : IDisposable
{
    private readonly SweepRig _rig = new();

    public static TheoryData<string> Examples =>
        [
            .. Directory
                .GetFiles(Path.Combine(Repository.Root, "examples", "sweeps"), "*.toml", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Repository.Root, path)),
        ];

    public void Dispose() => _rig.Dispose();

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task Every_example_plans_without_a_remark(string example)
    {
        Outcome outcome = await Labckf.RunAsync(
            "sweep --dry-run --json --out",
            _rig.Out,
            Path.Combine(Repository.Root, example)
        );

        Assert.NotEmpty(outcome.Json["pending"].AsArray());
        Assert.Equal("", outcome.Error);
        Assert.False(Path.Exists(_rig.Out));
    }

    [Theory]
    [InlineData("[gird]\nseed = [1]", "line 2: unknown key or table 'gird'. Did you mean 'grid'?")]
    [InlineData("[grid]\nbps.windw = [1]", "line 2: unknown key 'windw' in [bps]. Did you mean 'window'?")]
    [InlineData("[grid]\norder = [16, 3000]", "line 2: 'order' must be a whole number from 4 to 1024, not 3000")]
    [InlineData("[grid]\nseed = []", "has 0 values")]
    [InlineData("[grid]\nsnr_db = [17,5,18,5]", "lists 5 twice")]
    [InlineData("[grid]\nsnr_db = [-2,5, 0]", "line 2: some commas in 'snr_db' may be decimal commas")]
    [InlineData("cross = [{ name = 'a', grid.snr_db = [17, 17,5] }]", "may be decimal commas")]
    [InlineData("[grid]\nsnr_db = [nan]", "cannot be nan")]
    [InlineData("[grid]\nsnr_db = { from = 5, to = 1 }", "never reaches")]
    [InlineData("[grid]\nsnr_db = { from = 1, to = 5, by = 2 }", "does not take 'by'")]
    [InlineData("[grid]\nsnr_db = { from = 1, to = 5, step = 1e-9 }", "more than 1000 values")]
    [InlineData("[grid]\nseed = { from = 1, to = 999 }\nbps.window = { from = 1, to = 999 }", "the limit is 20000")]
    [InlineData("[grid]\nawgn.snr_db = [1, 2]", "line 2: 'awgn.snr_db' has no effect in any cell")]
    [InlineData("[grid]\nsnr_db = [1, 2]\nbps.snr_db = [3, 4]", "set the same thing")]
    [InlineData("[grid]\nseed = [1]\nwinner = 'mi'", "belongs at the top")]
    [InlineData("seed = [1, 2]", "under [grid]")]
    [InlineData("track.max_log_mb = 4", "'track.max_log_mb' has no effect in any cell")]
    [InlineData("winner = 'best'", "Choose from: mi,")]
    [InlineData("x = 'order'\ngrid.seed = [1, 2]", "Choose from: seed.")]
    [InlineData("[[series]]\norder = 4", "needs a name")]
    [InlineData("[[cross]]\nname = 'a'\norder = 4", "cannot set 'order'")]
    [InlineData("[[cross]]\nname = 'a'\nmethod = 'spsa'", "line 3: 'method' has no effect in any cell")]
    [InlineData("constellation = 'absent.csv'", "there is no file or run")]
    [InlineData("bench = 'absent.toml'", "There is no file")]
    public async Task A_bad_file_is_refused_before_any_folder_is_made(string toml, string saying)
    {
        (await _rig.RunAsync(toml)).AssertRefused(saying);
        Assert.False(Path.Exists(_rig.Out));
    }

    [Theory]
    [InlineData("10:0.5:20")]
    [InlineData("[10:20]")]
    [InlineData("'10:20'")]
    [InlineData("[-1 0 1]")]
    [InlineData("[10; 11]")]
    [InlineData("10, 11")]
    [InlineData("np.arange(10, 20)")]
    [InlineData("{ start = 1, stop = 4 }")]
    public async Task A_range_from_MATLAB_or_Python_is_shown_its_form_in_TOML(string values) =>
        (await _rig.RunAsync($"[grid]\nsnr_db = {values}")).AssertRefused("{ from = 10, to = 20, step = 0.5 }");

    [Theory]
    [InlineData("--jobs 0", "from 1 to")]
    [InlineData("--partition short", "Add --slurm")]
    [InlineData("--launch-power 1", "no effect in any cell")]
    public async Task A_bad_option_is_refused(string options, string saying) =>
        (await _rig.RunAsync(SweepRig.Small, options.Split(' '))).AssertRefused(saying);

    [Fact]
    public async Task A_real_bench_is_kept_off_Slurm()
    {
        string template = File.ReadAllText(Path.Combine(Repository.Root, "examples", "bench", "two-cables.bench.toml"));
        int port = 5025;
        File.WriteAllText(
            _rig.Folder["lab.toml"],
            Regex.Replace(template, "address = \"\"", _ => $"address = 'TCPIP::127.0.0.1::{port++}::SOCKET'")
        );

        (await _rig.RunAsync("bench = 'lab.toml'", "--slurm", "--dry-run")).AssertRefused("cannot go to Slurm");
    }

    [Theory]
    [InlineData("[grid]\nchannel = ['awgn', 'bps', 'nlpn']\nsnr_db = [1, 2]", "", "awgn 1|awgn 2|bps 1|bps 2|nlpn ")]
    [InlineData("[grid]\nsnr_db = [1,2, ] # not [1,2, 3]", "", "bps 1|bps 2")]
    [InlineData("[grid]\nbps.snr_db = [1, 2]", "--snr 5", "bps 5")]
    [InlineData("snr_db = 1\n[[cross]]\nname = 'a'\nchannel = 'awgn'\ngrid.awgn.snr_db = [2]", "", "bps 1|awgn 2")]
    [InlineData(
        "grid.snr_db = [1, 2]\n[[series]]\nname = 'a'\n[[series]]\nname = 'b'\nsnr_db = 3",
        "",
        "bps 1|bps 2|bps 3"
    )]
    [InlineData(
        "channel = 'awgn'\nsnr_db = 9\n[[cross]]\nname = 'a'\nbench = 'absent.toml'",
        "--bench virtual",
        "awgn 9|virtual 9"
    )]
    public async Task Later_settings_replace_earlier_ones(string toml, string options, string cells)
    {
        JsonNode plan = (
            await _rig.RunAsync(
                toml,
                ["--dry-run", "--json", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]
            )
        ).Json;

        Assert.Equal(
            cells.Split('|'),
            plan["pending"]
                .AsArray()
                .Select(cell => cell["settings"])
                .Select(settings =>
                    $"{settings["bench"] ?? settings["channel"] ?? "bps"} "
                    + $"{(settings["awgn"] ?? settings["bps"])?["snr_db"]}"
                )
        );
    }

    [Fact]
    public async Task A_grid_takes_lists_tables_and_either_spelling_of_fibre()
    {
        JsonNode plan = (
            await _rig.RunAsync(
                """
                channel = "fiber"
                [grid]
                fiber.spans = [1, 2]
                start = ["qam", "ipm"]
                tune = [[{ key = "fibre.launch_power_dbm", min = -5, max = 0 }], [{ key = "fibre.launch_power_dbm", min = -5, max = 3 }]]
                """,
                "--dry-run",
                "--json",
                "--launch-power",
                "-1"
            )
        ).Json;
        JsonNode last = plan["pending"][7]["settings"];

        Assert.Equal(
            "2 -1 ipm 3",
            $"{last["fibre"]["spans"]} {last["fibre"]["launch_power_dbm"]} {last["start"]} {last["tune"][0]["max"]}"
        );
    }

    [Fact]
    public void A_range_holds_the_numbers_that_one_would_type() =>
        Gen.Select(Gen.Int[-300, 300], Gen.Int[1, 40], Gen.Int[0, 30])
            .SampleSeeded(100, (from, step, steps) =>
            {
                static string Typed(int hundredths) => FormattableString.Invariant($"{hundredths / 100m:0.00}");
                SettingNode grid = TomlReader.Parse(
                    $"a = {{ from = {Typed(from)}, to = {Typed(from + (steps * step))}, step = {Typed(step)} }}",
                    "grid"
                );

                Assert.Equal(
                    Enumerable.Range(0, steps + 1).Select(n => SweepRig.Number(Typed(from + (n * step)))),
                    SweepAxis.Read(grid)[0].Values.Select(value => value.ToJson().AsDouble())
                );
            });

    [Fact]
    public void A_cells_experiment_file_keeps_any_text() =>
        SeededSampling
            .OneOf("\"", "'", "\\", "\n", "\u00A0", "é", "😀", "#", ".", "a", "$(x)")
            .Array[1, 8]
            .SampleSeeded(50, parts =>
            {
                var settings = new JsonObject
                {
                    ["table"] = new JsonObject
                    {
                        [$"k{string.Concat(parts)}"] = new JsonArray($"v{string.Concat(parts)}", 1e-7, true),
                    },
                };
                File.WriteAllText(_rig.Folder["cell.toml"], ExperimentToml.Format(settings));

                Assert.Equal(
                    settings.ToJsonString(),
                    TomlReader.Parse(TextFile.Read(_rig.Folder["cell.toml"]), "cell").ToJson().ToJsonString()
                );
            });
}
