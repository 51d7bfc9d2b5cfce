using System.Globalization;
using CsCheck;
using static System.FormattableString;

namespace LabCkf.Instruments.Tests;

public sealed class SessionTests
{
    private const string Hello = $"> *IDN?\n< {Wire.Identity}\n";

    [Fact]
    public async Task Pitfall04_a_late_reply_that_survives_a_reconnect_answers_nothing()
    {
        // Like a Tektronix: what was not read waits for the next connection.
        byte[] unread = [];
        int slowQueries = 0;
        using var server = new LoopbackServer(stream =>
        {
            using var reader = new StreamReader(stream);
            while (reader.ReadLine() is { } line)
            {
                if (line == "A?" && Interlocked.Increment(ref slowQueries) == 1)
                {
                    unread = [.. Wire.Bytes("stale\n"), .. Wire.Block(Wire.Noise(100_000)), (byte)'\n'];
                    continue;
                }

                stream.Write([
                    .. Interlocked.Exchange(ref unread, []),
                    .. Wire.Bytes(line == "*IDN?" ? Wire.Identity + "\n" : $"to {line}\n"),
                ]);
            }
        });
        await using ScpiSession session = await ScpiSession.OpenAsync(server.SocketResource, Wire.Hasty, default);

        Assert.Equal("to A?", await session.AskAsync("A?"));
        Assert.Equal("to B?", await session.AskAsync("B?"));
        Assert.True(server.Connections > 1);
    }

    [Fact]
    public async Task A_late_identity_is_not_taken_for_the_new_one()
    {
        var wire = new Transcript(
            $"{Hello}> A?\n! lost\n=\n> *IDN?\n! late\n=\n{Hello}> *STB?\n< {Wire.Identity}\n< 0\n> A?\n< a"
        );
        await using ScpiSession session = await wire.OpenSessionAsync();
        Assert.Equal("a", await session.AskAsync("A?"));
        wire.AssertFinished();
    }

    [Fact]
    public async Task A_late_identity_does_not_fix_the_wrong_form_of_the_question()
    {
        // The instrument knows only the form with a star, and its first reply comes during the second try.
        var wire = new Transcript(
            $"> *IDN?\n! late\n=\n> IDN?\n< {Wire.Identity}\n> A?\n! lost\n=\n> IDN?\n! no answer\n=\n{Hello}> A?\n< a"
        );
        await using ScpiSession session = await wire.OpenSessionAsync();
        Assert.Equal("a", await session.AskAsync("A?"));
        wire.AssertFinished();
    }

    [Fact]
    public async Task Another_instrument_at_the_address_is_sent_nothing()
    {
        var wire = new Transcript($"{Hello}> A?\n! lost\n=\n> *IDN?\n< Acme,Mock,OTHER,2.0");
        await using ScpiSession session = await wire.OpenSessionAsync();
        Assert.Contains(
            "is now 'Acme,Mock,OTHER,2.0'",
            (await Assert.ThrowsAsync<InstrumentSetupException>(() => session.AskAsync("A?"))).Message
        );
    }

    [Fact]
    public async Task Only_a_repeatable_operation_is_retried_and_only_so_often()
    {
        var wire = new Transcript($"{Hello}> STEP\n! lost\n=\n{Hello}> SET\n! lost\n=\n{Hello}> SET\n! lost again");
        await using ScpiSession session = await wire.OpenSessionAsync(new() { Retries = 1 });

        await Assert.ThrowsAsync<LinkFaultException>(() => session.OnceAsync(turn => turn.WriteAsync("STEP"), default));
        Assert.Contains(
            "'SET' failed: lost again",
            (
                await Assert.ThrowsAsync<LinkFaultException>(() =>
                    session.RepeatableAsync(turn => turn.WriteAsync("SET"), default)
                )
            ).Message
        );
        wire.AssertFinished();
    }

    [Fact]
    public async Task The_error_queue_is_emptied_into_one_message_and_not_retried()
    {
        var wire = new Transcript(
            $"{Hello}> :SYST:ERR?\n< -222,\"Data out of range\"\n> :SYST:ERR?\n< -113\n> :SYST:ERR?\n< +0,\"No error\""
        );
        await using ScpiSession session = await wire.OpenSessionAsync();

        var error = await Assert.ThrowsAsync<InstrumentErrorException>(() =>
            session.RepeatableAsync(turn => turn.ThrowIfErrorsAsync(), default)
        );
        Assert.Contains("-222,\"Data out of range\"; -113", error.Message);
        wire.AssertFinished();
    }

    [Fact]
    public async Task Completion_is_polled_while_the_answer_is_zero()
    {
        var wire = new Transcript($"{Hello}> *OPC?\n< 0\n> *OPC?\n< +0\n> *OPC?\n< +1");
        await using ScpiSession session = await wire.OpenSessionAsync();
        await session.OnceAsync(turn => turn.WaitForCompletionAsync(), default);
        wire.AssertFinished();
    }

