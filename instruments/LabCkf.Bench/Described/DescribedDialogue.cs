using System.Globalization;
using System.Text.RegularExpressions;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>One turn with a described instrument, in the manner that its description gives.</summary>
/// <param name="identity">Its reply to 'identify', which may come a second time after a fault.</param>
internal sealed partial class DescribedDialogue(DescribableSection section, ScpiTurn turn, string identity)
{
    // SCPI has 9.9e37 for a reading beyond the range, and 9.91e37 for none.
    private const double Overflow = 9.9e37,
        NotANumber = 9.91e37;

    public async Task PrepareAsync()
    {
        foreach (string command in section.Prepare ?? [])
        {
            await CommandAsync(command);
        }
    }

    public async Task CommandAsync(string command)
    {
        command = CommandText.Fill(command, section.Slot);
        if (section.Acknowledgement is not { } expected)
        {
            await turn.WriteAsync(command);
            return;
        }

        string reply = await turn.QueryAsync(command, line => line != identity, isSlow: true);
        if (!ReplyPattern.Whole(expected, reply).Success)
        {
            turn.Distrust();
            throw new InstrumentErrorException(
                $"The {section.Role} answered '{command}' with '{WireText.Excerpt(reply)}'. "
                    + "Check the value, and the command in its description."
            );
        }
    }

    /// <summary>A reply to a command that nobody reads would pass for that of each query after it.</summary>
    public async Task RequireSilenceAsync()
    {
        string ask = CommandText.Fill(section.Identify!.Ask, section.Slot);
        if (await turn.QueryAsync(ask, line => line.Length > 0, isSlow: true) is var reply && reply != identity)
        {
            turn.Distrust();
            throw new InstrumentSetupException(
                $"The {section.Role} answered a command with '{WireText.Excerpt(reply)}'. "
                    + "Give its description an 'acknowledgement', which says what a good answer is."
            );
        }
    }

    public Task WaitUntilDoneAsync() =>
        section.Done is not { } done
            ? Task.CompletedTask
            : turn.PollAsync(
                async () => Is(done.Expect, await AskAsync(done.Ask, isSlow: true)),
                $"'{done.Ask}' still does not give '{done.Expect}'"
            );

    public Task ThrowIfErrorsAsync() =>
        section.Errors is { } query
            ? turn.ThrowIfErrorsAsync(CommandText.Fill(query, section.Slot))
            : Task.CompletedTask;

    /// <summary>Empties the error queue, since not every instrument has a command for that.</summary>
    public async Task ForgetErrorsAsync()
    {
        try
        {
            await ThrowIfErrorsAsync();
        }
        catch (InstrumentException error) when (error is InstrumentErrorException or ValueRefusedException)
        {
            // They are somebody else's.
        }
    }

    public async Task<bool> ReadSwitchAsync(AuxiliarySetting setting)
    {
        string reply = await AskAsync(setting.Read!);
        bool Says(string? stated, string digit, string word) =>
            stated is null ? Is(digit, reply) || Is(word, reply) : Is(stated, reply);
        bool isOn = Says(setting.OnReply, "1", "ON");
        return isOn != Says(setting.OffReply, "0", "OFF")
            ? isOn
            : throw turn.Garbled(reply, $"{setting.OnReply ?? "1"} or {setting.OffReply ?? "0"}");
    }

    public async Task<double> ReadNumberAsync(AuxiliaryQuantity quantity, bool mustBeFinite)
    {
        string reply = await AskAsync(quantity.Read!);
        string pattern = quantity.Reply ?? CommandText.Value;
        Match match = ReplyPattern.Whole(pattern, quantity.Reply is null ? WithoutUnit(reply, quantity) : reply);
        return match.Success && Number(match, "value") is var number && (double.IsFinite(number) || !mustBeFinite)
            ? number / quantity.Scale
            : throw turn.Garbled(
                reply,
                quantity.Reply is null ? "a number alone ('reply' can say where it stands)" : $"'{pattern}'"
            );
    }

    public async Task<(double Min, double Max)> ReadRangeAsync(Question range, double scale)
    {
        string reply = await AskAsync(range.Ask);
        return
            ReplyPattern.Whole(range.Expect, reply) is { Success: true } match
            && Number(match, "min") < Number(match, "max")
            ? (Number(match, "min") / scale, Number(match, "max") / scale)
            : throw turn.Garbled(reply, $"'{range.Expect}'");
    }

    // Only the stated unit may follow: "5 mW" must not pass for 5 dBm.
    private static string WithoutUnit(string reply, AuxiliaryQuantity quantity) =>
        quantity.Scale == 1 && reply.EndsWith(quantity.Unit, StringComparison.OrdinalIgnoreCase)
            ? reply[..^quantity.Unit.Length]
            : reply;

    private static bool Is(string expected, string reply) =>
        ReplyPattern.Whole(expected, reply).Success || ReplyPattern.Whole(expected, reply.TrimStart('+')).Success;

    private static double Number(Match match, string field)
    {
        string text = Infinity().Replace(match.Groups[field].Value, "9.9e37");
        double number = double.TryParse(text, CultureInfo.InvariantCulture, out double parsed) ? parsed : double.NaN;
        return number == NotANumber ? double.NaN
            : Math.Abs(number) >= Overflow ? number * double.PositiveInfinity
            : number;
    }

    // An instrument that acknowledges commands may do so for a query too, before it answers.
    private Task<string> AskAsync(string query, bool isSlow = false) =>
        turn.QueryAsync(CommandText.Fill(query, section.Slot), line => line.Length > 0 && line != identity, isSlow);

    [GeneratedRegex("inf(inity)?", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Infinity();
}
