namespace LabCkf.Scpi;

/// <summary>
/// Any failure of an instrument or of the way to it. The message is one line: the cause, then the remedy.
/// </summary>
public abstract class InstrumentException(string message, Exception? cause) : Exception(message, cause);

/// <summary>
/// A value is outside the instrument's range. Either nothing was sent, or the instrument rejected it
/// or settled on something else, which the message gives. Repeating the call does not help.
/// </summary>
public sealed class ValueRefusedException(string message) : InstrumentException(message, null);

/// <summary>
/// The set-up is wrong: a malformed resource string, a missing VISA library, an unknown model, or
/// another instrument at the address. Repeating the call does not help.
/// </summary>
public sealed class InstrumentSetupException(string message, Exception? cause = null)
    : InstrumentException(message, cause);

/// <summary>
/// The link failed: no connection, no reply in time, or a reply that was cut or garbled. The command
/// may or may not have been carried out. The next call reopens the link.
/// </summary>
public sealed class LinkFaultException(string message, Exception? cause = null) : InstrumentException(message, cause);

/// <summary>The link works, but the instrument reported an error or did not finish, as when no trigger comes.</summary>
public sealed class InstrumentErrorException(string message) : InstrumentException(message, null);
