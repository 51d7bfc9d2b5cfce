namespace LabCkf.Instruments;

/// <summary>
/// An open instrument. Calls may come from any thread and take turns. After a fault, a timeout or a
/// cancellation the next call reopens the link by itself. Disposal closes the link and changes no setting.
/// </summary>
public interface IInstrument : IAsyncDisposable
{
    InstrumentIdentity Identity { get; }
}
