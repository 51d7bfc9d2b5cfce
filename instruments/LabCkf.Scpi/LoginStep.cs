namespace LabCkf.Scpi;

/// <summary>One exchange of the login that an instrument wants on each new socket, before any command.</summary>
/// <param name="Expected">The start of the reply, in any case.</param>
internal sealed record LoginStep(string Line, string Expected)
{
    public async Task RunAsync(Connection connection, CancellationToken ct)
    {
        await connection.WriteAsync(Line, ct);
        string reply = await connection.ReadLineAsync(connection.Options.Timeout, isWanted: null, ct);
        if (!reply.StartsWith(Expected, StringComparison.OrdinalIgnoreCase))
        {
            throw new InstrumentSetupException(
                $"{connection.Name} answers the login with '{WireText.Excerpt(reply)}', not '{Expected}'. "
                    + "Check the address and the model, and that its user name is anonymous."
            );
        }
    }
}
