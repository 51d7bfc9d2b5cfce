using System.CommandLine;
using System.Globalization;
using System.Net;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class MonitorCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("run") { Description = "The run's folder." };
        KeyOption<string> port = Options.Text(
            "--port",
            "port",
            "N",
            $"The port; 0 for any free one. Default: {MonitorSite.DefaultPort}, or any if that is taken."
        );
        var command = new Command("monitor", "Watch, pause or stop a run from a live page, on this PC only.")
        {
            folder,
            port,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                int? wanted = port.Read(parsed) is { } given ? PortNumber(given.Text) : null;
                string run = RunManifest.FolderOf(parsed.GetRequiredValue(folder));
                RunManifest.Read(run);
                await using MonitorSite site = MonitorSite.Open(run, wanted);
                terminal.Out.WriteLine(site.Address);
                await terminal.Out.FlushAsync(cancellation);
                terminal.Say(site.ButtonsLine);
                terminal.Say("Open an address in a browser on this PC. Ctrl-C stops the monitor, and not the run.");
                await Task.Delay(Timeout.Infinite, cancellation);
            }
        );
        return command;
    }

    private static int PortNumber(string text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number)
            ? number
            : throw new BadInputException(
                $"--port must be a whole number from 0 to {IPEndPoint.MaxPort}, not '{text}'."
            );
}
