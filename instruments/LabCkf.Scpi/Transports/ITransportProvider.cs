namespace LabCkf.Scpi;

/// <summary>
/// Makes the transports of an assembly that a bench file names. The assembly holds one public class that implements
/// this and has a constructor without parameters.
/// </summary>
public interface ITransportProvider
{
    /// <summary>
    /// Connects, at first and after every fault. It throws <see cref="IOException"/> if another try may help, and
    /// <see cref="InstrumentSetupException"/> if not.
    /// </summary>
    Task<ITransport> ConnectAsync(string resource, LinkOptions options, CancellationToken ct);
}
