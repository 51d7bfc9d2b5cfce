using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>
/// Marks a driver and says which instruments it takes. Both patterns are regular expressions that ignore case.
/// </summary>
/// <param name="manufacturer">Found anywhere in the first field of the identity.</param>
/// <param name="model">Matches the whole second field.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class DrivesAttribute(string manufacturer, string model) : Attribute
{
    public string Manufacturer => manufacturer;

    public string Model => model;
}

/// <summary>
/// What a driver is made from: an open session, which it then owns, and what is known of the instrument.
/// </summary>
public sealed record DriverContext(ScpiSession Session, InstrumentIdentity Identity, InstrumentOptions Options);

/// <summary>
/// The base of every driver. A driver has a <see cref="DrivesAttribute"/> and a constructor that takes the context.
/// </summary>
public abstract class Driver(DriverContext context) : IInstrument
{
    public InstrumentIdentity Identity => context.Identity;

    protected ScpiSession Session => context.Session;

    protected InstrumentOptions Options => context.Options;

    /// <summary>The model to drive the instrument as, in capitals.</summary>
    protected string Model { get; } = (context.Options.Model ?? context.Identity.Model).ToUpperInvariant();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return Session.DisposeAsync();
    }

    internal async Task StartAsync(CancellationToken ct)
    {
        try
        {
            await Session.RepeatableAsync(ReadLimitsAsync, ct);
        }
        catch (LinkFaultException)
        {
            // A question to an empty slot, or in the wrong dialect, gets no reply. Only the error queue says why.
            try
            {
                await Session.OnceAsync(ConfirmAsync, ct);
            }
            catch (InstrumentErrorException error)
            {
                throw new InstrumentSetupException(
                    $"{Model} does not answer its driver, so check its slot and model. {error.Message}",
                    error
                );
            }

            throw;
        }
    }

    /// <summary>Runs once, after identification. It may ask questions but must change no setting.</summary>
    protected virtual Task ReadLimitsAsync(ScpiTurn turn) => Task.CompletedTask;

    /// <summary>
    /// Starts each operation: forgets old errors and puts replies in the form that the driver expects.
    /// </summary>
    protected virtual Task PrepareAsync(ScpiTurn turn) => turn.WriteAsync("*CLS");

    /// <summary>Waits until the commands sent so far have taken effect, and throws if any failed.</summary>
    protected virtual async Task ConfirmAsync(ScpiTurn turn)
    {
        await turn.WaitForCompletionAsync();
        await turn.ThrowIfErrorsAsync();
    }

    /// <summary>Returns the value read back, or refuses it if the instrument settled on something else.</summary>
    protected double RequireReadBack(double wanted, double actual, double tolerance, string setting, string unit) =>
        Math.Abs(actual - wanted) <= tolerance
            ? actual
            : throw new ValueRefusedException(
                Invariant($"{Model} {setting}: {wanted:G10} {unit} was asked for, but it settled on {actual:G10} ")
                    + Invariant($"{unit}. Choose a value that it can take.")
            );

    private protected void RequireChannels(IReadOnlyList<int> channels, IReadOnlyList<int> available)
    {
        if (channels.Count == 0 || channels.Distinct().Count() != channels.Count || channels.Except(available).Any())
        {
            throw new ValueRefusedException(
                $"{Model} channels: [{string.Join(", ", channels)}] cannot be used, so nothing was sent. "
                    + $"Choose from {string.Join(", ", available)}, each at most once."
            );
        }
    }
}
