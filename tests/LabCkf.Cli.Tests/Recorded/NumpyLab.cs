using System.Diagnostics;

namespace LabCkf.Cli.Tests;

/// <summary>A folder that lab.py fills once for all the tests of a class.</summary>
public sealed class NumpyLab : IDisposable
{
    private readonly TempFolder _folder = new();
    private Task<string> _filled;

    public string Root => _folder.Root;

    public string this[string name] => _folder[name];

    public static Task<string> RunAsync(params string[] arguments) => RunScriptAsync("lab.py", arguments);

    public static async Task<string> RunScriptAsync(string name, string[] arguments)
    {
        string script = Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Recorded", name);
        using Process python = Process.Start(
            new ProcessStartInfo(Peers.Python, [script, .. arguments])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        string[] printed = await Task.WhenAll(
            python.StandardOutput.ReadToEndAsync(),
            python.StandardError.ReadToEndAsync()
        );
        await python.WaitForExitAsync();
        Assert.True(python.ExitCode == 0, printed[1]);
        return printed[0];
    }

    public Task<string> OnceAsync(Func<Task<string>> fill) => _filled ??= fill();

    /// <summary>A word with a dot and a letter after it, or a slash at its end, is a path in the folder.</summary>
    internal Task<Outcome> EvaluateAsync(string words) =>
        Labckf.RunAsync(
            "evaluate",
            [
                .. words
                    .Split(' ')
                    .Select(word =>
                        word.EndsWith('/') || word.Split('.') is [_, .., [>= 'a' and <= 'z', ..]] ? this[word] : word
                    ),
            ]
        );

    public void Dispose() => _folder.Dispose();
}
