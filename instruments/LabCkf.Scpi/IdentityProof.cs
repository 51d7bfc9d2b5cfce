namespace LabCkf.Scpi;

/// <summary>A query whose reply proves that the right instrument answers, in place of <c>*IDN?</c>.</summary>
/// <param name="Expected">What <paramref name="Accepts"/> looks for, for a message.</param>
internal sealed record IdentityProof(string Query, string Expected, Func<string, bool> Accepts)
{
    /// <summary>A wrong reply may be left over from another program, but then the right one follows at once.</summary>
    private static readonly TimeSpan SecondChance = TimeSpan.FromSeconds(2);

    /// <param name="isKnown">It has proved itself before, so a wrong reply is more likely a fault of the link.</param>
    public async Task<string> AskAsync(Connection connection, bool isKnown, CancellationToken ct)
    {
        TimeSpan timeout = connection.Options.Timeout;
        await connection.WriteAsync(Query, ct);
        string reply = await connection.ReadLineAsync(timeout, line => isKnown ? Accepts(line) : line.Length > 0, ct);
        try
        {
            return Accepts(reply)
                ? reply
                : await connection.ReadLineAsync(timeout < SecondChance ? timeout : SecondChance, Accepts, ct);
        }
        catch (LinkFaultException error)
        {
            throw new InstrumentSetupException(
                $"{connection.Name} answers '{Query}' with '{WireText.Excerpt(reply)}', where its description expects "
                    + $"'{Expected}'. Nothing was written to it. Check the address and the description.",
                error
            );
        }
    }
}