    [Theory]
    [InlineData("1,5")]
    [InlineData("NaN")]
    [InlineData("1e999")]
    [InlineData(":CHAN1:RANG 0.8")]
    [InlineData("")]
    public async Task A_reply_that_is_no_number_reopens_the_link(string reply)
    {
        var wire = new Transcript($"{Hello}> A?\n< {reply}\n=\n{Hello}> A?\n< +1.55000000E-006");
        await using ScpiSession session = await wire.OpenSessionAsync();
        Assert.Equal(1.55e-6, await session.RepeatableAsync(turn => turn.QueryNumberAsync("A?"), default));
    }

    [Fact]
    public async Task Pitfall15_numbers_ignore_the_regional_format_in_both_directions()
    {
        var regional = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (
            regional.NumberFormat.NumberDecimalSeparator,
            regional.NumberFormat.NumberGroupSeparator,
            regional.NumberFormat.NegativeSign
        ) = (",", ".", "\u2212");
        CultureInfo.CurrentCulture = regional;
        await using ScpiSession session = await new Transcript(
            $"{Hello}> VOLT -0.25,-3;VOLT?\n< -1.250E-1"
        ).OpenSessionAsync();
        Assert.Equal(
            -0.125,
            await session.OnceAsync(turn => turn.QueryNumberAsync($"VOLT {-0.25},{-3};VOLT?"), default)
        );
    }

    [Fact]
    public void Pitfall16_no_digit_of_a_number_is_lost()
    {
        Assert.Equal("1E-09", ((ScpiCommand)$"{1e-9}").ToString());
        Gen.Double.Where(double.IsFinite)
            .SampleSeeded(2000, value =>
                Assert.Equal(value, double.Parse(((ScpiCommand)$"{value}").ToString(), CultureInfo.InvariantCulture))
            );
    }

    [Fact]
    public void A_command_cannot_hold_a_second_one_or_a_number_that_is_none()
    {
        string name = "a\n:OUTP ON";
        Assert.Throws<ValueRefusedException>(() => (ScpiCommand)$"NAME {name}");
        Assert.Throws<ValueRefusedException>(() => (ScpiCommand)$"VOLT {double.NaN}");
    }

    [Fact]
    public async Task A_cancelled_wait_ends_and_the_next_operation_works()
    {
        using var cancel = new CancellationTokenSource();
        using var server = LoopbackServer.Answering(line =>
        {
            cancel.Cancel();
            return line == "HANG?" ? null : Wire.Bytes("ok\n");
        });
        await using ScpiSession session = await ScpiSession.OpenAsync(server.SocketResource, Wire.Patient, default);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => session.AskAsync("HANG?", cancel.Token));
        Assert.Equal("ok", await session.AskAsync("NEXT?"));
        Assert.Equal(2, server.Connections);
    }

    [Fact]
    public async Task Operations_from_many_threads_take_turns()
    {
        using var server = LoopbackServer.Answering(line => Wire.Bytes(line + "\n"));
        await using ScpiSession session = await ScpiSession.OpenAsync(server.SocketResource, Wire.Patient, default);
        string[] queries = [.. Enumerable.Range(0, 40).Select(n => Invariant($"Q{n}?"))];
        Assert.Equal(queries, await Task.WhenAll(queries.Select(query => Task.Run(() => session.AskAsync(query)))));
    }

    [Fact]
    public async Task A_turn_cannot_be_kept()
    {
        await using ScpiSession session = await new Transcript(Hello).OpenSessionAsync();
        ScpiTurn kept = await session.OnceAsync(Task.FromResult, default);
        await Assert.ThrowsAsync<InvalidOperationException>(() => kept.WriteAsync("X"));
    }

    [Fact]
    public async Task A_connection_that_is_closed_at_once_names_the_resource()
    {
        using var server = new LoopbackServer(_ => { });
        var error = await Assert.ThrowsAsync<LinkFaultException>(() =>
            ScpiSession.OpenAsync(server.SocketResource, Wire.Patient, default)
        );
        Assert.StartsWith(server.SocketResource, error.Message);
    }

    [Fact]
    public async Task Options_that_cannot_work_are_refused()
    {
        foreach (
            LinkOptions options in new LinkOptions[]
            {
                new() { Timeout = Timeout.InfiniteTimeSpan },
                new() { Retries = -1 },
                new() { MaxBlockBytes = 0 },
                new() { CommandTerminator = ";" },
            }
        )
        {
            await Assert.ThrowsAsync<InstrumentSetupException>(() => new Transcript("").OpenSessionAsync(options));
        }
    }
}
