using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>
/// Each driver at its usual work, with one reply damaged: a number, a block's header, a preamble or a descriptor.
/// </summary>
public sealed class ReplyFuzzTests
{
    private static readonly InstrumentOptions Options = new() { LaserUnlockCode = "1234" };

    /// <summary>A damaged reply may start a wait that never ends. Running out of time is then a fair outcome.</summary>
    private static readonly LinkOptions Brief = Wire.Patient with { OperationTimeout = TimeSpan.FromMilliseconds(20) };

    public static TheoryData<string> Models =>
        [
            "DSOZ334A",
            "DPO73304DX",
            "MSO64",
            "WM830ZI",
            "RTO2044",
            "M8195A",
            "M8199A",
            "AWG70002A",
            "33622A",
            "N7764A",
            "8156A",
            "N7744A",
            "N7714A",
        ];

    [Theory]
    [MemberData(nameof(Models))]
    public async Task A_damaged_reply_gives_an_instrument_error_or_finite_values(string model)
    {
        using var instrument = VirtualInstrument.Start(model);
        var clean = new List<int>();
        await WorkAsync(instrument, Wire.Patient, reply =>
        {
            clean.Add(reply.Length);
            return reply;
        });

        // The long replies hold the most fields.
        int[] targets =
        [
            .. clean.Index().SelectMany(reply => Enumerable.Repeat(reply.Index, reply.Item > 60 ? 12 : 1)),
        ];
        await Corruption.EachAsync(VirtualModels.Scopes.Contains(model) ? 60 : 25, async random =>
        {
            int left = targets[random.Next(targets.Length)];
            instrument.PowerCycle();
            Exception error = await Record.ExceptionAsync(() => WorkAsync(instrument, Brief, reply => left-- != 0
                        ? reply
                    : reply.Length > 1000 ? DamageBlock(reply, random)
                    : Corruption.OfText(reply, random)));
            if (error is not (null or InstrumentException))
            {
                System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error);
            }
        });
    }

    // A descriptor's fields are aligned with its own start.
    private static byte[] DamageBlock(byte[] reply, Random random) =>
        reply.AsSpan().IndexOf("WAVEDESC"u8) is > 0 and int start && random.Next(4) > 0
            ? [.. reply[..start], .. Corruption.OfBytes(reply[start..], random, headerBytes: 190)]
            : Corruption.OfText(reply, random, headerBytes: 16);

    private static async Task WorkAsync(VirtualInstrument instrument, LinkOptions link, Func<byte[], byte[]> damage)
    {
        ScpiSession session = await ScpiSession.OpenAsync(
            instrument.Model,
            _ => Task.FromResult<ITransport>(new Line(instrument, damage)),
            link,
            default
        );
        await using IInstrument driver = await AttachAsync(instrument.Device, session);
        double[] values = driver switch
        {
            IOscilloscope scope => await CaptureAsync(scope),
            IAwg awg => await PlayAsync(awg),
            IAttenuator attenuator =>
            [
                await attenuator.SetAttenuationAsync(10, default),
                (await attenuator.ReadStateAsync(default)).AttenuationDb,
            ],
            ILaser laser =>
            [
                await laser.SetPowerAsync(8, default),
                await laser.SetWavelengthAsync(1550, default),
                (await laser.ReadStateAsync(default)).PowerDbm,
            ],
            _ =>
            [
                await ((IPowerMeter)driver).SetWavelengthAsync(1550, default),
                Math.Clamp(await ((IPowerMeter)driver).ReadPowerDbmAsync(default), -300, 300),
            ],
        };
        Assert.DoesNotContain(values, value => !double.IsFinite(value));
    }

    private static async Task<IInstrument> AttachAsync(VirtualDevice device, ScpiSession session) =>
        device switch
        {
            VirtualScope => await DriverCatalog.BuiltIn.AttachAsync<IOscilloscope>(session, Options, default),
            VirtualAwg => await DriverCatalog.BuiltIn.AttachAsync<IAwg>(session, Options, default),
            VirtualAttenuator => await DriverCatalog.BuiltIn.AttachAsync<IAttenuator>(session, Options, default),
            VirtualLaser => await DriverCatalog.BuiltIn.AttachAsync<ILaser>(session, Options, default),
            _ => await DriverCatalog.BuiltIn.AttachAsync<IPowerMeter>(session, Options, default),
        };

    private static async Task<double[]> CaptureAsync(IOscilloscope scope)
    {
        ScopeSettings settings = await scope.ConfigureAsync(new([1, 2], 5e9, 1000, 0.8), default);
        Capture capture = await scope.CaptureAsync(default);
        return
        [
            settings.FullScaleVolts,
            1 / capture.SampleIntervalSeconds,
            .. capture.Traces.SelectMany(trace =>
                trace.Volts.ToArray().Select(volts => (double)volts).Append(trace.StartSeconds)
            ),
        ];
    }

    private static async Task<double[]> PlayAsync(IAwg awg)
    {
        AwgCapabilities limits = awg.Capabilities;
        AwgSettings settings = await awg.ConfigureAsync(
            new([.. limits.Outputs.Take(2)], limits.SampleRatesHz[0].Max, 0.4),
            default
        );
        float[] samples = [.. Enumerable.Range(0, 5120).Select(n => MathF.Sin(n))];
        await awg.PlayAsync(
            [.. settings.Channels.Select(_ => samples.AsMemory()).Select(memory => (ReadOnlyMemory<float>)memory)],
            default
        );
        return [settings.SampleRateHz, settings.AmplitudeVpp, .. await awg.ReadOutputsOnAsync(default)];
    }

    /// <summary>A link without a network, on which silence is a timeout at once.</summary>
    private sealed class Line(VirtualInstrument instrument, Func<byte[], byte[]> damage) : ITransport
    {
        private readonly Conversation _conversation = new(instrument);
        private readonly Queue<MemoryStream> _replies = new();

        public bool MarksEnd => true;

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct)
        {
            _conversation
                .Receive(data.Span, isLast)
                .ForEach(reply =>
                    _replies.Enqueue(
                        new MemoryStream(damage([.. reply.Slice(0, reply.Length).SelectMany(part => part.ToArray())]))
                    )
                );
            return ValueTask.CompletedTask;
        }

        public ValueTask<ReadResult> ReadAsync(
            Memory<byte> buffer,
            bool isBinary,
            TimeSpan timeout,
            CancellationToken ct
        )
        {
            MemoryStream reply = _replies.TryPeek(out MemoryStream first) ? first : throw new TimeoutException();
            int count = reply.Read(buffer.Span);
            return ValueTask.FromResult(
                new ReadResult(count, reply.Position == reply.Length && _replies.TryDequeue(out _))
            );
        }

        public ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) => ValueTask.CompletedTask;

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
