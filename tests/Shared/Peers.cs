using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace LabCkf.Testing;

/// <summary>Third-party programs that some tests use as independent evidence.</summary>
internal static class Peers
{
    private static readonly ConcurrentDictionary<string, bool> Found = new();

    /// <summary>Debian's packages install into the system interpreter, which need not be first on PATH.</summary>
    public static string Python => File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python";

    /// <summary>Null when the test should run. CI sets LABCKF_REQUIRE_PEERS, so there a missing peer fails.</summary>
    public static string? SkipReason(string[] peers)
    {
        if (Environment.GetEnvironmentVariable("LABCKF_REQUIRE_PEERS") == "1")
        {
            return null;
        }

        string? missing = peers.FirstOrDefault(peer => !Found.GetOrAdd(peer, IsPresent));
        return missing is null ? null : $"Needs {missing}.";
    }

    public static string? PathOf(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? program + ".exe" : program))
            .FirstOrDefault(File.Exists);

    private static bool IsPresent(string peer) =>
        peer switch
        {
            "linux" => OperatingSystem.IsLinux(),
            _ when peer.StartsWith("python:", StringComparison.Ordinal) => CanImport(peer["python:".Length..]),
            _ => PathOf(peer) is not null,
        };

    private static bool CanImport(string module)
    {
        try
        {
            using Process python = Process.Start(
                new ProcessStartInfo(Python, ["-c", $"import {module}"]) { RedirectStandardError = true }
            )!;
            python.StandardError.ReadToEnd();
            python.WaitForExit();
            return python.ExitCode == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
