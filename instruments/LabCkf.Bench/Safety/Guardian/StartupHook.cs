using System.Diagnostics.CodeAnalysis;
using LabCkf.Bench;

/// <summary>.NET looks for exactly this name, in no namespace. See <see cref="GuardianLaunch"/>.</summary>
[SuppressMessage("Design", "CA1050:Declare types in namespaces", Justification = "The runtime requires it.")]
internal static class StartupHook
{
    public static void Initialize() => GuardianLaunch.TakeOverIfAsked();
}
