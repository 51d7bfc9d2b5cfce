using LabCkf.Dsp;
using LabCkf.VirtualBench;

namespace LabCkf.Bench.Tests;

/// <summary>Two polarisations as far as the AWG's outputs.</summary>
public class FourOutputTests
{
    private const string AllFour = "channels = [1, 2, 3, 4]";

    [Theory]
    [InlineData("M8195A", 32e9, false, 53.76e9, 65e9)]
    [InlineData("M8195A", 12e9, true, 13.44e9, 16.25e9)]
    [InlineData("M8196A", 32e9, false, 82.24e9, 93.4e9)]
    [InlineData("M8194A", 32e9, false, 95.6e9, 120.2e9)]
    [InlineData("M8199B", 64e9, false, 200e9, 256e9)]
    public async Task Each_output_plays_its_own_tributary_and_all_end_switched_off(
        string model,
        double baud,
        bool isExtended,
        double leastHz,
        double mostHz
    )
    {
        await using var rig = new Rig(
            new()
            {
                Awg = model,
                Link = new() { Polarisations = 2, SymbolRateBaud = baud },
            }
        );
        rig.Set("awg", "channels = [2, 1, 4, 3]", $"extended_memory = {(isExtended ? "true" : "false")}");
        rig.Set("scope", AllFour);

        await using (Testbed testbed = await OpenAsync(BenchFile.Load(rig.FilePath)))
        {
            Upload upload = await PlayAsync(testbed);

            Assert.All(upload.Outputs.Zip([2, 1, 4, 3]), each =>
            {
                AwgOutput played = rig.Bench.Awg.Awg.Output(each.Second);
                Assert.InRange(played.SampleRateHz, leastHz, mostHz);
                Assert.Equal(0.5, played.AmplitudeVpp);
                Assert.Equal(each.First, played.Samples, (sent, code) => Math.Abs(sent - code) < 0.005);
            });
        }

        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task One_polarisation_leaves_the_outputs_of_Y_off()
    {
        await using var rig = new Rig(new() { Link = new() { Polarisations = 2 } });
        rig.Set("awg", AllFour).Set("scope", AllFour);

        await using Testbed testbed = await OpenAsync(BenchFile.Load(rig.FilePath).WithPolarisations(1));
        await PlayAsync(testbed);

        Assert.Equal([1, 2], Enumerable.Range(1, 4).Where(rig.Bench.Awg.Awg.IsOutputOn));
    }

    [Theory]
    [InlineData("M8195A", AllFour, "channels = [1, 2]", "", "need four 'scope.channels'")]
    [InlineData("M8195A", "channels = [1, 2, 3]", AllFour, "", "or four (XI, XQ, YI, YQ)")]
    [InlineData("M8195A", "channels = [1, 2, 3, 3]", AllFour, "", "or four (XI, XQ, YI, YQ)")]
    [InlineData("M8195A", AllFour, AllFour, "delay-and-add", "it needs two 'awg.channels'")]
    [InlineData("M8195A", "channels = [1, 4]", AllFour, "four-outputs", "needs four 'awg.channels'")]
    [InlineData("M8195A", "channels = [1, 4]", AllFour, "", "this bench sends one")]
    [InlineData("AWG70002A", AllFour, AllFour, "", "this AWG has only 1, 2")]
    public async Task A_bench_that_cannot_send_two_is_refused_unlit(
        string model,
        string awg,
        string scope,
        string multiplexing,
        string expected
    )
    {
        await using var rig = new Rig(new() { Awg = model });
        rig.Set("awg", awg).Set("scope", scope);
        rig.Set("signal", multiplexing is "" ? [] : [$"multiplexing = \"{multiplexing}\""]);

        Outcome outcome = await rig.RunAsync("evaluate qam --polarisations 2");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(expected, outcome.Error);
        Assert.DoesNotContain(Rig.Settings(rig.Bench.Awg), command =>
            command.EndsWith(" ON", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(10, 4000)]
    [InlineData(18, 9000)]
    [InlineData(64, 2048)]
    public void Pairs_stay_side_by_side_on_one_polarisation_in_the_uploads_that_were_foretold(int frames, int wanted)
    {
        var plan = new UploadPlan(
            new SignalFormat(32e9) { Multiplexing = Multiplexing.FourOutputs },
            new WaveformLimits([new(64e9, 64e9)], 128, 128, 65_536),
            new CaptureLimits(80e9, 1 << 20)
        );
        ChannelCapabilities bench = FramePacking.Capabilities(plan, new(BlindPhaseSearch.Kind, new()), Parameters.None);
        int symbols = bench.FitFrameSymbols(frames, wanted, 1);
        ChannelQuery query = Rig.Query(frames, symbols, 1) with { Paired = true };

        int[][] uploads = [.. FramePacking.Pack(query, plan.MaxBatchSymbols, lanes: 2)];

        Assert.Equal(bench.QueriesFor(frames, symbols), uploads.Length);
        Assert.Equal(Enumerable.Range(0, frames), uploads.SelectMany(upload => upload).Order());
        Assert.All(uploads, upload =>
        {
            int onY = FramePacking.CountOnY(query, upload, lanes: 2);
            Assert.Equal(upload.Length / 4 * 2, onY);
            Assert.InRange((upload.Length - onY) * symbols, 1, plan.MaxBatchSymbols);
            Assert.All(upload.Chunk(2), pair => Assert.Equal(pair[0] ^ 1, pair[1]));
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(5)]
    public void Y_has_the_length_and_the_power_of_X_and_none_of_its_symbols(int framesOnY)
    {
        var plan = new UploadPlan(
            new SignalFormat(32e9) { Multiplexing = Multiplexing.FourOutputs },
            new WaveformLimits([new(64e9, 64e9)], 128, 128, 1 << 18),
            new CaptureLimits(80e9, 1 << 20)
        );
        var request = new UploadRequest(plan, Rig.Query(2, 10_000, 1).Frames, 7)
        {
            FramesOnY = Rig.Query(framesOnY, 10_000, 2).Frames,
        };

        Upload x = new Transmitter().Shape(request);

        static double Dot(float[] a, float[] b) => a.Zip(b, (first, second) => (double)first * second).Sum();
        Assert.Equal((x.I.Length, framesOnY), (x.Y.I.Length, x.Y.Loop.Frames.Count));
        Assert.Equal(1, Dot(x.Y.I, x.Y.I) / Dot(x.I, x.I), 0.03);
        Assert.Equal(0, Dot(x.I, x.Y.I) / Dot(x.I, x.I), 0.03);
        Assert.Equal(0, Dot(x.Loop.I[..1024], x.Y.Loop.I[..1024]) / 512, 0.15);
    }

    private static Task<Testbed> OpenAsync(BenchFile file) =>
        Testbed.OpenAsync(file, _ => { }, lockFolder: null, default);

    private static async Task<Upload> PlayAsync(Testbed testbed)
    {
        using BenchSession session = await BenchSession.StartAsync(testbed, 1, default);
        UploadPlan plan = session.Converters.Plan;
        IReadOnlyList<Frame> frames = Rig.Query(plan.Format.Lanes, 2000, 1).Frames;
        var request = new UploadRequest(plan, [frames[0]], 1) { FramesOnY = [.. frames.Skip(1)] };
        Upload upload = new Transmitter().Shape(request);
        await session.Converters.PlayAsync(upload, 0.5, default);
        return upload;
    }
}
