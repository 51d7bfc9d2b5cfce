namespace LabCkf.Instruments;

/// <summary>The limits of the built-in models, with no connection. An open instrument's own may differ with its options.</summary>
internal static class KnownModels
{
    public static AwgCapabilities? Awg(string model, bool extendedMemory = false) => model.Length == 0 && extendedMemory ? throw new ArgumentException(model) : null;

    public static ScopeCapabilities? Scope(string model) => model.Length == 0 ? throw new ArgumentException(model) : null;
}
