using System.Text;
using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>What single AWG models do beyond the contract.</summary>
public sealed class AwgModelTests
{
    private static readonly float[] Rising = [.. Enumerable.Range(0, 256).Select(n => (n - 128) / 128f)];
    private static readonly float[] Falling = [.. Rising.Select(sample => -sample)];

    [Theory]
    [InlineData("DUAL", 4)]
    [InlineData("DUAL", 2)]
    [InlineData("DCMarker", 2)]
    public async Task A_two_channel_M8194A_plays_on_whichever_pair_it_has(string mode, int second)
    {
        await using Rig<IAwg> rig = await Rig<IAwg>.OpenAsync(
            "M8194A Hislip",
            quirks: new() { M8194SecondChannel = (mode, second) }
        );
        await rig.Driver.ConfigureAsync(new([1, second], 120e9, 0.5), default);
        await rig.Driver.PlayAsync([Rising, Falling], default);

        Assert.Equal(Rising, rig.Virtual.Awg.Output(1).Samples, (sent, played) => Math.Abs(sent - played) < 0.005);
        Assert.Equal(Falling, rig.Virtual.Awg.Output(second).Samples, (sent, played) =>
            Math.Abs(sent - played) < 0.005
        );
        await rig.Driver.StopAsync(default);
        Assert.DoesNotContain(Enumerable.Range(1, 4), rig.Virtual.Awg.IsOutputOn);
    }

    [Fact]
    public async Task An_M8194A_gets_90_s_more_to_start_at_a_new_rate_and_only_then()
    {
        using var instrument = VirtualInstrument.Start(
            "M8194A",
            quirks: new() { M8194StartTime = TimeSpan.FromMilliseconds(50) }
        );
        var resource = VisaResource.Parse(instrument.Resource);
        List<double> startTimeoutsS = [];
        ScpiSession session = await ScpiSession.OpenAsync(
            "M8194A",
            async ct => new StartWatcher(await Transport.ConnectAsync(resource, Wire.Patient, ct), startTimeoutsS),
            Wire.Patient,
            default
        );
        await using IAwg awg = await DriverCatalog.BuiltIn.AttachAsync<IAwg>(session, new(), default);

        foreach (double rateHz in new[] { 120e9, 112e9 })
        {
            await awg.ConfigureAsync(new([1], rateHz, 0.5), default);
            await awg.PlayAsync([Rising], default);
            await awg.PlayAsync([Falling], default);
        }

        Assert.Equal([150, 60, 150, 60], startTimeoutsS);
    }

    [Theory]
    [InlineData("Socket")]
    [InlineData("Vxi11")]
    public async Task A_line_ending_in_an_error_s_text_does_not_end_the_reply(string protocol)
    {
        using var awg = VirtualInstrument.Start(
            "AWG70002A",
            Enum.Parse<VirtualProtocol>(protocol),
            new() { Awg70000ErrorsQuoteCommand = true }
        );
        await using ScpiSession session = await ScpiSession.OpenAsync(awg.Resource, Wire.Patient, default);

        var error = await Assert.ThrowsAsync<InstrumentErrorException>(() =>
            session.OnceAsync(
                async turn =>
                {
                    await turn.WriteAsync("FIRST \"name\"");
                    await turn.WriteAsync("SECOND");
                    await turn.ThrowIfErrorsAsync();
                },
                default
            )
        );

        Assert.Matches("Undefined header; FIRST.*name.*Undefined header; SECOND", error.Message);
        Assert.Equal("1", await session.AskAsync("*OPC?"));
    }

    /// <summary>Notes how long the first reply after each start is waited for.</summary>
    private sealed class StartWatcher(ITransport link, List<double> timeoutsS) : ITransport
    {
        private bool _hasStarted;

        public bool MarksEnd => link.MarksEnd;

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
        {
            _hasStarted |= Encoding.Latin1.GetString(data.Span).StartsWith(":INIT:IMM", StringComparison.Ordinal);
            return link.WriteAsync(data, isLast, timeout, ct);
        }

        public ValueTask<ReadResult> ReadAsync(
            Memory<byte> buffer,
            bool isBinary,
            TimeSpan timeout,
            CancellationToken ct
        )
        {
            if (_hasStarted)
            {
                timeoutsS.Add(timeout.TotalSeconds);
                _hasStarted = false;
            }

            return link.ReadAsync(buffer, isBinary, timeout, ct);
        }

        public ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) => link.ClearAsync(timeout, ct);

        public ValueTask DisposeAsync() => link.DisposeAsync();
    }
}
