using System.Text.RegularExpressions;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>
/// The limits of the built-in models, with no connection. An open instrument's own may differ with its options.
/// </summary>
internal static partial class KnownModels
{
    public static AwgCapabilities? Awg(string model, bool extendedMemory = false, int outputs = 2) =>
        DriverCatalog.BuiltIn.DriverNamedBy(model)?.Name switch
        {
            nameof(KeysightM819x) => KeysightM819x.Limits(model.ToUpperInvariant(), extendedMemory, outputs),
            nameof(KeysightM8199) => KeysightM8199.Limits(model.ToUpperInvariant()),
            nameof(TektronixAwg70000) => TektronixAwg70000.Limits(model.ToUpperInvariant()),
            nameof(Keysight33500) => Keysight33500.Limits(model),
            _ => null,
        };

    public static ScopeCapabilities? Scope(string model) =>
        DriverCatalog.BuiltIn.DriverNamedBy(model)?.Name switch
        {
            nameof(KeysightInfiniium) => KeysightInfiniium.Limits(model.ToUpperInvariant()),
            nameof(TektronixScope) => TektronixScope.Limits(model),
            nameof(RohdeSchwarzRto) => RohdeSchwarzRto.Limits(model.ToUpperInvariant()),
            _ => LeCroyModel().IsMatch(model) ? LeCroyScope.Limits(model) : null,
        };

    /// <summary>It comes before the instrument can say what it is, so only a named model gets one.</summary>
    public static IReadOnlyList<LoginStep>? Login(string? model) =>
        model is not null && DriverCatalog.BuiltIn.DriverNamedBy(model) == typeof(YokogawaAq6370)
            ? YokogawaAq6370.Login
            : null;

    [GeneratedRegex(
        "^(LECROY|WAVE|LABMASTER|W[MPRS]|HDO|SDA|DDA|MDA|MCM)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex LeCroyModel();
}
