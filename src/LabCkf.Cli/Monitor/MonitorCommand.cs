using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class MonitorCommand
{
    /// <summary>For the commands that drive a run.</summary>
    public static Option<bool> Flag { get; } =
        new("--monitor") { Description = "Serve a live page on this PC while the command runs." };

    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("run") { Description = "The run's folder, which is only read." };
        var port = new Option<string>("--port")
        {
            HelpName = "N",
            Description = $"The port; 0 for any free one. Default: {MonitorSite.DefaultPort}, or any if that is taken.",
        };
        var command = new Command("monitor", "Serve a live page of a run, to this PC only, until Ctrl-C.")
        {
            folder,
            port,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                int? wanted =
                    parsed.Given(port) is not { } text ? null
                    : ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number) ? number
                    : throw new BadInputException(
                        $"--port must be a whole number from 0 to {IPEndPoint.MaxPort}, not '{text}'."
                    );
                string run = RunManifest.FolderOf(parsed.GetRequiredValue(folder));
                RunManifest.Read(run);
                await using MonitorSite site = Open(run, wanted);
                terminal.Out.WriteLine(site.Address);
                await terminal.Out.FlushAsync(cancellation);
                terminal.Say("Open that address in a browser on this PC. Ctrl-C stops the monitor, and not the run.");
                await Task.Delay(Timeout.Infinite, cancellation);
            }
        );
        return command;
    }

    /// <summary>Null without --monitor, or if there is no port to be had: the run matters more than the page.</summary>
    public static MonitorSite? StartIfAsked(ParseResult parsed, RunFolder run, Terminal terminal)
    {
        if (parsed.GetResult(Flag) is null || !parsed.GetValue(Flag))
        {
            return null;
        }

        try
        {
            MonitorSite site = Open(run.Root, port: null);
            site.EndsWithRun = true;
            terminal.Say($"Monitor: {site.Address}");
            return site;
        }
        catch (BadInputException error)
        {
            terminal.Say($"Warning: there will be no monitor. {error.Message}");
            return null;
        }
    }

    private static MonitorSite Open(string run, int? port)
    {
        try
        {
            return new MonitorSite(run, port ?? MonitorSite.DefaultPort);
        }
        catch (SocketException error)
        {
            return port is null
                ? Open(run, 0)
                : throw new BadInputException(
                    $"Cannot listen on port {port} ({error.Message.TrimEnd('.')}). Choose another --port, or leave it out.",
                    error
                );
        }
    }
}
