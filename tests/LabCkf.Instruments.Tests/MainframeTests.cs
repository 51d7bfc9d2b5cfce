using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>Modules in one 8164B on GPIB, which has one output queue for them all.</summary>
public sealed class MainframeTests : IDisposable
{
    private static readonly InstrumentOptions Sensor = new()
    {
        Link = Wire.Patient,
        Slot = VirtualMainframe.SensorSlot,
    };

    private readonly VirtualInstrument _mainframe = VirtualInstrument.Start("8164B");

    public void Dispose() => _mainframe.Dispose();

    [Fact]
    public async Task Links_that_do_not_take_turns_take_each_other_s_replies()
    {
        await using ITransport first = await ConnectAsync(),
            second = await ConnectAsync();
        await first.WriteAsync(Wire.Bytes(":INP1:ATT? MAX\n"), isLast: true, Wire.Patient.Timeout, default);
        await second.WriteAsync(Wire.Bytes("*OPC?\n"), isLast: true, Wire.Patient.Timeout, default);

        byte[] reply = new byte[100];
        ReadResult read = await first.ReadAsync(reply, isBinary: false, Wire.Patient.Timeout, default);

        Assert.Equal(Wire.Bytes("1\n"), reply[..read.Count]);
        Assert.StartsWith("-410", Assert.Single(_mainframe.Errors));
    }

    [Fact]
    public async Task Roles_side_by_side_take_turns_however_the_address_is_spelt()
    {
        string address = _mainframe.Resource;
        Task<ILaser> laser = Task.Run(() => OpenAsync<ILaser>(VirtualMainframe.LaserSlot));
        Task<IAttenuator> attenuator = Task.Run(() =>
            OpenAsync<IAttenuator>(VirtualMainframe.AttenuatorSlot, address.Replace("127.0.0.1", "localhost"))
        );
        Task<IPowerMeter> meter = Task.Run(() =>
            OpenAsync<IPowerMeter>(
                VirtualMainframe.SensorSlot,
                address.Replace("TCPIP0", "tcpip").Replace("gpib0,20::INSTR", "GPIB0,20")
            )
        );
        await using IInstrument first = await laser,
            second = await attenuator,
            third = await meter;

        await Task.WhenAll(
            RepeatAsync(async () => Assert.Equal(11, await (await laser).SetPowerAsync(11, default), 1e-3)),
            RepeatAsync(async () => Assert.Equal(23, await (await attenuator).SetAttenuationAsync(23, default))),
            RepeatAsync(async () => Assert.Equal(-10, await (await meter).ReadPowerDbmAsync(default), 1e-6))
        );

        Assert.Equal(new ValueRange(0, 60), (await attenuator).AttenuationRangeDb);
        Assert.Empty(_mainframe.Errors);
    }

    [Theory]
    [InlineData("Acme,Mock,UNIT7,2.0", true)]
    [InlineData("Acme,Mock,0,2.0", false)]
    public async Task Two_addresses_take_turns_only_if_the_serial_number_shows_one_unit(string identity, bool waits)
    {
        using LoopbackServer one = LoopbackServer.Answering(_ => null, identity),
            other = LoopbackServer.Answering(_ => null, identity);
        await using ScpiSession first = await ScpiSession.OpenAsync(one.SocketResource, Wire.Patient, default),
            second = await ScpiSession.OpenAsync(other.SocketResource, Wire.Patient, default);
        var release = new TaskCompletionSource();

        // With the links in step, an operation that need not wait runs before the call returns.
        Task holding = first.OnceAsync(_ => release.Task, default);
        Task next = second.OnceAsync(_ => Task.CompletedTask, default);
        bool hasWaited = !next.IsCompleted;
        release.SetResult();
        await Task.WhenAll(holding, next);

        Assert.Equal(waits, hasWaited);
    }

