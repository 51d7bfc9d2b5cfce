using System.Text.Json.Nodes;
using LabCkf.Api;

namespace LabCkf.Bench.Tests;

public class PlayTests
{
    [Fact]
    public async Task Readings_follow_the_bench_through_darkness_on_one_upload_and_an_error_ends_safe()
    {
        VirtualLinkSettings link = new() { SnrDb = 20, VPiV = 2 };
        await using var rig = new Rig(new() { Link = link });
        var readings = new List<BenchReading>();

        // An arm that is 0.04 V off a Vπ of 4 V lets through sin(π/200) of the field.
        VirtualLinkSettings[] turns =
        [
            link with
            {
                BiasNullIV = -0.04,
            },
            link with
            {
                Light = false,
            },
            link with
            {
                SnrDb = 14,
            },
        ];
        void Show(BenchReading reading)
        {
            readings.Add(reading);
            rig.Bench.Link =
                readings.Count <= turns.Length
                    ? turns[readings.Count - 1] with
                    {
                        ReferenceDriveVrms = rig.Bench.Link.ReferenceDriveVrms,
                    }
                    : throw new InvalidOperationException("The caller's own.");
        }

        await Assert.ThrowsAsync<InvalidOperationException>(() => new Lab().PlayBenchAsync(rig.FilePath, Show));

        Assert.True(rig.IsSafe);
        Assert.Single(rig.Bench.Awg.Commands, command => command.StartsWith(":TRAC1:DEL", StringComparison.Ordinal));
        Assert.Equal([false, false, true, false], readings.Select(reading => reading.Problem is not null));
        Assert.Equal(20, readings[0].SnrDb.Value, 0.4);
        Assert.InRange(readings[0].CarrierLeakDb.Value, -100, -40);
        double signalField = Math.Sqrt(2) * Math.PI / 2 * rig.Bench.Link.ReferenceDriveVrms / link.VPiV;
        JsonNode biased = JsonNode.Parse(readings[1].Json);
        Assert.Equal(Math.Sin(Math.PI / 200) / signalField, (double)biased["carrier_leak_i"], 0.01);
        Assert.Equal(0, (double)biased["carrier_leak_q"], 0.01);
        Assert.Equal(14, readings[3].SnrDb.Value, 0.4);
    }

    [Fact]
    public async Task Piped_output_is_a_line_for_each_capture_and_a_fault_does_not_end_it()
    {
        await using var rig = new Rig();
        int captures = 0;
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (++captures == 3)
            {
                rig.Bench.Awg.Device.PowerCycle();
            }
        };

        Outcome outcome = (await Labckf.RunAsync("bench play --captures 4 --order 4", rig.FilePath)).Succeeded();

        string[] lines = outcome.Output.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(4, lines.Length);
        Assert.Contains(lines, line => line.Contains("Rejected: ", StringComparison.Ordinal));
        Assert.Matches(@"^ +\d+\.\d s  SNR 1[67]\.\d dB, carrier leak -\d\d\.\d dB, [^R]+$", lines[^1]);
        Assert.True(rig.IsSafe);
    }

    [PeerTheory("linux", "sh")]
    [InlineData("INT", 130)]
    [InlineData("KILL", 137)]
    public async Task A_signal_or_a_kill_ends_safe(string signal, int exitCode)
    {
        await using var rig = new Rig();
        using var child = new ChildCommand(Path.GetDirectoryName(rig.FilePath), "bench play --order 4");
        await child.UntilAsync(() => rig.Bench.Captures > 1);
        Assert.False(rig.IsSafe);

        await child.SignalAsync(signal);

        Assert.Equal(exitCode, (await child.EndAsync()).ExitCode);
        await Labckf.UntilAsync(() => !rig.IsGuarded);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public void The_picture_has_i_to_the_right_and_q_upward()
    {
        string[] rows = [.. TextCloud.Draw([new(1.08, 0.46), new(double.NaN, 0), new(9, 0)])];

        Assert.Equal(('#', '+'), (rows[10 - 3][20 + 14], rows[10][20]));
        Assert.Equal(2, rows.Sum(row => row.Count(shade => shade != ' ')));
    }
}
