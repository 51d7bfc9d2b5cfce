namespace LabCkf.Scpi;

/// <summary>
/// A transport on TCP. After an orderly close the system goes on retransmitting for minutes, so a command
/// given up on while the cable was out, such as "output on", could arrive after the safe state.
/// </summary>
internal interface IAbortable
{
    /// <summary>Resets the connection, which drops whatever has not been sent. Disposal follows.</summary>
    void Abort();
}
