using System.Text;

namespace LabCkf.VirtualBench.Tests;

public class ProtocolTests
{
    private const uint Core = 0x0607AF,
        FirstId = 0xFFFF_FF00;

    [Fact]
    public void On_a_socket_a_late_reply_answers_the_next_question()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Socket);
        using var wire = new Wire(awg.Port);
        awg.LateReplyDelay = TimeSpan.FromMilliseconds(50);
        awg.Inject(VirtualFault.LateReply, "*opt?");
        wire.Write("*OPT?\n*OPC?\n");
        Assert.Equal(("004,16G,SEQ", "1", 0), (wire.ReadLine(), wire.ReadLine(), awg.Faults.Count));
        Assert.Equal(["*OPT?", "*OPC?"], awg.Commands);
    }

    [Fact]
    public async Task A_Tektronix_scope_gives_an_unread_reply_to_the_next_connection()
    {
        using var scope = VirtualInstrument.Start("MSO64", VirtualProtocol.Socket);
        scope.LateReplyDelay = TimeSpan.FromHours(1);
        scope.Inject(VirtualFault.LateReply, "*IDN?");
        using (var first = new Wire(scope.Port))
        {
            first.Write("*IDN?\n");
        }

        // The reply is inherited by whichever connection opens first once the query has run.
        string line = "1";
        for (int attempt = 0; attempt < 3000 && line == "1"; attempt++)
        {
            await Task.Delay(20);
            using var next = new Wire(scope.Port);
            next.Write("*OPC?\n");
            line = next.ReadLine();
        }

        Assert.StartsWith("TEKTRONIX,MSO64", line, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(nameof(VirtualFault.DroppedConnection), "1")]
    [InlineData(nameof(VirtualFault.PowerCycle), "0")]
    public void A_drop_keeps_the_state_and_a_power_cycle_loses_it(string fault, string output)
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Socket);
        using var wire = new Wire(awg.Port);
        awg.Inject(Enum.Parse<VirtualFault>(fault), "*IDN?");
        wire.Write("OUTP1 ON\n*IDN?\n");
        Assert.ThrowsAny<IOException>(wire.ReadLine);
        using var again = new Wire(awg.Port);
        again.Write("OUTP1?\n");
        Assert.Equal(output, again.ReadLine());
    }

    [Fact]
    public void A_cut_block_is_short_when_read_and_refused_when_uploaded()
    {
        using Talk scope = new("MSO64"),
            awg = new("M8196A");
        scope.Instrument.Inject(VirtualFault.CutBlock);
        awg.Instrument.Inject(VirtualFault.CutBlock);
        Assert.Equal("1", scope.Send("HEAD OFF;*OPC?"));
        Assert.Equal((503, 1007), (scope.Raw("CURV?").Length, scope.Raw("CURV?").Length));
        awg.Refuses("TRAC1:DEF 1,128;DATA 1,0,#11a", -161);
    }

    [Fact]
    public void The_portmapper_knows_only_the_core_program()
    {
        using var awg = VirtualInstrument.Start("33622A", VirtualProtocol.Vxi11);
        using var wire = new Wire(awg.PortmapperPort);
        Assert.Equal([0, (uint)awg.Port], wire.Call(100_000, 3, [Core, 1, 6, 0], version: 2).Words);
        Assert.Equal([0, 0], wire.Call(100_000, 3, [Core, 1, 17, 0], version: 2).Words);
        Assert.Equal([2, 2, 2], wire.Call(100_000, 3, [], version: 4).Words);
        Assert.Equal([4], wire.Call(100_000, 3, [Core], version: 2).Words);
        Assert.Equal([1], wire.Call(Core, 10, []).Words);

        using var second = VirtualInstrument.Start("33622A", VirtualProtocol.Vxi11, portmapperPort: awg.PortmapperPort);
        Assert.Equal($"TCPIP0::127.0.0.1,{second.Port}::inst0::INSTR", second.Resource);
    }

    [Fact]
    public void Vxi11_waits_for_end_and_combines_the_reasons_for_a_read()
    {
        using var awg = VirtualInstrument.Start(
            "M8195A",
            VirtualProtocol.Vxi11,
            new VirtualQuirks { Vxi11MaxReceiveBytes = 8, RpcFragmentBytes = 12 }
        );
        using var wire = new Wire(awg.Port);
        Assert.Equal(3u, wire.Call(Core, 10, [1, 0, 0], "inst7").Words[1]);
        Assert.True(wire.Call(Core, 10, [1, 0, 0], "inst0").Words is [0, 0, 1, > 0, 8]);
        Assert.Equal([0, 5, 0], wire.Call(Core, 11, [1, 0, 0, 8], "123456789").Words);
        Assert.Equal([0, 4, 0], wire.Call(Core, 11, [9, 0, 0, 8], "*CLS").Words);
        wire.Call(Core, 11, [1, 0, 0, 0], "*OPT");
        Assert.Equal((15u, 0u, ""), Read(wire, 100));
        Assert.Equal((0u, 1u, ""), Read(wire, 0));

        wire.Call(Core, 11, [1, 0, 0, 8], "?");

        Assert.Equal((0u, 1u, "00"), Read(wire, 2));
        Assert.Equal((0u, 2u, "4,"), Read(wire, 100, terminator: ','));
        Assert.Equal((0u, 5u, "16G,SEQ\n"), Read(wire, 8));
    }

    [Fact]
    public void Vxi11_drops_a_late_reply_at_a_clear_or_the_next_message()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Vxi11);
        using var wire = new Wire(awg.Port);
        awg.LateReplyDelay = TimeSpan.FromHours(1);
        awg.Inject(VirtualFault.LateReply);
        wire.Call(Core, 10, [1, 0, 0], "inst0");
        wire.Call(Core, 11, [1, 0, 0, 8], "*IDN?");
        Assert.Equal(15u, Read(wire, 100).Error);
        wire.Call(Core, 15, [1, 0, 0, 0]);
        wire.Call(Core, 11, [1, 0, 0, 8], "*IDN?");
        Assert.Empty(awg.Errors);
        wire.Call(Core, 11, [1, 0, 0, 8], "SYST:ERR?");
        Assert.StartsWith("-410,", Read(wire, 100).Text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_Vxi11_lock_keeps_other_links_out_until_its_link_ends()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Vxi11);
        using Wire owner = new(awg.Port),
            other = new(awg.Port);
        owner.Call(Core, 10, [1, 1, 0], "inst0");
        other.Call(Core, 10, [2, 0, 0], "inst0");
        Assert.Equal(
            (11u, 12u),
            (other.Call(Core, 11, [2, 0, 0, 8], "*CLS").Words[1], other.Call(Core, 19, [2]).Words[1])
        );
        Assert.Equal([0, 11], owner.Call(Core, 18, [1, 0, 0]).Words);
        owner.Call(Core, 23, [1]);
        Assert.Equal([0, 0, 4], other.Call(Core, 11, [2, 0, 0, 8], "*CLS").Words);
    }

    [Fact]
    public async Task A_Vxi11_abort_ends_the_read_under_way_and_no_later_one()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Vxi11);
        using var core = new Wire(awg.Port);
        using var abort = new Wire((int)core.Call(Core, 10, [1, 0, 0], "inst0").Words[3]);
        Assert.Equal([0, 4], abort.Call(Core + 1, 1, [9]).Words);

        Task<uint> reading = Task.Run(() => core.Call(Core, 12, [1, 100, 3_600_000, 0, 0, 0]).Words[1]);
        for (int attempt = 0; await Task.WhenAny(reading, Task.Delay(10)) != reading; attempt++)
        {
            Assert.True(attempt < 6000, "The read was never aborted.");
            Assert.Equal([0, 0], abort.Call(Core + 1, 1, [1]).Words);
        }

        abort.Call(Core + 1, 1, [1]);
        Assert.Equal((23u, 15u), (await reading, Read(core, 100).Error));
    }

    [Fact]
    public void A_Vxi11_procedure_that_is_not_served_is_unsupported_rather_than_unknown()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Vxi11);
        using var wire = new Wire(awg.Port);
        Assert.All(new uint[] { 20, 25, 26 }, procedure => Assert.Equal([0, 8], wire.Call(Core, procedure, []).Words));
        Assert.Equal([0, 8, 0], wire.Call(Core, 22, []).Words);
        Assert.Equal([3], wire.Call(Core, 21, []).Words);
    }

    [Theory]
    [InlineData(false, FirstId + 2, FirstId + 2)]
    [InlineData(true, FirstId, FirstId + 2)]
    public void Hislip_splits_replies_and_numbers_them_by_its_mode(
        bool overlapped,
        uint firstReplyId,
        uint secondReplyId
    )
    {
        using var awg = VirtualInstrument.Start(
            "M8195A",
            VirtualProtocol.Hislip,
            new VirtualQuirks { HislipOverlapped = overlapped }
        );
        using Wire sync = new(awg.Port),
            async = new(awg.Port);
        Assert.Equal(overlapped ? 1 : 0, Open(sync, async));
        async.SendHislip(15, 0, 0, "\0\0\0\0\0\0\0\x18");
        Assert.Equal((16, 0, 0u, "\0\0\0\0\0\x10\0\0"), async.ReadHislip());
        sync.SendHislip(6, 0, FirstId, "*OP");
        sync.SendHislip(7, 0, FirstId + 2, "T?");
        Assert.Equal((6, 0, firstReplyId, "004,16G,"), sync.ReadHislip());
        Assert.Equal((7, 0, secondReplyId, "SEQ\n"), sync.ReadHislip());

        sync.SendHislip(7, 0, FirstId + 4, "SYST:ERR?");
        Assert.StartsWith(overlapped ? "0," : "-410,", sync.ReadHislip().Payload, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_Hislip_clear_frees_a_scope_that_waits_for_a_trigger(byte deliveredBitAfterClear)
    {
        using var scope = VirtualInstrument.Start("DSOZ334A", VirtualProtocol.Hislip);
        using Wire sync = new(scope.Port),
            async = new(scope.Port);
        Open(sync, async);
        scope.Inject(VirtualFault.MissedTrigger);
        sync.SendHislip(7, 0, FirstId, "DIG;*OPC?");
        sync.SendHislip(99, 0, 0);
        Assert.Equal((3, 1, 0u, "Unrecognized message type"), sync.ReadHislip());
        async.SendHislip(19, 0, 0);
        Assert.Equal(23, async.ReadHislip().Type);
        sync.SendHislip(8, 0, 0);
        Assert.Equal(9, sync.ReadHislip().Type);
        sync.SendHislip(7, deliveredBitAfterClear, FirstId, "*OPC?");
        Assert.Equal((7, 0, FirstId, "1\n"), sync.ReadHislip());
        Assert.Empty(scope.Errors);
    }

    [Fact]
    public void Hislip_refuses_a_wrong_sub_address_and_a_missing_second_connection()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Hislip);
        using Wire wrong = new(awg.Port),
            alone = new(awg.Port);
        wrong.SendHislip(0, 0, 0x0100_0000, "hislip9");
        alone.SendHislip(0, 0, 0x0100_0000, "hislip0");
        alone.ReadHislip();
        alone.SendHislip(7, 0, FirstId, "*IDN?");
        Assert.True(wrong.ReadHislip() is (2, 3, _, _));
        Assert.True(alone.ReadHislip() is (2, 2, _, _));
    }

    [Fact]
    public void A_Hislip_message_that_overtakes_a_reply_interrupts_it()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Hislip);
        using Wire sync = new(awg.Port),
            async = new(awg.Port);
        Open(sync, async);
        sync.Write([.. Wire.Hislip(7, 0, FirstId, "*IDN?"), .. Wire.Hislip(7, 0, FirstId + 2, "SYST:ERR?")]);

        Assert.Equal((14, 0, FirstId + 2, ""), async.ReadHislip());
        Assert.Equal((13, 0, FirstId + 2, ""), sync.ReadHislip());
        Assert.StartsWith("-410,", sync.ReadHislip().Payload, StringComparison.Ordinal);
        Assert.Single(awg.Errors);
    }

    [Fact]
    public void A_Hislip_lock_is_granted_once_and_does_not_hold_back_another_client_s_clear()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Hislip);
        using Wire ownerSync = new(awg.Port),
            owner = new(awg.Port),
            sync = new(awg.Port),
            async = new(awg.Port);
        Open(ownerSync, owner);
        Open(sync, async);
        Assert.Equal((1, 3, 0), (Lock(owner), Lock(owner), Lock(async)));

        // The error shows that the server has come to the command.
        sync.Write([.. Wire.Hislip(99, 0, 0), .. Wire.Hislip(7, 0, FirstId, "OUTP1 ON")]);
        sync.ReadHislip();
        async.SendHislip(19, 0, 0);
        async.ReadHislip();
        sync.SendHislip(8, 0, 0);
        Assert.Equal(9, sync.ReadHislip().Type);
        Assert.Empty(awg.Commands);

        static int Lock(Wire wire)
        {
            wire.SendHislip(4, 1, 0);
            return wire.ReadHislip().Control;
        }
    }

    [Fact]
    public void Hislip_has_a_default_device_and_reports_errors_on_the_right_connections()
    {
        using var awg = VirtualInstrument.Start("M8195A", VirtualProtocol.Hislip);
        using Wire sync = new(awg.Port),
            async = new(awg.Port);
        Open(sync, async, subAddress: "");
        async.SendHislip(128, 0, 0, "private");
        Assert.True(async.ReadHislip() is (3, 3, _, _));

        sync.Write("not a header....");
        Assert.True((sync.ReadHislip(), async.ReadHislip()) is ((2, 1, _, _), (2, 1, _, _)));
    }

    private static int Open(Wire sync, Wire async, string subAddress = "hislip0")
    {
        sync.SendHislip(0, 0, 0x0200_5858, subAddress);
        (int type, int mode, uint parameter, _) = sync.ReadHislip();
        async.SendHislip(17, 0, parameter & 0xFFFF);
        Assert.Equal((1, 0x0100u, 18), (type, parameter >> 16, async.ReadHislip().Type));
        return mode;
    }

    private static (uint Error, uint Reason, string Text) Read(Wire wire, uint size, char terminator = '\0')
    {
        (uint[] words, byte[] bytes) = wire.Call(Core, 12, [1, size, 10, 0, terminator == 0 ? 0u : 128, terminator]);
        return (words[1], words[2], Encoding.Latin1.GetString(bytes, 16, (int)words[3]));
    }
}
