namespace LabCkf;

/// <summary>The user's input cannot be used. The message is one line that names the cause and the remedy.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