    [Fact]
    public async Task A_reading_that_was_cancelled_neither_holds_up_nor_answers_the_safe_state()
    {
        await using ILaser laser = await OpenAsync<ILaser>(VirtualMainframe.LaserSlot);
        await using IPowerMeter meter = await OpenAsync<IPowerMeter>(VirtualMainframe.SensorSlot);
        await laser.SetOutputAsync(true, default);
        using var cancel = new CancellationTokenSource();
        _mainframe.LateReplyDelay = TimeSpan.FromHours(1);
        _mainframe.Inject(VirtualFault.LateReply, "READ");
        Task reading = meter.ReadPowerDbmAsync(cancel.Token);
        await Wire.UntilAsync(() => _mainframe.Faults.Count == 0);

        Task switchingOff = laser.SetOutputAsync(false, default);
        await cancel.CancelAsync();
        await switchingOff;

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);
        Assert.False(_mainframe.Laser.IsOn);
        Assert.Empty(_mainframe.Errors);
        Assert.Equal(-10, await meter.ReadPowerDbmAsync(default), 1e-6);
    }

    [Theory]
    [InlineData(1, -10)]
    [InlineData(2, -27)]
    public async Task Each_input_of_a_dual_sensor_gives_its_own_new_reading(int input, double expectedDbm)
    {
        await using IPowerMeter meter = await DriverCatalog.BuiltIn.OpenAsync<IPowerMeter>(
            _mainframe.Resource,
            Sensor with
            {
                Input = input,
            },
            default
        );
        VirtualPowerMeter first = _mainframe.PowerMeter;
        await meter.SetWavelengthAsync(1550, default);
        await meter.ReadPowerDbmAsync(default);
        first.SecondInput.InputDbm = -27;

        Assert.Equal(expectedDbm, await meter.ReadPowerDbmAsync(default), 1e-6);
        Assert.Equal(1550e-9, (input == 1 ? first : first.SecondInput).WavelengthM, 1e-12);
        Assert.Equal(1310e-9, (input == 1 ? first.SecondInput : first).WavelengthM, 1e-12);
        Assert.Equal((2, 1550), (await meter.CountInputsAsync(default), await meter.ReadWavelengthNmAsync(default)));
        Assert.Empty(_mainframe.Errors);
    }

    [Theory]
    [InlineData("8163B")]
    [InlineData("N7744A")]
    public async Task A_single_sensor_has_no_second_input(string model)
    {
        using var single = VirtualInstrument.Start(model);
        var error = await Assert.ThrowsAsync<InstrumentSetupException>(() =>
            DriverCatalog.BuiltIn.OpenAsync<IPowerMeter>(single.Resource, Sensor with { Input = 2 }, default)
        );
        Assert.Contains("slot 2 has no input 2", error.Message);
    }

    [Theory]
    [InlineData(VirtualMainframe.LaserSlot, true)]
    [InlineData(0, false)]
    public async Task Only_an_81950A_is_taken_out_of_grid_mode_to_be_tuned(int slot, bool hasGrid)
    {
        await using ILaser laser = await OpenAsync<ILaser>(slot);

        Assert.Equal(1547.25, await laser.SetWavelengthAsync(1547.25, default));
        Assert.Equal(hasGrid, _mainframe.Commands.Any(command => command.Contains("AUTO")));
        Assert.Empty(_mainframe.Errors);
    }

    private static Task RepeatAsync(Func<Task> operation) =>
        Task.Run(async () =>
        {
            for (int round = 0; round < 5; round++)
            {
                await operation();
            }
        });

    private Task<ITransport> ConnectAsync() =>
        Transport.ConnectAsync(VisaResource.Parse(_mainframe.Resource), Wire.Patient, default);

    private Task<TRole> OpenAsync<TRole>(int slot, string address = null)
        where TRole : class, IInstrument =>
        DriverCatalog.BuiltIn.OpenAsync<TRole>(
            address ?? _mainframe.Resource,
            new() { Link = Wire.Patient, Slot = slot },
            default
        );
}
